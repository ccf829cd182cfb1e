import { Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Order } from '../../../server/contract/schedule.js';
import { scheduleQueries } from '../../api/schedule.js';
import { orderFacts } from '../patients/order-words.js';
import { PatientLine } from '../patients/PatientLine.js';
import { Picker, type PickerProps } from '../patients/Picker.js';

export function OrderPicker(props: Pick<PickerProps<Order>, 'value' | 'onChange' | 'exceptId'>): ReactElement {
  return (
    <Picker
      {...props}
      label="Order"
      placeholder="Name, patient ID or accession"
      empty="No order matches. Try the start of a name, a patient ID or an accession number, or schedule the exam first."
      search={(text) => scheduleQueries.orders({ text, limit: 20, offset: 0 })}
      describe={(order) => (
        <>
          <PatientLine patient={order.patient} />
          <Text size="xs">
            <bdi>{order.description}</bdi> · {orderFacts(order)}
          </Text>
        </>
      )}
    />
  );
}
