import { Box, Stack, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { StudySummary } from '../../../server/contract/archive.js';
import type { Order, PerformedStep } from '../../../server/contract/schedule.js';
import { patientQueries } from '../../api/patients.js';
import { formatDateTime, formatTime } from '../../format/dates.js';
import { facts } from '../../format/phrases.js';
import { DataTable, type Column } from '../../ui/DataTable.js';
import { Dialog } from '../../ui/dialogs.js';
import { Facts } from '../../ui/Facts.js';
import { Loaded } from '../../ui/Loaded.js';
import { Panel } from '../../ui/Panel.js';
import { PersonName } from '../../ui/PersonName.js';
import { STATUS_WORDS } from '../patients/order-words.js';
import { PatientLine } from '../patients/PatientLine.js';
import { CompletenessMark } from './CompletenessMark.js';
import { StudyHeading } from './StudyHeading.js';

const COLUMNS: Column<PerformedStep>[] = [
  {
    title: 'Step',
    kind: 'prose',
    cell: (step) => (
      <>
        <Text>{facts(step.description, STATUS_WORDS[step.status], step.reason)}</Text>
        <Text size="xs" c="dimmed">
          {facts(periodOf(step), step.station || step.sender, step.modality)}
        </Text>
        {step.warning && <Text c="yellow.3">{step.warning}</Text>}
      </>
    ),
  },
  {
    title: 'Patient, as the device said',
    kind: 'prose',
    cell: ({ patient }) => <PatientLine patient={patient} stacked />,
  },
  {
    title: 'Arrived',
    kind: 'prose',
    cell: ({ series }) =>
      series.length === 0 ? (
        <Text c="dimmed">No series listed</Text>
      ) : (
        series.map(({ uid, description, listed, arrived }) => (
          <Text key={uid} c={arrived < listed ? 'orange.3' : undefined}>
            <bdi>{description || uid}</bdi>: {arrived} of {listed}
          </Text>
        ))
      ),
  },
];

export function ExamDialog({ study }: { study: StudySummary }): ReactElement {
  const exam = useQuery(patientQueries.exam(study.id));
  const noSteps = (
    <Text c="dimmed" p="sm">
      No device has reported a step. Set up MPPS on the camera to see whether everything has arrived.
    </Text>
  );
  return (
    <Dialog title="Exam" width={920}>
      <Stack gap="sm">
        <StudyHeading study={study} />
        <Loaded query={exam}>
          {({ order, performedSteps, completeness }) => (
            <>
              <Panel title="Order">
                <Box p="sm">
                  {order ? (
                    <OrderFacts order={order} />
                  ) : (
                    <Text c="dimmed">None. If it was ordered, move the study to its order.</Text>
                  )}
                </Box>
              </Panel>
              <Panel title="Performed steps" tools={<CompletenessMark completeness={completeness} />}>
                <DataTable
                  label="Performed steps"
                  rows={performedSteps}
                  columns={COLUMNS}
                  keyOf={({ id }) => id}
                  empty={noSteps}
                />
              </Panel>
            </>
          )}
        </Loaded>
      </Stack>
    </Dialog>
  );
}

function OrderFacts({ order }: { order: Order }): ReactElement {
  return (
    <Facts
      layout="list"
      items={{
        Procedure: facts(order.procedureCode, order.description),
        Accession: order.accession,
        Status: facts(STATUS_WORDS[order.status], order.unscheduled && 'Performed without an order'),
        Referrer: order.referrer && <PersonName name={order.referrer} />,
        Reason: order.reason,
        Alerts: facts(...order.alerts),
        Comments: order.comments,
        Steps: order.steps.map(({ id, date, time, description, station, status }) => (
          <div key={id}>{facts(formatDateTime(date, time), description, station, STATUS_WORDS[status])}</div>
        )),
      }}
    />
  );
}

function periodOf({ startDate, startTime, endDate, endTime }: PerformedStep): string {
  const end = endDate === startDate ? formatTime(endTime) : formatDateTime(endDate, endTime);
  return formatDateTime(startDate, startTime) + (end && ` – ${end}`);
}
