import { Button, Text } from '@mantine/core';
import { IconClipboardList, IconPencil, IconPlus, IconTrash } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { Procedure } from '../../../server/contract/schedule.js';
import { scheduleCommands, scheduleQueries } from '../../api/schedule.js';
import { facts } from '../../format/phrases.js';
import { ConfirmDialog } from '../../ui/ConfirmDialog.js';
import { DataTable, type Column } from '../../ui/DataTable.js';
import { useDialogs } from '../../ui/dialogs.js';
import { Empty } from '../../ui/Empty.js';
import { IconButton } from '../../ui/IconButton.js';
import { Loaded } from '../../ui/Loaded.js';
import { Panel } from '../../ui/Panel.js';
import { formatOffset } from './offsets.js';
import { ProcedureDialog } from './ProcedureDialog.js';

export function Catalogue(): ReactElement {
  const dialogs = useDialogs();
  const procedures = useQuery(scheduleQueries.procedures());
  const edit = (procedure?: Procedure): void => dialogs.open(<ProcedureDialog procedure={procedure} />);

  const columns: Column<Procedure>[] = [
    { title: 'Code', width: 150, cell: ({ code }) => <b>{code}</b> },
    { title: 'Description', width: '26%', cell: ({ description }) => description },
    { title: 'Modality', width: 80, cell: ({ modality }) => modality },
    { title: 'Station', width: 140, cell: ({ station }) => station || <Text c="dimmed">The default</Text> },
    { title: 'Steps', kind: 'prose', cell: (procedure) => <Steps procedure={procedure} /> },
    {
      title: 'Actions',
      width: 84,
      kind: 'actions',
      cell: (procedure) => (
        <>
          <IconButton icon={IconPencil} label="Edit" tabIndex={-1} onClick={() => edit(procedure)} />
          <IconButton
            icon={IconTrash}
            label="Delete"
            onClick={() => dialogs.open(<DeleteDialog procedure={procedure} />)}
          />
        </>
      ),
    },
  ];
  const add = (
    <Button leftSection={<IconPlus size={14} />} onClick={() => edit()}>
      Add procedure
    </Button>
  );
  const empty = (
    <Empty
      icon={IconClipboardList}
      title="No procedures yet"
      hint="Add each exam that the department does, under the code that its orders use. A rest and stress study has two steps."
    />
  );

  return (
    <Panel
      fill
      title="Catalogue"
      hint="An order with one of these codes gets its modality, station and steps."
      tools={add}
    >
      <Loaded query={procedures}>
        {(rows) => (
          <DataTable
            label="Procedures"
            rows={rows}
            columns={columns}
            keyOf={({ id }) => id}
            onOpen={edit}
            empty={empty}
          />
        )}
      </Loaded>
    </Panel>
  );
}

function Steps({ procedure }: { procedure: Procedure }): ReactElement[] {
  return procedure.steps.map(({ description, offsetMinutes, modality, station, protocol }, index) => (
    <div key={index}>
      {description || procedure.description}
      <Text span size="xs" c="dimmed" ml="xs">
        {facts(
          offsetMinutes > 0 && `after ${formatOffset(offsetMinutes)}`,
          modality,
          station,
          protocol && `protocol ${protocol.value}`,
        )}
      </Text>
    </div>
  ));
}

function DeleteDialog({ procedure }: { procedure: Procedure }): ReactElement {
  return (
    <ConfirmDialog
      title="Delete this procedure?"
      confirmLabel="Delete procedure"
      done="The procedure is deleted."
      onConfirm={() => scheduleCommands.deleteProcedure(procedure.id)}
    >
      A new order for <b>{procedure.code}</b> ({procedure.description}) will get a single step. Existing orders stay as
      they are.
    </ConfirmDialog>
  );
}
