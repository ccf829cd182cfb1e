import { Text } from '@mantine/core';
import { IconListSearch } from '@tabler/icons-react';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { scheduleQueries } from '../../api/schedule.js';
import { Empty } from '../../ui/Empty.js';
import classes from '../../ui/layout.module.css';
import { Loaded } from '../../ui/Loaded.js';
import { StepTable } from './StepTable.js';

const LIMIT = 100;

export function FoundOrders({ text }: { text: string }): ReactElement {
  const orders = useQuery({
    ...scheduleQueries.orders({ text, limit: LIMIT, offset: 0 }),
    placeholderData: keepPreviousData,
  });
  const empty = (
    <Empty
      icon={IconListSearch}
      title="No order matches, on any day"
      hint="Type the start of a name, a Patient ID or an accession number."
    />
  );
  return (
    <Loaded query={orders}>
      {({ items, more }) => (
        <>
          <StepTable
            mixed
            label="Orders found"
            entries={items.flatMap((order) => order.steps.map((step) => ({ order, step })))}
            empty={empty}
          />
          {items.length > 0 && (
            <Text className={classes.foot} size="xs" c="dimmed">
              {more
                ? `Only the newest ${LIMIT} orders are shown. Type more to narrow the search.`
                : 'Orders of every day and station, the newest first.'}
            </Text>
          )}
        </>
      )}
    </Loaded>
  );
}
