import { Alert } from '@mantine/core';
import { IconAlertTriangle } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { scheduleQueries } from '../../api/schedule.js';
import { formatTime } from '../../format/dates.js';
import { nameGroups } from '../../format/names.js';
import { facts } from '../../format/phrases.js';

/** What the cameras reported on a day that a person should look into. */
export function MppsWarnings({ date }: { date: string }): ReactNode {
  const performed = useQuery(scheduleQueries.performedSteps(date)).data ?? [];
  const notable = performed.filter(({ warning, reason }) => warning || reason);
  if (notable.length === 0) return null;
  return (
    <Alert color="yellow" icon={<IconAlertTriangle />} flex="none" mah={120} style={{ overflow: 'auto' }}>
      {notable.map(({ id, startTime, station, sender, patient, warning, reason }) => (
        <div key={id}>
          <b>{facts(formatTime(startTime), station || sender, nameGroups(patient.name)[0], patient.id)}:</b>{' '}
          {facts(warning, reason && `Discontinued: ${reason}`)}
        </div>
      ))}
    </Alert>
  );
}
