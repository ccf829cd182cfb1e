import { Button, Text } from '@mantine/core';
import { IconPhoneIncoming } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { UnknownCaller } from '../../../server/contract/devices.js';
import { queries } from '../../api/queries.js';
import { formatInstant } from '../../format/dates.js';
import { DataTable, type Column } from '../../ui/DataTable.js';
import { useDialogs } from '../../ui/dialogs.js';
import { Empty } from '../../ui/Empty.js';
import { Loaded } from '../../ui/Loaded.js';
import { Panel } from '../../ui/Panel.js';
import { AssociationsButton } from './AssociationsButton.js';
import { DeviceDialog } from './DeviceDialog.js';

export function UnknownCallers(): ReactElement {
  const dialogs = useDialogs();
  const callers = useQuery(queries.unknownCallers());

  const columns: Column<UnknownCaller>[] = [
    { title: 'AE title', width: 180, cell: ({ aeTitle }) => <b>{aeTitle}</b> },
    { title: 'Host', width: 180, cell: ({ host }) => host },
    { title: 'Last seen', width: 150, cell: ({ lastSeenAt }) => formatInstant(lastSeenAt) },
    {
      title: 'Refusal',
      kind: 'prose',
      cell: ({ refusal }) => <Text c={refusal ? 'orange.3' : 'dimmed'}>{refusal ?? 'Not refused'}</Text>,
    },
    {
      title: 'Actions',
      width: 136,
      kind: 'actions',
      cell: ({ aeTitle, host }) => (
        <>
          <AssociationsButton aeTitle={aeTitle} />
          <Button variant="default" h={26} onClick={() => dialogs.open(<DeviceDialog device={{ aeTitle, host }} />)}>
            Register
          </Button>
        </>
      ),
    },
  ];
  const empty = (
    <Empty
      icon={IconPhoneIncoming}
      title="No unknown callers"
      hint="Send an echo from a new device, and it appears here ready to register."
    />
  );

  return (
    <Panel title="Unknown callers" hint="They called recently and are not registered.">
      <Loaded query={callers}>
        {(rows) => (
          <DataTable
            label="Unknown callers"
            rows={rows}
            columns={columns}
            keyOf={({ aeTitle, host }) => `${aeTitle}\\${host}`}
            empty={empty}
          />
        )}
      </Loaded>
    </Panel>
  );
}
