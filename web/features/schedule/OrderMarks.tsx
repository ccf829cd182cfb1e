import { Badge } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Order } from '../../../server/contract/schedule.js';

export function OrderMarks({ order }: { order: Order }): ReactElement {
  const look = { size: 'xs', mr: 6, style: { verticalAlign: 'top' } };
  return (
    <>
      {['STAT', 'HIGH'].includes(order.priority) && (
        <Badge {...look} color={order.priority === 'STAT' ? 'red' : 'orange'} title="Its priority">
          {order.priority}
        </Badge>
      )}
      {order.unscheduled && (
        <Badge {...look} color="yellow" title="Nobody ordered it: a device reported that it was performed">
          UNSCHEDULED
        </Badge>
      )}
    </>
  );
}
