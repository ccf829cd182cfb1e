import { Anchor, Box, Button, Group, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import Link from 'next/link';
import type { ReactElement } from 'react';
import { queries } from '../../api/queries.js';
import { formatCount, formatNumber } from '../../format/numbers.js';
import { JobButtons } from '../jobs/JobButtons.js';
import { JobNews } from '../jobs/JobNews.js';
import { JobProgress } from '../jobs/JobProgress.js';
import { studyHref } from '../studies/links.js';
import type { Row } from './rows.js';

interface HoldingProps {
  row: Row;
  /** Of the fetch of this row. */
  jobId: number | undefined;
  /** A fetch of the study or of any of its series has begun, so what the search said we hold is out of date. */
  isChanging: boolean;
  onFetch: () => void;
}

/** What we hold of a row, or how its fetch is going. */
export function Holding({ row, jobId, isChanging, onFetch }: HoldingProps): ReactElement {
  const { data: job } = useQuery({ ...queries.job(jobId ?? 0), enabled: jobId !== undefined });
  const held = useHeld(row, isChanging);

  if (job && job.state !== 'done' && job.state !== 'cancelled') {
    return (
      <>
        <Group gap={6} wrap="nowrap">
          <Box flex={1} miw={0}>
            <JobProgress job={job} />
          </Box>
          <JobButtons job={job} />
        </Group>
        {(job.attempts > 0 || job.state === 'failed') && <JobNews job={job} lines={4} />}
      </>
    );
  }

  const { instanceCount: offered } = row.series ?? row.study;
  const isWhole = held !== undefined && (offered === null ? job?.state === 'done' : held.count >= offered);
  const href = held?.href ?? (job?.study ? studyHref(job.study.id) : undefined);
  return (
    <Group gap="xs" wrap="nowrap" justify="flex-end" mih={26}>
      <Text size="xs" flex={1} c={isWhole ? 'teal.3' : held ? 'yellow.4' : 'dimmed'}>
        {held ? heldWords(held.count, offered) : job?.state === 'done' ? job.message : 'Not here'}
      </Text>
      {href && (
        <Anchor component={Link} href={href} prefetch={false} size="xs">
          Open
        </Anchor>
      )}
      {!isWhole && (
        <Button variant="default" h={26} px={10} tabIndex={-1} onClick={onFetch}>
          Fetch
        </Button>
      )}
    </Group>
  );
}

function useHeld({ study, series }: Row, isChanging: boolean): { count: number; href: string } | undefined {
  const search = queries.studies({ text: study.uid, order: 'received', limit: 10, offset: 0 });
  const found = useQuery({ ...search, enabled: isChanging }).data?.items;
  const local = found?.find(({ uid, patient }) => uid === study.uid && patient.id === study.patient.id) ?? study.local;
  const { data: detail } = useQuery({ ...queries.study(local?.id ?? 0), enabled: Boolean(series && local) });
  if (!local) return undefined;
  if (!series) return { count: local.instanceCount, href: studyHref(local.id) };
  const own = detail?.series.find(({ uid }) => uid === series.uid);
  return own && { count: own.instanceCount, href: `${studyHref(local.id)}&series=${own.id}` };
}

function heldWords(count: number, offered: number | null): string {
  if (offered === null) return `${formatCount(count, 'object')} here`;
  return count >= offered ? 'All here' : `${formatNumber(count)} of ${formatNumber(offered)} here`;
}
