import { Button } from '@mantine/core';
import { IconKey, IconPlus, IconTrash } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { Token } from '../../../server/contract/access.js';
import { queries } from '../../api/queries.js';
import { formatInstant } from '../../format/dates.js';
import { DataTable, type Column } from '../../ui/DataTable.js';
import { useDialogs } from '../../ui/dialogs.js';
import { Empty } from '../../ui/Empty.js';
import { IconButton } from '../../ui/IconButton.js';
import { Loaded } from '../../ui/Loaded.js';
import { Panel } from '../../ui/Panel.js';
import { ROLE_DETAILS } from '../session/roles.js';
import { AddTokenDialog, RevokeTokenDialog } from './token-dialogs.js';

export function Tokens(): ReactElement {
  const { open } = useDialogs();
  const tokens = useQuery(queries.tokens());

  const columns: Column<Token>[] = [
    { title: 'Name', cell: ({ name }) => <b>{name}</b> },
    { title: 'Role', width: 180, cell: ({ role }) => ROLE_DETAILS[role].label },
    { title: 'Created', width: 180, cell: ({ createdAt }) => formatInstant(createdAt) },
    { title: 'Last used', width: 180, cell: ({ lastUsedAt }) => (lastUsedAt ? formatInstant(lastUsedAt) : 'Never') },
    {
      title: 'Actions',
      width: 114,
      kind: 'actions',
      cell: (token) => (
        <IconButton icon={IconTrash} label="Revoke" onClick={() => open(<RevokeTokenDialog token={token} />)} />
      ),
    },
  ];
  const add = (
    <Button leftSection={<IconPlus size={14} />} onClick={() => open(<AddTokenDialog />)}>
      Create token
    </Button>
  );
  const empty = (
    <Empty
      icon={IconKey}
      title="No tokens"
      hint="Create one for each script or DICOMweb client that needs the archive."
    />
  );

  return (
    <Panel title="Tokens" hint="Programs use these in place of a password." tools={add}>
      <Loaded query={tokens}>
        {(rows) => <DataTable label="Tokens" rows={rows} columns={columns} keyOf={({ id }) => id} empty={empty} />}
      </Loaded>
    </Panel>
  );
}
