import { Button, Group, Text } from '@mantine/core';
import { IconChevronLeft, IconChevronRight, IconListSearch } from '@tabler/icons-react';
import type { UseQueryResult } from '@tanstack/react-query';
import { useState, type ReactElement, type ReactNode } from 'react';
import type { Page, PageQuery } from '../../server/contract/common.js';
import { formatNumber } from '../format/numbers.js';
import { DataTable, type DataTableProps } from './DataTable.js';
import { Empty } from './Empty.js';
import { Loaded } from './Loaded.js';
import classes from './layout.module.css';

export interface Paging {
  page: PageQuery;
  onOffset: (offset: number) => void;
}

interface PagedTableProps<T> extends Omit<DataTableProps<T>, 'rows' | 'keyOf'> {
  query: UseQueryResult<Page<T>>;
  paging: Paging;
  /** Shown beside the page buttons. */
  note?: ReactNode;
}

/** Paging that is not worth keeping in the address. */
export function useLocalPaging(limit: number): Paging {
  const [offset, onOffset] = useState(0);
  return { page: { limit, offset }, onOffset };
}

export function PagedTable<T extends { id: number }>(props: PagedTableProps<T>): ReactElement {
  const { query, paging, note, empty, ...table } = props;
  const {
    page: { limit, offset },
    onOffset,
  } = paging;
  const pastTheEnd = (
    <Empty icon={IconListSearch} title="Nothing on this page" hint="The list ends before it.">
      <Button variant="default" onClick={() => onOffset(0)}>
        First page
      </Button>
    </Empty>
  );
  return (
    <Loaded query={query}>
      {({ items, more }) => (
        <>
          <DataTable
            key={offset}
            {...table}
            rows={items}
            keyOf={({ id }) => id}
            empty={offset > 0 ? pastTheEnd : empty}
          />
          {items.length > 0 && (more || offset > 0 || note) && (
            <Group className={classes.foot} gap={6} justify="flex-end" wrap="nowrap">
              <Text size="xs" c="dimmed" flex={1} truncate>
                {note}
              </Text>
              <Text size="xs" c="dimmed" style={{ whiteSpace: 'nowrap' }}>
                {formatNumber(offset + 1)}–{formatNumber(offset + items.length)}
              </Text>
              <Button
                variant="default"
                size="compact-xs"
                aria-label="Previous page"
                disabled={offset === 0}
                onClick={() => onOffset(Math.max(0, offset - limit))}
              >
                <IconChevronLeft size={14} />
              </Button>
              <Button
                variant="default"
                size="compact-xs"
                aria-label="Next page"
                disabled={!more}
                onClick={() => onOffset(offset + limit)}
              >
                <IconChevronRight size={14} />
              </Button>
            </Group>
          )}
        </>
      )}
    </Loaded>
  );
}
