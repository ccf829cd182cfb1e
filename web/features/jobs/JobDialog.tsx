import { Anchor, Group, Stack, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import Link from 'next/link';
import type { ReactElement } from 'react';
import type { Job, JobDetail } from '../../../server/contract/jobs.js';
import { queries } from '../../api/queries.js';
import { formatInstant } from '../../format/dates.js';
import { DataTable, type Column } from '../../ui/DataTable.js';
import { Dialog, useDialogs } from '../../ui/dialogs.js';
import { Facts } from '../../ui/Facts.js';
import { Loaded } from '../../ui/Loaded.js';
import { Panel } from '../../ui/Panel.js';
import { PersonName } from '../../ui/PersonName.js';
import { studyHref } from '../studies/links.js';
import { JobButtons } from './JobButtons.js';
import { JobNews } from './JobNews.js';
import { JobProgress } from './JobProgress.js';
import { jobTitle } from './words.js';

/** The server lists no more than this. */
const MOST_PROBLEMS = 200;

const COLUMNS: Column<JobDetail['problems'][number] & { index: number }>[] = [
  {
    title: 'SOP Instance UID',
    width: '48%',
    kind: 'prose',
    cell: ({ sopInstanceUid }) => <Text size="xs">{sopInstanceUid}</Text>,
  },
  { title: 'Problem', kind: 'prose', cell: ({ note }) => <Text size="xs">{note}</Text> },
];

export function JobDialog({ job }: { job: Job }): ReactElement {
  const detail = useQuery(queries.job(job.id));
  return (
    <Dialog title={jobTitle(detail.data ?? job)} width={780}>
      <Loaded query={detail}>{(latest) => <Detail job={latest} />}</Loaded>
    </Dialog>
  );
}

function Detail({ job }: { job: JobDetail }): ReactElement {
  const dialogs = useDialogs();
  const { study } = job;
  return (
    <Stack gap="sm">
      <Facts
        layout="list"
        items={{
          Patient: study && (
            <b>
              <PersonName name={study.patientName} />
            </b>
          ),
          ID: study?.patientId,
          Study: study && (
            <Anchor component={Link} href={studyHref(study.id)} onClick={dialogs.close}>
              {study.description || 'Open the study'}
            </Anchor>
          ),
          'Study UID': job.studyUid,
          Started: `${formatInstant(job.createdAt, 'seconds')} by ${job.startedBy}`,
          Updated: formatInstant(job.updatedAt, 'seconds'),
          State: <JobProgress job={job} />,
          Message: job.message && <JobNews job={job} />,
        }}
      />
      <Group gap="xs" justify="flex-end">
        <JobButtons job={job} cancelLabel="Cancel job" />
      </Group>
      {job.problems.length > 0 && (
        <Panel
          title="Objects with a problem"
          hint={job.problems.length >= MOST_PROBLEMS ? `The first ${MOST_PROBLEMS}` : undefined}
        >
          <DataTable
            label="Objects with a problem"
            rows={job.problems.map((problem, index) => ({ ...problem, index }))}
            columns={COLUMNS}
            keyOf={({ index }) => index}
            empty={null}
          />
        </Panel>
      )}
    </Stack>
  );
}
