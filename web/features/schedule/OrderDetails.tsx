import { Alert, Button, Group, SimpleGrid, Stack, Text } from '@mantine/core';
import { IconAlertTriangle } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { Order } from '../../../server/contract/schedule.js';
import { scheduleQueries } from '../../api/schedule.js';
import { formatInstant } from '../../format/dates.js';
import { facts } from '../../format/phrases.js';
import { Dialog, useDialogs } from '../../ui/dialogs.js';
import { ErrorNotice } from '../../ui/ErrorNotice.js';
import { Facts } from '../../ui/Facts.js';
import { PersonName } from '../../ui/PersonName.js';
import { useHasRole } from '../session/user.js';
import { CancelDialog } from './CancelDialog.js';
import { Identity } from './Identity.js';
import { OrderDialog } from './OrderDialog.js';
import { PRIORITY_LABELS } from './order-fields.js';
import { canCancel } from './progress.js';
import { StepStatuses } from './StepStatuses.js';
import { StudyLinks } from './StudyLinks.js';

export function OrderDetails({ initial }: { initial: Order }): ReactElement {
  const dialogs = useDialogs();
  const mayChange = useHasRole('technologist');
  const { data: order = initial, error } = useQuery({ ...scheduleQueries.order(initial.id), gcTime: 0 });
  return (
    <Dialog title={order.unscheduled ? 'Unscheduled exam' : `Order ${order.accession}`} width={920}>
      <Stack gap="sm">
        <Identity patient={order.patient} />
        {error && <ErrorNotice error={error} />}
        {order.alerts.length > 0 && (
          <Alert color="yellow" icon={<IconAlertTriangle />}>
            {facts(...order.alerts)}
          </Alert>
        )}
        <SimpleGrid cols={2} style={{ alignItems: 'start' }}>
          <Facts layout="list" items={requestFacts(order)} />
          <Facts layout="list" items={recordFacts(order)} />
        </SimpleGrid>
        <StepStatuses steps={order.steps} />
        {mayChange && (
          <Group justify="flex-end" gap="xs">
            {canCancel(order) && (
              <Button variant="default" onClick={() => dialogs.open(<CancelDialog order={order} />)}>
                Cancel order
              </Button>
            )}
            <Button data-autofocus onClick={() => dialogs.open(<OrderDialog order={order} />)}>
              Edit order
            </Button>
          </Group>
        )}
      </Stack>
    </Dialog>
  );
}

type Items = Parameters<typeof Facts>[0]['items'];

function requestFacts(order: Order): Items {
  return {
    Procedure: facts(order.description, order.procedureCode !== order.description && order.procedureCode),
    Priority: order.priority && (PRIORITY_LABELS[order.priority] ?? order.priority),
    Referrer: order.referrer && <PersonName name={order.referrer} />,
    Reason: order.reason,
    Weight: order.weightKg !== null && `${order.weightKg} kg`,
    Height: order.heightM !== null && `${order.heightM} m`,
    Comments: order.comments && <Text style={{ whiteSpace: 'pre-wrap' }}>{order.comments}</Text>,
  };
}

function recordFacts(order: Order): Items {
  return {
    Study: order.studies.length > 0 ? <StudyLinks studies={order.studies} /> : 'Nothing has arrived',
    'Placer number': order.placerNumber,
    'Filler number': order.fillerNumber,
    'Procedure ID': order.requestedProcedureId,
    'Study UID': order.studyUid,
    Entered: `${formatInstant(order.createdAt)} by ${order.createdBy}`,
  };
}
