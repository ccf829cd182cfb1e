import { Text } from '@mantine/core';
import { IconCircleCheck, IconDownload, IconTrash } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { SetAsideObject } from '../../../server/contract/archive.js';
import { commands } from '../../api/commands.js';
import { downloads } from '../../api/downloads.js';
import { queries } from '../../api/queries.js';
import { formatInstant } from '../../format/dates.js';
import { formatSize } from '../../format/numbers.js';
import { facts } from '../../format/phrases.js';
import { ConfirmDialog } from '../../ui/ConfirmDialog.js';
import type { Column } from '../../ui/DataTable.js';
import { useDialogs } from '../../ui/dialogs.js';
import { Empty } from '../../ui/Empty.js';
import { IconButton } from '../../ui/IconButton.js';
import { PagedTable } from '../../ui/PagedTable.js';
import { Panel } from '../../ui/Panel.js';
import { useUrlPaging } from '../../ui/use-url-state.js';

export function SetAside(): ReactElement {
  const dialogs = useDialogs();
  const paging = useUrlPaging(50);
  const objects = useQuery(queries.setAside(paging.page));

  const columns: Column<SetAsideObject>[] = [
    { title: 'Received', width: 154, cell: ({ receivedAt }) => formatInstant(receivedAt) },
    {
      title: 'Reason',
      kind: 'prose',
      cell: ({ reason, sopClassName, sopInstanceUid }) => (
        <>
          {reason}
          <Text size="xs" c="dimmed">
            {facts(sopClassName, sopInstanceUid)}
          </Text>
        </>
      ),
    },
    { title: 'From', width: '26%', kind: 'prose', cell: ({ source }) => source },
    { title: 'Size', width: 80, kind: 'number', cell: ({ size }) => formatSize(size) },
    {
      title: 'Actions',
      width: 84,
      kind: 'actions',
      cell: (object) => (
        <>
          <IconButton icon={IconDownload} label="Download" download={downloads.setAside(object.id)} />
          <IconButton icon={IconTrash} label="Delete" onClick={() => dialogs.open(<DeleteDialog object={object} />)} />
        </>
      ),
    },
  ];

  return (
    <Panel fill title="Set aside" hint="These could not be stored in a study. Mend the cause and have them sent again.">
      <PagedTable
        label="Set-aside objects"
        query={objects}
        paging={paging}
        columns={columns}
        empty={
          <Empty
            icon={IconCircleCheck}
            title="Nothing is set aside"
            hint="There is nothing to do. An object that arrives unreadable will be kept here with the reason."
          />
        }
      />
    </Panel>
  );
}

function DeleteDialog({ object }: { object: SetAsideObject }): ReactElement {
  return (
    <ConfirmDialog
      title="Delete this set-aside object?"
      confirmLabel="Delete object"
      done="The object is deleted."
      onConfirm={() => commands.deleteSetAside(object.id)}
    >
      The {formatSize(object.size)} received from <b>{object.source}</b> on {formatInstant(object.receivedAt)} will be
      removed. This cannot be undone.
    </ConfirmDialog>
  );
}
