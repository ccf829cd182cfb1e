import { Text } from '@mantine/core';
import { IconDownload } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import type { InstanceSummary } from '../../../server/contract/archive.js';
import { downloads } from '../../api/downloads.js';
import { formatInstant } from '../../format/dates.js';
import { formatSize } from '../../format/numbers.js';
import { DataTable, type Column } from '../../ui/DataTable.js';
import { IconButton } from '../../ui/IconButton.js';

type Version = InstanceSummary['versions'][number];

const COLUMNS: Column<Version>[] = [
  { title: 'Received', width: 174, cell: ({ receivedAt }) => formatInstant(receivedAt, 'seconds') },
  { title: 'From', cell: ({ source }) => source },
  { title: 'Size', width: 80, kind: 'number', cell: ({ size }) => formatSize(size) },
  {
    title: 'Download',
    width: 50,
    kind: 'actions',
    cell: ({ id }) => <IconButton icon={IconDownload} label="Download this version" download={downloads.version(id)} />,
  },
];

export function Versions({ versions }: { versions: Version[] }): ReactElement {
  return (
    <>
      <Text c="dimmed" p="sm">
        An object with the same UIDs and other content arrived later. The newest is served; these are kept.
      </Text>
      <DataTable label="Older versions" rows={versions} columns={COLUMNS} keyOf={({ id }) => id} empty={null} />
    </>
  );
}
