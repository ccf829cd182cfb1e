'use client';
import { Button, NativeSelect } from '@mantine/core';
import { useWindowEvent } from '@mantine/hooks';
import { IconCalendarEvent, IconFileImport, IconPlus } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { scheduleQueries } from '../../api/schedule.js';
import { formatDate, parseDate, toDicomDate } from '../../format/dates.js';
import { useDialogs } from '../../ui/dialogs.js';
import { Empty } from '../../ui/Empty.js';
import { isPageKey } from '../../ui/keys.js';
import { Loaded } from '../../ui/Loaded.js';
import { Page } from '../../ui/Page.js';
import { Panel } from '../../ui/Panel.js';
import { SearchBox } from '../../ui/SearchBox.js';
import { useToday } from '../../ui/use-today.js';
import { useUrlState } from '../../ui/use-url-state.js';
import { useHasRole } from '../session/user.js';
import { DayPicker } from './DayPicker.js';
import { FoundOrders } from './FoundOrders.js';
import { ImportDialog } from './import/ImportDialog.js';
import { MppsWarnings } from './MppsWarnings.js';
import { OrderDialog } from './OrderDialog.js';
import { stationChoices } from './stations.js';
import { StationTables } from './StationTables.js';

export function SchedulePage(): ReactElement {
  const dialogs = useDialogs();
  const mayChange = useHasRole('technologist');
  const [url, setUrl] = useUrlState('date', 'station', 'text');
  const today = useToday();
  const day = parseDate(url.date) ?? today;
  const date = toDicomDate(day);
  const { station } = url;
  const text = url.text.trim();
  // No earlier data stands in while a day loads: under the new date it would pass for that day's patients.
  const entries = useQuery(scheduleQueries.day(date));
  const stations = useQuery(scheduleQueries.stations()).data ?? [];

  /** Today stays out of the address, so that a screen left open moves on at midnight. */
  const show = (next: string): void => setUrl({ date: next === toDicomDate(today) ? '' : next, text: '' });

  function showAdded(step: { date: string; station: string }): void {
    show(step.date);
    if (step.station !== station) setUrl({ station: '' });
  }

  const addOrder = (): void => dialogs.open(<OrderDialog date={date} station={station} onAdded={showAdded} />);
  useWindowEvent('keydown', (event) => {
    if (event.key !== 'n' || !mayChange || !isPageKey(event)) return;
    event.preventDefault();
    addOrder();
  });

  const actions = mayChange && (
    <>
      <Button
        variant="default"
        leftSection={<IconFileImport size={15} />}
        onClick={() => dialogs.open(<ImportDialog onAdded={showAdded} />)}
      >
        Import CSV
      </Button>
      <Button leftSection={<IconPlus size={14} />} title="New order (N)" onClick={addOrder}>
        New order
      </Button>
    </>
  );
  const tools = (
    <>
      <DayPicker day={day} today={today} showsAllDays={text !== ''} onChange={(next) => show(toDicomDate(next))} />
      <NativeSelect
        aria-label="Station"
        ml="auto"
        w={200}
        data={[
          { value: '', label: 'All stations' },
          ...stationChoices(stations, [station, ...(entries.data ?? []).map(({ step }) => step.station)]),
        ]}
        value={station}
        onChange={(event) => setUrl({ station: event.currentTarget.value, text: '' })}
      />
      <SearchBox
        label="Find an order"
        placeholder="Find on any day: name, patient ID or accession"
        value={url.text}
        onChange={(typed) => setUrl({ text: typed })}
      />
    </>
  );
  const empty = (
    <Empty
      icon={IconCalendarEvent}
      title={`Nothing is scheduled${station && ` at ${station}`} on ${formatDate(date)}`}
      hint={
        mayChange
          ? 'Enter a new order, or import the day’s list from a CSV file. Orders sent by HL7 appear by themselves.'
          : 'Choose another day, or search for a patient’s order.'
      }
    >
      {station && (
        <Button variant="default" onClick={() => setUrl({ station: '' })}>
          Show all stations
        </Button>
      )}
    </Empty>
  );

  return (
    <Page title="Schedule" actions={actions}>
      <Panel fill tools={tools}>
        {text ? (
          <FoundOrders text={text} />
        ) : (
          <Loaded query={entries}>
            {(all) => {
              const shown = all.filter(({ step }) => station === '' || step.station === station);
              return shown.length > 0 ? <StationTables entries={shown} stations={stations} /> : empty;
            }}
          </Loaded>
        )}
      </Panel>
      {!text && <MppsWarnings date={date} />}
    </Page>
  );
}
