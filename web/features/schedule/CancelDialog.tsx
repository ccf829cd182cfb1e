import { Stack, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Order } from '../../../server/contract/schedule.js';
import { scheduleCommands } from '../../api/schedule.js';
import { formatDateTime } from '../../format/dates.js';
import { facts } from '../../format/phrases.js';
import { FormDialog } from '../../ui/FormDialog.js';
import { Identity } from './Identity.js';
import { hasBegun } from './progress.js';

export function CancelDialog({ order }: { order: Order }): ReactElement {
  const waiting = order.steps.filter(({ status }) => status === 'scheduled');
  const begun = order.steps.some(hasBegun);
  return (
    <FormDialog
      danger
      title="Cancel this order?"
      submitLabel="Cancel order"
      cancelLabel="Keep it"
      done="The order is cancelled."
      width={540}
      onSubmit={() => scheduleCommands.cancelOrder(order.id)}
    >
      {() => (
        <Stack gap="xs">
          <Identity patient={order.patient} />
          <div>
            <b>{facts(order.description, order.accession)}</b>
            {waiting.map(({ id, date, time, station, description }) => (
              <Text key={id}>
                {facts(formatDateTime(date, time), station, description !== order.description && description)}
              </Text>
            ))}
          </div>
          <Text c="dimmed">
            {waiting.length > 1 ? 'These steps leave' : 'This step leaves'} the worklist.
            {begun && ' What has begun or ended stays as it is.'}
            {order.placerNumber && ' The system that sent the order is not told.'}
          </Text>
        </Stack>
      )}
    </FormDialog>
  );
}
