import { Text } from '@mantine/core';
import { IconChevronDown, IconChevronRight } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { formatDateTime } from '../../format/dates.js';
import { formatNumber } from '../../format/numbers.js';
import { facts } from '../../format/phrases.js';
import type { Column } from '../../ui/DataTable.js';
import { PersonName } from '../../ui/PersonName.js';
import { SecondLine } from '../../ui/SecondLine.js';
import { PatientId } from '../studies/PatientId.js';
import { Holding } from './Holding.js';
import type { Row } from './rows.js';

export function remoteColumns(fetches: Record<string, number>, onFetch: (row: Row) => void): Column<Row>[] {
  return [
    { title: 'Patient', cell: ofStudy(patientCell) },
    { title: 'Patient ID', width: '15%', cell: ofStudy(({ study }) => <PatientId patient={study.patient} />) },
    { title: 'Study', width: '19%', cell: descriptionCell },
    { title: 'Study date', width: 150, cell: ofStudy(({ study }) => formatDateTime(study.date, study.time)) },
    {
      title: 'Modality',
      width: 80,
      cell: ({ study, series, note }) => !note && (series?.modality ?? study.modalities.join(' ')),
    },
    { title: 'Objects', width: 62, kind: 'number', cell: countCell },
    {
      title: 'Here',
      width: 270,
      kind: 'prose',
      cell: (row) =>
        !row.note && (
          <Holding
            row={row}
            jobId={fetches[row.key]}
            isChanging={Object.keys(fetches).some((key) => key.startsWith(row.studyKey))}
            onFetch={() => onFetch(row)}
          />
        ),
    },
  ];
}

function ofStudy(cell: (row: Row) => ReactNode): (row: Row) => ReactNode {
  return (row) => !row.series && !row.note && cell(row);
}

function patientCell({ study, isUnfolded }: Row): ReactNode {
  const Chevron = isUnfolded ? IconChevronDown : IconChevronRight;
  return (
    <>
      <Chevron size={14} style={{ verticalAlign: -2, marginRight: 4 }} />
      <Text span inherit c="bright" fw={500}>
        <PersonName name={study.patient.name} />
      </Text>
    </>
  );
}

function descriptionCell({ study, series, note }: Row): ReactNode {
  if (note) {
    return (
      <Text size="xs" pl="sm" c={note.isError ? 'orange.3' : 'dimmed'} style={{ whiteSpace: 'normal' }}>
        {note.text}
      </Text>
    );
  }
  if (series) {
    return (
      <Text span pl="sm">
        {facts(series.number !== null && `#${series.number}`, series.description || 'Unnamed series')}
      </Text>
    );
  }
  return (
    <>
      <bdi>{study.description}</bdi>
      <SecondLine>{study.accession && `Accession ${study.accession}`}</SecondLine>
    </>
  );
}

function countCell({ study, series, note }: Row): ReactNode {
  const { instanceCount } = series ?? study;
  return !note && (instanceCount === null ? '–' : formatNumber(instanceCount));
}
