import { Badge } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Completeness } from '../../../server/contract/schedule.js';
import { formatCount, formatNumber } from '../../format/numbers.js';

const COLORS: Record<Completeness['state'], string> = {
  unknown: 'gray',
  'in-progress': 'blue',
  missing: 'orange',
  complete: 'teal',
};

export function CompletenessMark({ completeness }: { completeness: Completeness }): ReactElement {
  return (
    <Badge color={COLORS[completeness.state]} size="md" tt="none" fw={600} flex="none">
      {wordsOf(completeness)}
    </Badge>
  );
}

function wordsOf({ state, listed, arrived }: Completeness): string {
  const count = `${formatNumber(arrived)} of ${formatCount(listed, 'listed object')} arrived`;
  if (state === 'unknown') return 'No MPPS, so completeness is unknown';
  if (state === 'in-progress') return listed > 0 ? `In progress: ${count}` : 'In progress';
  if (state === 'missing') return `Incomplete: ${count}`;
  return listed > 0 ? `Complete: ${count}` : 'The MPPS lists no objects';
}
