import { Alert, Stack, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { AssociationRecord, ContextRecord } from '../../../server/contract/devices.js';
import { findSyntax } from '../../../server/dicom/tables/transfer-syntaxes.js';
import { formatInstant } from '../../format/dates.js';
import { formatNumber } from '../../format/numbers.js';
import { DataTable, type Column } from '../../ui/DataTable.js';
import { Dialog } from '../../ui/dialogs.js';
import { Facts } from '../../ui/Facts.js';
import { Panel } from '../../ui/Panel.js';

const COLUMNS: Column<ContextRecord>[] = [
  { title: 'ID', width: 50, cell: ({ id }) => id },
  {
    title: 'Class',
    kind: 'prose',
    cell: ({ sopClass, sopClassName }) => (
      <>
        {sopClassName}
        {sopClassName !== sopClass && (
          <Text size="xs" c="dimmed">
            {sopClass}
          </Text>
        )}
      </>
    ),
  },
  {
    title: 'Proposed',
    kind: 'prose',
    cell: ({ proposed }) =>
      proposed.map((uid, index) => (
        <Text key={index} size="xs" title={uid}>
          {syntaxName(uid)}
        </Text>
      )),
  },
  {
    title: 'Answer',
    kind: 'prose',
    cell: ({ accepted, refusal }) =>
      accepted ? (
        <Text c="teal.3">Accepted: {syntaxName(accepted)}</Text>
      ) : (
        <Text c="orange.3">Refused{refusal && `: ${refusal}`}</Text>
      ),
  },
];

export function AssociationDialog({ record }: { record: AssociationRecord }): ReactElement {
  // A device may propose 128 contexts, and the refused ones are what its administrator came for.
  const contexts = record.contexts.toSorted((a, b) => Number(a.accepted !== null) - Number(b.accepted !== null));
  return (
    <Dialog title={`Association ${record.direction === 'in' ? 'from' : 'to'} ${record.peerTitle}`} width={1040}>
      <Stack gap="sm">
        <Facts
          items={{
            Started: formatInstant(record.startedAt, 'seconds'),
            Host: record.peerHost,
            [record.direction === 'in' ? 'It called' : 'We called as']: record.ourTitle,
            Implementation: record.implementation,
            'Largest PDU': record.maxPduLength === 0 ? 'No limit' : `${formatNumber(record.maxPduLength)} bytes`,
            Requests: formatNumber(record.requestCount),
            Ending: record.ending,
          }}
        />
        {record.refusal && <Alert color="orange">{record.refusal}</Alert>}
        {record.failures.length > 0 && (
          <Alert color="red" title="Failed requests">
            {record.failures.map((failure, index) => (
              <div key={index}>{failure}</div>
            ))}
          </Alert>
        )}
        <Panel>
          <DataTable
            label="Presentation contexts"
            rows={contexts}
            columns={COLUMNS}
            keyOf={({ id }) => id}
            empty={
              <Text c="dimmed" p="sm">
                No presentation context was recorded.
              </Text>
            }
          />
        </Panel>
      </Stack>
    </Dialog>
  );
}

function syntaxName(uid: string): string {
  return findSyntax(uid)?.name ?? uid;
}
