import { Anchor, Text } from '@mantine/core';
import { IconEye } from '@tabler/icons-react';
import Link from 'next/link';
import type { StudySummary } from '../../../server/contract/archive.js';
import { formatDate, formatDateTime, formatInstant, formatRecent } from '../../format/dates.js';
import { formatNumber } from '../../format/numbers.js';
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
  { title: 'Patient ID', width: '10%', cell: ({ patient }) => <bdi>{patient.id}</bdi> },
  { title: 'Born', width: 104, cell: ({ patient }) => formatDate(patient.birthDate) },
  { title: 'Study date', width: 146, cell: ({ date, time }) => formatDateTime(date, time) },
  { title: 'Modality', width: 82, cell: ({ modalities }) => modalities.join(' ') },
  {
    title: 'Description',
    cell: (study) => (
      <>
        <StudyMarks study={study} />
        <bdi>{study.description}</bdi>
      </>
    ),
  },
  { title: 'Accession', width: '8%', cell: ({ accession }) => <bdi>{accession}</bdi> },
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
