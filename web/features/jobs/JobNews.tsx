import { Text } from '@mantine/core';
import { useEffect, useState, type ReactElement } from 'react';
import type { Job } from '../../../server/contract/jobs.js';
import { nextAttemptWords } from './words.js';

/** The latest message, cut to `lines`, and when the next attempt is. */
export function JobNews({ job, lines }: { job: Job; lines?: number }): ReactElement {
  const { state, message, attempts, nextRunAt } = job;
  return (
    <div>
      <Text
        size="xs"
        c={state === 'failed' ? 'red.3' : undefined}
        lineClamp={lines}
        title={lines ? message : undefined}
      >
        {message}
      </Text>
      {nextRunAt !== null && attempts > 0 && <Countdown key={nextRunAt} attempts={attempts} dueAt={nextRunAt} />}
    </div>
  );
}

function Countdown({ attempts, dueAt }: { attempts: number; dueAt: string }): ReactElement {
  const [now, setNow] = useState(() => Date.now());
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), 1000);
    return () => clearInterval(timer);
  }, []);
  return (
    // A notice that holds this would otherwise be read out again every second.
    <Text size="xs" c="dimmed" aria-live="off">
      {nextAttemptWords(attempts, Date.parse(dueAt) - now)}
    </Text>
  );
}
