'use client';
import { Anchor, Button, NativeSelect, Text } from '@mantine/core';
import { IconHistory, IconRefresh } from '@tabler/icons-react';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactElement, ReactNode } from 'react';
import type { AuditEvent } from '../../../server/contract/access.js';
import { queries } from '../../api/queries.js';
import { daysOf } from '../../format/date-range.js';
import { addDays, formatInstant } from '../../format/dates.js';
import type { Column } from '../../ui/DataTable.js';
import { DateFilter } from '../../ui/DateFilter.js';
import { Empty } from '../../ui/Empty.js';
import { Page } from '../../ui/Page.js';
import { PagedTable } from '../../ui/PagedTable.js';
import { Panel } from '../../ui/Panel.js';
import { SearchBox } from '../../ui/SearchBox.js';
import { useToday } from '../../ui/use-today.js';
import { useUrlPaging, useUrlState } from '../../ui/use-url-state.js';
import { ACTION_WORDS, ALL_ACTIONS } from './actions.js';

const ACTION_CHOICES = [
  { value: '', label: 'Any action' },
  ...ALL_ACTIONS.map((value) => ({ value, label: ACTION_WORDS[value].label })),
];

const COLUMNS: Column<AuditEvent>[] = [
  { title: 'Time', width: 174, cell: ({ at }) => formatInstant(at, 'seconds') },
  { title: 'Who', width: '10%', cell: ({ actor }) => <FilterLink text={actor} /> },
  { title: 'From', width: 116, cell: ({ address }) => address },
  {
    title: 'Action',
    width: 108,
    cell: ({ action }) => <Text c={ACTION_WORDS[action].color}>{ACTION_WORDS[action].label}</Text>,
  },
  {
    title: 'Detail',
    kind: 'prose',
    cell: ({ detail }) => (
      <Text size="xs">
        <bdi>{detail}</bdi>
      </Text>
    ),
  },
  { title: 'Patient ID', width: '10%', cell: ({ patientId }) => <FilterLink text={patientId} /> },
  { title: 'Study UID', width: '10%', cell: ({ studyUid }) => <FilterLink text={studyUid} /> },
];

export function AuditPage(): ReactElement {
  const [filters, setFilters] = useUrlState('text', 'action', 'dates', 'from', 'to');
  const paging = useUrlPaging(100);
  const { first, last } = daysOf(filters, useToday());
  const events = useQuery({
    ...queries.audit({
      ...paging.page,
      text: filters.text.trim(),
      action: ALL_ACTIONS.find((action) => action === filters.action),
      from: first?.toISOString(),
      to: last && new Date(addDays(last, 1).getTime() - 1).toISOString(),
    }),
    placeholderData: keepPreviousData,
  });

  const tools = (
    <>
      <SearchBox
        label="Search the audit log"
        placeholder="User, whole patient ID or study UID"
        value={filters.text}
        onChange={(text) => setFilters({ text })}
      />
      <NativeSelect
        aria-label="Action"
        data={ACTION_CHOICES}
        value={filters.action}
        onChange={(event) => setFilters({ action: event.currentTarget.value })}
      />
      <DateFilter label="Date" value={filters} onChange={setFilters} />
    </>
  );
  const refresh = (
    <Button variant="default" leftSection={<IconRefresh size={14} />} onClick={() => void events.refetch()}>
      Refresh
    </Button>
  );
  const empty = (
    <Empty
      icon={IconHistory}
      title="No event matches"
      hint="A patient ID or a study UID must be typed in full. Try another action or a wider range of dates."
    >
      <Button variant="default" onClick={() => setFilters({ text: '', action: '', dates: '', from: '', to: '' })}>
        Show all events
      </Button>
    </Empty>
  );

  return (
    <Page title="Audit log" actions={refresh}>
      <Panel fill tools={tools}>
        <PagedTable
          key={JSON.stringify(filters)}
          label="Audit events"
          query={events}
          paging={paging}
          columns={COLUMNS}
          empty={empty}
          note="Choose a user, a patient or a study to see only their events."
        />
      </Panel>
    </Page>
  );
}

function FilterLink({ text }: { text: string }): ReactNode {
  const [, setFilters] = useUrlState('text');
  if (text === '') return null;
  return (
    <Anchor
      href={`?${new URLSearchParams({ text })}`}
      c="inherit"
      onClick={(event) => {
        event.preventDefault();
        setFilters({ text });
      }}
    >
      <bdi>{text}</bdi>
    </Anchor>
  );
}
