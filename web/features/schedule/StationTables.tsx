import { Group, Text, Title } from '@mantine/core';
import type { ReactElement } from 'react';
import type { ScheduleEntry, Station, StepStatus } from '../../../server/contract/schedule.js';
import { formatCount } from '../../format/numbers.js';
import { facts } from '../../format/phrases.js';
import classes from './schedule.module.css';
import { descriptionOf } from './stations.js';
import { StepTable } from './StepTable.js';

export function StationTables({ entries, stations }: { entries: ScheduleEntry[]; stations: Station[] }): ReactElement {
  const titles = [...new Set(entries.map(({ step }) => step.station))].sort();
  return (
    <div className={classes.stations}>
      {titles.map((title) => {
        const own = entries.filter(({ step }) => step.station === title);
        return (
          <section key={title}>
            <Group className={classes.station} gap="sm" align="baseline">
              <Title order={2}>{title}</Title>
              <Text size="xs" c="dimmed" flex={1}>
                {descriptionOf(stations, title)}
              </Text>
              <Text size="xs" c="dimmed">
                {tally(own)}
              </Text>
            </Group>
            <StepTable label={`Steps at ${title}`} entries={own} />
          </section>
        );
      })}
    </div>
  );
}

function tally(entries: ScheduleEntry[]): string {
  const part = (status: StepStatus, words: string): string | false => {
    const count = entries.filter(({ step }) => step.status === status).length;
    return count > 0 && `${count} ${words}`;
  };
  return facts(formatCount(entries.length, 'step'), part('in-progress', 'in progress'), part('scheduled', 'to come'));
}
