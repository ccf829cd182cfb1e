import { Badge, NativeSelect, Text } from '@mantine/core';
import { IconArrowsExchange } from '@tabler/icons-react';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { AssociationRecord } from '../../../server/contract/devices.js';
import { queries } from '../../api/queries.js';
import { formatInstant } from '../../format/dates.js';
import { formatNumber } from '../../format/numbers.js';
import type { Column } from '../../ui/DataTable.js';
import { useDialogs } from '../../ui/dialogs.js';
import { Empty } from '../../ui/Empty.js';
import { PagedTable } from '../../ui/PagedTable.js';
import { Panel } from '../../ui/Panel.js';
import { SearchBox } from '../../ui/SearchBox.js';
import { useUrlPaging, useUrlState } from '../../ui/use-url-state.js';
import { AssociationDialog } from './AssociationDialog.js';

const COLUMNS: Column<AssociationRecord>[] = [
  { title: 'Started', width: 174, cell: ({ startedAt }) => formatInstant(startedAt, 'seconds') },
  { title: 'Direction', width: 84, cell: ({ direction }) => (direction === 'in' ? 'Incoming' : 'Outgoing') },
  { title: 'AE title', width: 160, cell: ({ peerTitle }) => <b>{peerTitle}</b> },
  { title: 'Host', width: 130, cell: ({ peerHost }) => peerHost },
  {
    title: 'Accepted',
    width: 90,
    kind: 'number',
    cell: ({ contexts }) => `${contexts.filter(({ accepted }) => accepted).length} of ${contexts.length}`,
  },
  { title: 'Requests', width: 80, kind: 'number', cell: ({ requestCount }) => formatNumber(requestCount) },
  { title: 'Result', cell: (record) => <Result record={record} /> },
];

export function Associations(): ReactElement {
  const dialogs = useDialogs();
  const [{ peer }, setUrl] = useUrlState('peer');
  const paging = useUrlPaging(50);
  const records = useQuery({
    ...queries.associations({ ...paging.page, peerTitle: peer.trim() }),
    placeholderData: keepPreviousData,
  });
  const titles = useQuery(queries.devices()).data?.map(({ aeTitle }) => aeTitle) ?? [];
  const empty = peer ? (
    <Empty
      icon={IconArrowsExchange}
      title="No association with this AE title"
      hint="Type the whole title, or clear the filter."
    />
  ) : (
    <Empty
      icon={IconArrowsExchange}
      title="No associations yet"
      hint="Send an echo from a device, or to one. If nothing appears, check its host and port for us, and any firewall between."
    />
  );

  return (
    <Panel
      fill
      tools={
        <>
          <SearchBox
            label="Filter by AE title"
            placeholder="AE title of the device"
            maxLength={16}
            value={peer}
            onChange={(value) => setUrl({ peer: value })}
          />
          <NativeSelect
            aria-label="Filter by registered device"
            data={[{ value: '', label: peer && !titles.includes(peer) ? 'Not registered' : 'Any device' }, ...titles]}
            value={titles.includes(peer) ? peer : ''}
            onChange={(event) => setUrl({ peer: event.currentTarget.value })}
          />
        </>
      }
    >
      <PagedTable
        label="Associations"
        query={records}
        paging={paging}
        columns={COLUMNS}
        onOpen={(record) => dialogs.open(<AssociationDialog record={record} />)}
        empty={empty}
        note="Open an association to see what was proposed, accepted and refused."
      />
    </Panel>
  );
}

function Result({ record: { direction, refusal, failures, ending } }: { record: AssociationRecord }): ReactElement {
  const trouble = refusal ?? failures[0];
  if (trouble === undefined) {
    return (
      <Text span c="dimmed">
        {ending}
      </Text>
    );
  }
  // A call of ours may have reached nobody who could refuse it.
  const isRefused = refusal !== null && direction === 'in';
  return (
    <>
      <Badge size="xs" mr={6} color={isRefused ? 'orange' : 'red'} style={{ verticalAlign: 'middle' }}>
        {isRefused ? 'Refused' : 'Failed'}
      </Badge>
      {trouble}
    </>
  );
}
