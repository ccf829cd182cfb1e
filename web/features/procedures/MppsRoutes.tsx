import { Button, Switch } from '@mantine/core';
import { IconArrowsSplit, IconPencil, IconPlus, IconTrash } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { MppsRoute } from '../../../server/contract/schedule.js';
import { scheduleCommands, scheduleQueries } from '../../api/schedule.js';
import { allOf } from '../../format/phrases.js';
import { ConfirmDialog } from '../../ui/ConfirmDialog.js';
import { DataTable, type Column } from '../../ui/DataTable.js';
import { useDialogs } from '../../ui/dialogs.js';
import { Empty } from '../../ui/Empty.js';
import { IconButton } from '../../ui/IconButton.js';
import { Loaded } from '../../ui/Loaded.js';
import { Panel } from '../../ui/Panel.js';
import { useAction } from '../../ui/use-action.js';
import { WithPeers } from '../devices/WithPeers.js';
import { MppsRouteDialog } from './MppsRouteDialog.js';

export function MppsRoutes(): ReactElement {
  const dialogs = useDialogs();
  const routes = useQuery(scheduleQueries.mppsRoutes());
  const toggle = useAction(({ id, deviceId, senders, enabled }: MppsRoute) =>
    scheduleCommands.changeMppsRoute(id, { deviceId, senders, enabled: !enabled }),
  );
  const edit = (route?: MppsRoute): void =>
    dialogs.open(
      <WithPeers title="MPPS route" only={({ protocol }) => protocol === 'dimse'}>
        {(peers) => <MppsRouteDialog peers={peers} route={route} />}
      </WithPeers>,
    );

  const columns: Column<MppsRoute>[] = [
    {
      title: 'On',
      width: 64,
      cell: (route) => (
        <Switch
          size="xs"
          aria-label={`The route to ${route.aeTitle} is on`}
          checked={route.enabled}
          onChange={() => toggle.mutate(route)}
        />
      ),
    },
    { title: 'Destination', width: 220, cell: ({ aeTitle }) => <b>{aeTitle}</b> },
    { title: 'Gets the messages of', kind: 'prose', cell: ({ senders }) => allOf(senders) || 'Every device' },
    {
      title: 'Actions',
      width: 84,
      kind: 'actions',
      cell: (route) => (
        <>
          <IconButton icon={IconPencil} label="Edit" onClick={() => edit(route)} />
          <IconButton icon={IconTrash} label="Delete" onClick={() => dialogs.open(<DeleteDialog route={route} />)} />
        </>
      ),
    },
  ];
  const add = (
    <Button leftSection={<IconPlus size={14} />} onClick={() => edit()}>
      Add route
    </Button>
  );
  const empty = (
    <Empty
      icon={IconArrowsSplit}
      title="MPPS messages are not forwarded"
      hint="Add a route if a RIS or another archive has to learn when an exam starts and ends."
    />
  );

  return (
    <Panel
      fill
      title="MPPS forwarding"
      hint="Each message goes on unchanged and in order. Follow them on the Jobs page."
      tools={add}
    >
      <Loaded query={routes}>
        {(rows) => <DataTable label="MPPS routes" rows={rows} columns={columns} keyOf={({ id }) => id} empty={empty} />}
      </Loaded>
    </Panel>
  );
}

function DeleteDialog({ route }: { route: MppsRoute }): ReactElement {
  return (
    <ConfirmDialog
      title="Delete this route?"
      confirmLabel="Delete route"
      done="The route is deleted."
      onConfirm={() => scheduleCommands.deleteMppsRoute(route.id)}
    >
      <b>{route.aeTitle}</b> will hear of no more exams by this route. What is already queued is still sent.
    </ConfirmDialog>
  );
}
