import { Anchor, Text } from '@mantine/core';
import { IconEye } from '@tabler/icons-react';
import Link from 'next/link';
import type { StudySummary } from '../../../server/contract/archive.js';
import { formatDateTime, formatInstant, formatRecent } from '../../format/dates.js';
import { formatNumber } from '../../format/numbers.js';
import type { Column } from '../../ui/DataTable.js';
import { IconButton } from '../../ui/IconButton.js';
import { PersonName } from '../../ui/PersonName.js';
import { SecondLine } from '../../ui/SecondLine.js';
import { openViewer, studyHref } from './links.js';
import { PatientId } from './PatientId.js';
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
    cell: ({ patient }) => <PatientId patient={patient} />,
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
