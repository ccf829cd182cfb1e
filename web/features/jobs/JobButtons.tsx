import { Button } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Job } from '../../../server/contract/jobs.js';
import { commands } from '../../api/commands.js';
import { useAction } from '../../ui/use-action.js';
import { useHasRole } from '../session/user.js';
import { isActive } from './words.js';

/** Neither asks first, since a cancelled job can be retried. */
export function JobButtons({ job, cancelLabel = 'Cancel' }: { job: Job; cancelLabel?: string }): ReactNode {
  const retry = useAction(() => commands.retryJob(job.id));
  const cancel = useAction(() => commands.cancelJob(job.id));
  if (!useHasRole('technologist') || job.state === 'done') return null;
  const look = { variant: 'default', h: 26, px: 10 };
  return (
    <>
      {job.state !== 'running' && (
        <Button {...look} loading={retry.isPending} onClick={() => retry.mutate()}>
          {job.state === 'waiting' ? 'Try now' : 'Retry'}
        </Button>
      )}
      {job.state !== 'cancelled' && (
        <Button {...look} loading={cancel.isPending} onClick={() => cancel.mutate()}>
          {isActive(job) ? cancelLabel : 'Dismiss'}
        </Button>
      )}
    </>
  );
}
