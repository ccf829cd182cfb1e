import { Badge } from '@mantine/core';
import type { ReactElement } from 'react';
import type { StepStatus } from '../../../server/contract/schedule.js';

const LOOKS: Record<StepStatus, { label: string; color: string }> = {
  scheduled: { label: 'Scheduled', color: 'gray' },
  'in-progress': { label: 'In progress', color: 'cyan' },
  completed: { label: 'Completed', color: 'teal' },
  discontinued: { label: 'Discontinued', color: 'orange' },
  cancelled: { label: 'Cancelled', color: 'red' },
};

export function StatusBadge({ status }: { status: StepStatus }): ReactElement {
  return <Badge color={LOOKS[status].color}>{LOOKS[status].label}</Badge>;
}
