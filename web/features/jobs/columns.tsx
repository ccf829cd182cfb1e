import { Anchor, Text } from '@mantine/core';
import Link from 'next/link';
import type { ReactElement } from 'react';
import type { Job } from '../../../server/contract/jobs.js';
import { formatInstant, formatRecent } from '../../format/dates.js';
import { facts } from '../../format/phrases.js';
import type { Column } from '../../ui/DataTable.js';
import { PersonName } from '../../ui/PersonName.js';
import { SecondLine } from '../../ui/SecondLine.js';
import { studyHref } from '../studies/links.js';
import { JobButtons } from './JobButtons.js';
import { JobNews } from './JobNews.js';
import { JobProgress } from './JobProgress.js';
import { KIND_WORDS } from './words.js';

export const JOB_COLUMNS: Column<Job>[] = [
  {
    title: 'Job',
    width: 160,
    cell: ({ kind, peer }) => (
      <>
        {KIND_WORDS[kind].label}
        <SecondLine>{peer && `${KIND_WORDS[kind].preposition} ${peer}`}</SecondLine>
      </>
    ),
  },
  { title: 'Patient and study', width: '21%', cell: (job) => <Subject job={job} /> },
  {
    title: 'Started',
    width: 130,
    cell: ({ createdAt, startedBy }) => (
      <>
        <span title={formatInstant(createdAt)}>{formatRecent(createdAt, new Date())}</span>
        <SecondLine>by {startedBy}</SecondLine>
      </>
    ),
  },
  { title: 'Progress', width: 166, cell: (job) => <JobProgress job={job} /> },
  { title: 'Message', kind: 'prose', cell: (job) => <JobNews job={job} lines={3} /> },
];

export const JOB_ACTIONS: Column<Job> = {
  title: 'Actions',
  width: 168,
  kind: 'actions',
  cell: (job) => <JobButtons job={job} />,
};

function Subject({ job: { study, studyUid } }: { job: Job }): ReactElement {
  if (!study) {
    return (
      <>
        <Text span c="dimmed">
          {studyUid ? 'A study that is not here' : 'No one study'}
        </Text>
        <SecondLine>{studyUid}</SecondLine>
      </>
    );
  }
  return (
    <>
      <Anchor component={Link} href={studyHref(study.id)} prefetch={false} tabIndex={-1} c="bright" fw={500} inherit>
        <PersonName name={study.patientName} />
      </Anchor>
      <SecondLine>{facts(study.patientId, study.description)}</SecondLine>
    </>
  );
}
