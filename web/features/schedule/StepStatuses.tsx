import { Button } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Step, StepStatus, StepStatusChange } from '../../../server/contract/schedule.js';
import { scheduleCommands } from '../../api/schedule.js';
import { formatDateTime } from '../../format/dates.js';
import { facts } from '../../format/phrases.js';
import { DataTable, type Column } from '../../ui/DataTable.js';
import { Panel } from '../../ui/Panel.js';
import { SecondLine } from '../../ui/SecondLine.js';
import { useAction } from '../../ui/use-action.js';
import { useHasRole } from '../session/user.js';
import { StatusBadge } from './StatusBadge.js';

type Change = StepStatusChange['status'];

const LABELS: Record<Change, string> = {
  completed: 'Mark completed',
  cancelled: 'Cancel step',
  scheduled: 'Schedule again',
};

/** Scheduling a step again undoes the other two, so none needs a confirmation. */
const CHANGES: Record<StepStatus, Change[]> = {
  scheduled: ['completed', 'cancelled'],
  'in-progress': ['completed', 'scheduled'],
  completed: ['scheduled'],
  discontinued: ['scheduled'],
  cancelled: ['scheduled'],
};

const COLUMNS: Column<Step>[] = [
  { title: 'When', width: 156, cell: ({ date, time }) => formatDateTime(date, time) },
  {
    title: 'Step',
    cell: ({ description, modality, stepId, protocol }) => (
      <>
        <bdi>{description}</bdi>
        <SecondLine>{facts(modality, stepId, protocol && `protocol ${protocol.value}`)}</SecondLine>
      </>
    ),
  },
  { title: 'Station', width: 130, cell: ({ station }) => station },
  { title: 'Status', width: 122, cell: ({ status }) => <StatusBadge status={status} /> },
];

export function StepStatuses({ steps }: { steps: Step[] }): ReactElement {
  const mayChange = useHasRole('technologist');
  const change = useAction(({ id, status }: { id: number; status: Change }) =>
    scheduleCommands.setStepStatus(id, { status }),
  );
  const actions: Column<Step> = {
    title: 'Actions',
    width: 256,
    kind: 'actions',
    cell: ({ id, status: now }) =>
      CHANGES[now].map((status, index) => (
        <Button
          key={index}
          variant="default"
          size="compact-xs"
          onClick={() => change.isPending || change.mutate({ id, status })}
        >
          {LABELS[status]}
        </Button>
      )),
  };
  return (
    <Panel>
      <DataTable
        label="Steps of this order"
        rows={steps}
        columns={mayChange ? [...COLUMNS, actions] : COLUMNS}
        keyOf={({ id }) => id}
        empty={null}
      />
    </Panel>
  );
}
