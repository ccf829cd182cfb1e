import { Anchor, Text } from '@mantine/core';
import { IconEye } from '@tabler/icons-react';
import Link from 'next/link';
import type { ReactElement, ReactNode } from 'react';
import type { StudySummary } from '../../../server/contract/archive.js';
import { formatDate, formatDateTime, formatInstant, formatRecent } from '../../format/dates.js';
import { formatNumber } from '../../format/numbers.js';
import { facts } from '../../format/phrases.js';
import type { Column } from '../../ui/DataTable.js';
import { IconButton } from '../../ui/IconButton.js';
import { PersonName } from '../../ui/PersonName.js';
import { openViewer, studyHref } from './links.js';
import { StudyMarks } from './StudyMarks.js';

export const STUDY_COLUMNS: Column<StudySummary>[] = [
  {
    title: 'Patient',
    cell: ({ id, patient }) => (
      <Anchor component={Link} href={studyHref(id)} prefetch={false} tabIndex={-1} c="bright" fw={500} inherit>
        <PersonName name={patient.name} />
      </Anchor>
    ),
  },
  {
    title: 'Patient ID',
    width: '15%',
    cell: ({ patient }) => (
      <>
        <bdi>{patient.id}</bdi>
        <SecondLine>
          {facts(patient.birthDate && `Born ${formatDate(patient.birthDate)}`, patient.sex && `Sex ${patient.sex}`)}
        </SecondLine>
      </>
    ),
  },
  {
    title: 'Study',
    width: '24%',
    cell: (study) => (
      <>
        <bdi>{study.description}</bdi>
        <SecondLine>
          <StudyMarks study={study} />
          {study.accession && (
            <>
              Accession <bdi>{study.accession}</bdi>
            </>
          )}
        </SecondLine>
      </>
    ),
  },
  { title: 'Study date', width: 150, cell: ({ date, time }) => formatDateTime(date, time) },
  { title: 'Modality', width: 96, cell: ({ modalities }) => modalities.join(' ') },
  { title: 'Objects', width: 62, kind: 'number', cell: ({ instanceCount }) => formatNumber(instanceCount) },
  {
    title: 'Received',
    width: 104,
    cell: ({ receivedAt }) => (
      <Text span inherit c="dimmed" title={formatInstant(receivedAt)}>
        {formatRecent(receivedAt, new Date())}
      </Text>
    ),
  },
  {
    title: 'Viewer',
    width: 50,
    kind: 'actions',
    cell: ({ id }) => <IconButton icon={IconEye} label="Open in viewer" tabIndex={-1} onClick={() => openViewer(id)} />,
  },
];

function SecondLine({ children }: { children: ReactNode }): ReactElement {
  return (
    <Text component="div" size="xs" c="dimmed" lh={1.3} truncate>
      {children}
    </Text>
  );
}
