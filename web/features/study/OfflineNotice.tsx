import { Alert, Box, Button, Group, Text } from '@mantine/core';
import { IconCloudDown } from '@tabler/icons-react';
import { useMutation, useQuery } from '@tanstack/react-query';
import { useEffect, useRef, type ReactElement } from 'react';
import { messageOf } from '../../../server/errors.js';
import { commands } from '../../api/commands.js';
import { queries } from '../../api/queries.js';
import { useAction } from '../../ui/use-action.js';
import { JobNews } from '../jobs/JobNews.js';
import { JobProgress } from '../jobs/JobProgress.js';
import { useHasRole } from '../session/user.js';

/** Showing it asks for the study back, once. */
export function OfflineNotice({ studyId }: { studyId: number }): ReactElement {
  const canRetryJobs = useHasRole('technologist');
  const request = useMutation({ mutationFn: () => commands.restoreStudy(studyId), networkMode: 'always' });
  const { mutate: restore } = request;
  const asked = useRef(false);
  useEffect(() => {
    if (!asked.current) restore();
    asked.current = true;
  }, [restore]);

  const jobId = request.data?.jobId;
  const { data: job, error: jobError } = useQuery({ ...queries.job(jobId ?? 0), enabled: jobId !== undefined });
  const retry = useAction(commands.retryJob);
  const error = request.error ?? jobError;
  const hasStopped = error !== null || job?.state === 'failed' || job?.state === 'cancelled';
  const isDelayed = job?.state === 'waiting' && job.attempts > 0;
  const hasTrouble = hasStopped || isDelayed;

  return (
    <Alert color={hasStopped ? 'red' : isDelayed ? 'orange' : 'cyan'} flex="none" icon={<IconCloudDown size={17} />}>
      <Group wrap="nowrap">
        <Box flex={1}>
          <Text>
            <b>OFFLINE</b> ·{' '}
            {hasTrouble
              ? 'This study has not come back from the archive that keeps it.'
              : 'Fetching this study back from the archive that keeps it.'}
          </Text>
          {error && <Text size="xs">{messageOf(error)}</Text>}
          {job && hasTrouble && <JobNews job={job} />}
        </Box>
        {job && (
          <Box w={180}>
            <JobProgress job={job} />
          </Box>
        )}
        {(hasStopped || (isDelayed && canRetryJobs)) && (
          <Button
            variant="default"
            loading={retry.isPending}
            // Whoever may not retry the job can still start another.
            onClick={() => (job && canRetryJobs && !error ? retry.mutate(job.id) : restore())}
          >
            Try again
          </Button>
        )}
      </Group>
    </Alert>
  );
}
