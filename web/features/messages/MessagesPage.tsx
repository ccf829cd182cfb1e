'use client';
import { Button, NativeSelect } from '@mantine/core';
import { IconMessages } from '@tabler/icons-react';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { hl7Queries } from '../../api/hl7.js';
import { daysOf } from '../../format/date-range.js';
import { addDays } from '../../format/dates.js';
import { DateFilter } from '../../ui/DateFilter.js';
import { useDialogs } from '../../ui/dialogs.js';
import { Empty } from '../../ui/Empty.js';
import { Page } from '../../ui/Page.js';
import { PagedTable } from '../../ui/PagedTable.js';
import { Panel } from '../../ui/Panel.js';
import { SearchBox } from '../../ui/SearchBox.js';
import { useToday } from '../../ui/use-today.js';
import { useUrlPaging, useUrlState } from '../../ui/use-url-state.js';
import { MESSAGE_COLUMNS } from './columns.js';
import { MessageDialog } from './MessageDialog.js';
import { NoMessages } from './NoMessages.js';

const OUTCOMES = [
  { value: 'accepted', label: 'Accepted' },
  { value: 'failed', label: 'Error or rejected' },
  { value: 'error', label: 'Error' },
  { value: 'rejected', label: 'Rejected' },
] as const;

const TYPES = [
  { value: '', label: 'Any type' },
  { value: 'ORM', label: 'ORM: orders' },
  { value: 'OMI', label: 'OMI: imaging orders' },
  { value: 'OMG', label: 'OMG: clinical orders' },
  { value: 'ADT', label: 'ADT: patients' },
  { value: 'ADT^A40', label: 'ADT^A40: merges' },
];

const NO_FILTERS = { text: '', outcome: '', type: '', dates: '', from: '', to: '' };

export function MessagesPage(): ReactElement {
  const dialogs = useDialogs();
  const [filters, setFilters] = useUrlState('text', 'outcome', 'type', 'dates', 'from', 'to');
  const paging = useUrlPaging(100);
  const { first, last } = daysOf(filters, useToday());
  const messages = useQuery({
    ...hl7Queries.messages({
      ...paging.page,
      text: filters.text.trim(),
      type: filters.type,
      outcome: OUTCOMES.find(({ value }) => value === filters.outcome)?.value,
      from: first?.toISOString(),
      to: last && new Date(addDays(last, 1).getTime() - 1).toISOString(),
    }),
    placeholderData: keepPreviousData,
  });

  const tools = (
    <>
      <SearchBox
        label="Search the messages"
        placeholder="Patient ID, control ID, sender or detail"
        value={filters.text}
        onChange={(text) => setFilters({ text })}
      />
      <NativeSelect
        aria-label="Outcome"
        data={[{ value: '', label: 'Any outcome' }, ...OUTCOMES]}
        value={filters.outcome}
        onChange={(event) => setFilters({ outcome: event.currentTarget.value })}
      />
      <NativeSelect
        aria-label="Type"
        data={TYPES}
        value={filters.type}
        onChange={(event) => setFilters({ type: event.currentTarget.value })}
      />
      <DateFilter label="Date" value={filters} onChange={setFilters} />
    </>
  );
  const noMatch = (
    <Empty
      icon={IconMessages}
      title="No message matches"
      hint="Try another outcome or type, or a wider range of dates."
    >
      <Button variant="default" onClick={() => setFilters(NO_FILTERS)}>
        Show all messages
      </Button>
    </Empty>
  );

  return (
    <Page title="HL7 messages">
      <Panel fill tools={tools}>
        <PagedTable
          key={JSON.stringify(filters)}
          label="HL7 messages"
          query={messages}
          paging={paging}
          columns={MESSAGE_COLUMNS}
          onOpen={(summary) => dialogs.open(<MessageDialog summary={summary} />)}
          empty={Object.values(filters).some(Boolean) ? noMatch : <NoMessages />}
          note="Open a message to read it, and our answer."
        />
      </Panel>
    </Page>
  );
}
