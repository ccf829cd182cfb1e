import { Button, TextInput } from '@mantine/core';
import { IconBox, IconPlus, IconTrash } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { Preferences } from '../../../server/contract/preferences.js';
import { commands } from '../../api/commands.js';
import { queries } from '../../api/queries.js';
import { get } from '../../api/request.js';
import { ConfirmDialog } from '../../ui/ConfirmDialog.js';
import { DataTable, type Column } from '../../ui/DataTable.js';
import { useDialogs } from '../../ui/dialogs.js';
import { Empty } from '../../ui/Empty.js';
import { FormDialog } from '../../ui/FormDialog.js';
import { IconButton } from '../../ui/IconButton.js';
import { Loaded } from '../../ui/Loaded.js';
import { Panel } from '../../ui/Panel.js';

type StorageClass = Preferences['extraStorageClasses'][number];

export function StorageClasses(): ReactElement {
  const dialogs = useDialogs();
  const preferences = useQuery(queries.preferences());

  const columns: Column<StorageClass>[] = [
    { title: 'SOP Class UID', cell: ({ uid }) => uid },
    { title: 'Name', cell: ({ name }) => name },
    {
      title: 'Actions',
      width: 54,
      kind: 'actions',
      cell: ({ uid }) => (
        <IconButton icon={IconTrash} label="Remove" onClick={() => dialogs.open(<RemoveDialog uid={uid} />)} />
      ),
    },
  ];
  const add = (
    <Button leftSection={<IconPlus size={14} />} onClick={() => dialogs.open(<AddDialog />)}>
      Add storage class
    </Button>
  );
  const empty = (
    <Empty
      icon={IconBox}
      title="No extra storage classes"
      hint="If an association shows that a device’s private class was refused, add its UID here."
    />
  );

  return (
    <Panel
      fill
      title="Extra storage classes"
      hint="Accepted as well as every standard class and the built-in private ones."
      tools={add}
    >
      <Loaded query={preferences}>
        {({ extraStorageClasses }) => (
          <DataTable
            label="Extra storage classes"
            rows={extraStorageClasses}
            columns={columns}
            keyOf={({ uid }) => uid}
            empty={empty}
          />
        )}
      </Loaded>
    </Panel>
  );
}

function AddDialog(): ReactElement {
  return (
    <FormDialog
      title="Add a storage class"
      submitLabel="Add"
      done="The class is accepted from now on."
      onSubmit={({ text }) => replaceClass(text('uid').trim(), [{ uid: text('uid'), name: text('name') }])}
    >
      {(field) => (
        <>
          <TextInput {...field('uid')} label="SOP Class UID" autoComplete="off" data-autofocus />
          <TextInput {...field('name')} label="Name" description="Optional" autoComplete="off" />
        </>
      )}
    </FormDialog>
  );
}

function RemoveDialog({ uid }: { uid: string }): ReactElement {
  return (
    <ConfirmDialog
      title="Remove this storage class?"
      confirmLabel="Remove class"
      done="The class is removed."
      onConfirm={() => replaceClass(uid, [])}
    >
      Devices will no longer be able to send <b>{uid}</b>. Objects that are already stored stay.
    </ConfirmDialog>
  );
}

/** The list is saved whole, so it is read afresh to keep what another administrator has added. */
async function replaceClass(uid: string, replacements: StorageClass[]): Promise<void> {
  const { extraStorageClasses } = await get<Preferences>('/preferences');
  const others = extraStorageClasses.filter((entry) => entry.uid !== uid);
  await commands.changePreferences({ extraStorageClasses: [...others, ...replacements] });
}
