import { Badge, Group, Progress, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Job } from '../../../server/contract/jobs.js';
import { isActive, progressWords, STATE_WORDS } from './words.js';

/** The state and the count, over a bar while there is something to watch. */
export function JobProgress({ job }: { job: Job }): ReactElement {
  const isRetrying = job.state === 'waiting' && job.attempts > 0;
  const { label, color } = isRetrying ? { label: 'Retrying', color: 'orange' } : STATE_WORDS[job.state];
  return (
    <div>
      <Group gap={6} wrap="nowrap">
        <Badge size="xs" color={color} flex="none" style={{ cursor: 'inherit' }}>
          {label}
        </Badge>
        <Text span size="xs" c="dimmed" truncate>
          {progressWords(job)}
        </Text>
      </Group>
      {isActive(job) && job.total > 0 && (
        <Progress size={3} mt={4} color={color} value={(100 * job.done) / job.total} aria-label="Progress" />
      )}
    </div>
  );
}
