import { Text } from '@mantine/core';
import { IconCalendarX, IconPencil } from '@tabler/icons-react';
import type { ReactElement, ReactNode } from 'react';
import type { ScheduleEntry, TiedStudy } from '../../../server/contract/schedule.js';
import { formatDate, formatTime } from '../../format/dates.js';
import { facts } from '../../format/phrases.js';
import { DataTable, type Column } from '../../ui/DataTable.js';
import { useDialogs } from '../../ui/dialogs.js';
import { IconButton } from '../../ui/IconButton.js';
import { PersonName } from '../../ui/PersonName.js';
import { SecondLine } from '../../ui/SecondLine.js';
import { useHasRole } from '../session/user.js';
import { PatientId } from '../studies/PatientId.js';
import { CancelDialog } from './CancelDialog.js';
import { OrderDetails } from './OrderDetails.js';
import { OrderDialog } from './OrderDialog.js';
import { OrderMarks } from './OrderMarks.js';
import { canCancel, hasBegun } from './progress.js';
import { StatusBadge } from './StatusBadge.js';
import { StudyLinks } from './StudyLinks.js';

interface StepTableProps {
  label: string;
  entries: ScheduleEntry[];
  /** The steps are of several days and stations, so each row has to name its own. */
  mixed?: boolean;
  empty?: ReactNode;
}

const TIME: Column<ScheduleEntry> = { title: 'Time', width: 62, cell: ({ step }) => formatTime(step.time) };

const WHEN_AND_WHERE: Column<ScheduleEntry> = {
  title: 'When',
  width: 140,
  cell: ({ step }) => (
    <>
      {formatDate(step.date)}
      <SecondLine>{facts(formatTime(step.time), step.station)}</SecondLine>
    </>
  ),
};

const COLUMNS: Column<ScheduleEntry>[] = [
  {
    title: 'Patient',
    cell: ({ step, order }) => (
      <>
        <Text span inherit fw={500} c={step.status === 'cancelled' ? 'dimmed' : 'bright'}>
          <PersonName name={order.patient.name} />
        </Text>
        <Text size="xs" lh={1.3} c="yellow.4" truncate title={facts(...order.alerts)}>
          {facts(...order.alerts)}
        </Text>
      </>
    ),
  },
  { title: 'Patient ID', width: 180, cell: ({ order }) => <PatientId patient={order.patient} /> },
  {
    title: 'Procedure',
    cell: (entry) => (
      <>
        <bdi>{entry.order.description}</bdi>
        <SecondLine>
          <OrderMarks order={entry.order} />
          {stepWords(entry)}
        </SecondLine>
      </>
    ),
  },
  { title: 'Accession', width: 126, cell: ({ order }) => <bdi>{order.accession}</bdi> },
  { title: 'Status', width: 122, cell: ({ step }) => <StatusBadge status={step.status} /> },
  { title: 'Study', width: 136, cell: (entry) => <StudyLinks studies={studiesOf(entry)} tabIndex={-1} /> },
];

export function StepTable({ label, entries, mixed, empty }: StepTableProps): ReactElement {
  const dialogs = useDialogs();
  const mayChange = useHasRole('technologist');
  const actions: Column<ScheduleEntry> = {
    title: 'Actions',
    width: 80,
    kind: 'actions',
    cell: ({ order }) => (
      <>
        {canCancel(order) && (
          <IconButton
            icon={IconCalendarX}
            label="Cancel order"
            tabIndex={-1}
            onClick={() => dialogs.open(<CancelDialog order={order} />)}
          />
        )}
        <IconButton
          icon={IconPencil}
          label="Edit order"
          tabIndex={-1}
          onClick={() => dialogs.open(<OrderDialog order={order} />)}
        />
      </>
    ),
  };
  return (
    <DataTable
      label={label}
      rows={entries}
      columns={[mixed ? WHEN_AND_WHERE : TIME, ...COLUMNS, ...(mayChange ? [actions] : [])]}
      keyOf={({ step }) => step.id}
      onOpen={({ order }) => dialogs.open(<OrderDetails initial={order} />)}
      empty={empty}
    />
  );
}

/** Beside a step that has not begun, the images of an earlier step would pass for its own. */
function studiesOf({ step, order }: ScheduleEntry): TiedStudy[] {
  return !hasBegun(step) && order.steps.some(hasBegun) ? [] : order.studies;
}

function stepWords({ step, order }: ScheduleEntry): string {
  const live = order.steps.filter(({ status }) => status !== 'cancelled');
  const place = live.findIndex(({ id }) => id === step.id) + 1;
  return facts(
    step.modality,
    live.length > 1 && place > 0 && `Step ${place} of ${live.length}`,
    step.description !== order.description && step.description,
  );
}
