import { Box, Group, Stack, Text, Title, UnstyledButton } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { queries } from '../../api/queries.js';
import { formatRecent } from '../../format/dates.js';
import { useDialogs } from '../../ui/dialogs.js';
import { ErrorNotice } from '../../ui/ErrorNotice.js';
import { JobDialog } from '../jobs/JobDialog.js';
import { JobNews } from '../jobs/JobNews.js';
import { JobProgress } from '../jobs/JobProgress.js';
import { jobTitle } from '../jobs/words.js';
import classes from './study.module.css';

/** Most studies have none, and then the series keep the room. */
export function StudyJobs({ studyId }: { studyId: number }): ReactNode {
  const dialogs = useDialogs();
  const { data, error, refetch } = useQuery(queries.jobs({ studyId, limit: 10, offset: 0 }));
  if (error && !data) return <ErrorNotice error={error} onRetry={() => void refetch()} />;
  if (!data?.items.length) return null;
  return (
    <section className={classes.jobs} aria-label="Recent jobs">
      <Title order={3} px={10} py={6}>
        Recent jobs
      </Title>
      {data.items.map((job) => (
        <UnstyledButton key={job.id} onClick={() => dialogs.open(<JobDialog job={job} />)}>
          <Stack gap={2}>
            <Text size="xs">{jobTitle(job)}</Text>
            <Group gap={6} wrap="nowrap" align="flex-start">
              <Box flex={1} miw={0}>
                <JobProgress job={job} />
              </Box>
              <Text size="xs" c="dimmed">
                {formatRecent(job.createdAt, new Date())}
              </Text>
            </Group>
            {job.state !== 'done' && <JobNews job={job} lines={2} />}
          </Stack>
        </UnstyledButton>
      ))}
    </section>
  );
}
