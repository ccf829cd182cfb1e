import { Badge, Checkbox, Group, Text } from '@mantine/core';
import { IconFileImport } from '@tabler/icons-react';
import { useState, type ReactElement } from 'react';
import type { ImportReport, ImportRow } from '../../../../server/contract/schedule-import.js';
import { formatDate, formatTime } from '../../../format/dates.js';
import { formatNumber } from '../../../format/numbers.js';
import { allOf, facts } from '../../../format/phrases.js';
import { DataTable, type Column } from '../../../ui/DataTable.js';
import { Empty } from '../../../ui/Empty.js';
import { Panel } from '../../../ui/Panel.js';
import { PersonName } from '../../../ui/PersonName.js';
import { SecondLine } from '../../../ui/SecondLine.js';
import { PatientId } from '../../studies/PatientId.js';
import classes from '../schedule.module.css';

const RESULTS: Record<ImportRow['result'], { label: string; color: string }> = {
  new: { label: 'New', color: 'teal' },
  known: { label: 'Known', color: 'gray' },
  refused: { label: 'Refused', color: 'red' },
};

const COLUMNS: Column<ImportRow>[] = [
  { title: 'Line', width: 50, kind: 'number', cell: ({ line }) => line },
  {
    title: 'Result',
    width: 88,
    cell: ({ result }) => <Badge color={RESULTS[result].color}>{RESULTS[result].label}</Badge>,
  },
  {
    title: 'When',
    width: 130,
    cell: ({ date, time, station }) => (
      <>
        {formatDate(date)}
        <SecondLine>{facts(formatTime(time), station)}</SecondLine>
      </>
    ),
  },
  { title: 'Patient', width: '16%', cell: ({ patient }) => <PersonName name={patient.name} /> },
  { title: 'Patient ID', width: 180, cell: ({ patient }) => <PatientId patient={{ ...patient, issuer: '' }} /> },
  {
    title: 'Procedure',
    width: '20%',
    cell: ({ procedure, modality, accession, weightKg, heightM }) => (
      <>
        <bdi>{procedure}</bdi>
        <SecondLine>
          {facts(modality, accession, weightKg !== null && `${weightKg} kg`, heightM !== null && `${heightM} m`)}
        </SecondLine>
      </>
    ),
  },
  { title: 'Remarks', kind: 'prose', cell: (row) => <Remarks row={row} /> },
];

export function Preview({ report: { rows, counts, columns } }: { report: ImportReport }): ReactElement {
  const [onlyTroubled, setOnlyTroubled] = useState(false);
  const troubled = rows.filter(({ problems, warnings }) => problems.length + warnings.length > 0);
  const ignored = columns.filter(({ header, meaning }) => header && !meaning).map(({ header }) => `“${header}”`);
  const read = columns.flatMap(({ header, meaning }) =>
    meaning ? [header.toLowerCase() === meaning.toLowerCase() ? meaning : `${meaning} (“${header}”)`] : [],
  );
  const empty = (
    <Empty
      icon={IconFileImport}
      title="The file has no rows below its header"
      hint="Add a row for each exam, and choose the file again."
    />
  );
  return (
    <>
      <Group justify="space-between">
        <Text fw={600} role="status">
          {facts(
            `${formatNumber(counts.new)} new`,
            counts.known > 0 && `${formatNumber(counts.known)} known`,
            counts.refused > 0 && `${formatNumber(counts.refused)} refused`,
          )}
        </Text>
        {troubled.length > 0 && (
          <Checkbox
            label="Only rows with problems or warnings"
            checked={onlyTroubled}
            onChange={(event) => setOnlyTroubled(event.currentTarget.checked)}
          />
        )}
      </Group>
      <Panel>
        <div className={classes.preview}>
          <DataTable
            label="Rows of the file"
            rows={onlyTroubled && troubled.length > 0 ? troubled : rows}
            columns={COLUMNS}
            keyOf={({ line }) => line}
            empty={empty}
          />
        </div>
      </Panel>
      <Text size="xs" c="dimmed">
        Columns read: {read.join(', ')}.{' '}
        {ignored.length > 0 && (
          <Text span inherit c="yellow.4">
            Ignored: {allOf(ignored)}.
          </Text>
        )}
      </Text>
    </>
  );
}

function Remarks({ row: { result, problems, warnings } }: { row: ImportRow }): ReactElement {
  const line = (color: string) => (words: string, index: number) => (
    <Text key={index} size="xs" c={color}>
      {words}
    </Text>
  );
  return (
    <>
      {result === 'known' && line('dimmed')('Already on the schedule', 0)}
      {problems.map(({ column, message }) => (column ? `${column}: ${message}` : message)).map(line('red.4'))}
      {warnings.map(line('yellow.4'))}
    </>
  );
}
