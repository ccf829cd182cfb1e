import { Badge } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { queries } from '../../api/queries.js';

/** Lists have no totals, so the count is that of one page. */
const MOST = 99;

export function FailedJobCount(): ReactNode {
  const { data } = useQuery(queries.jobs({ state: 'failed', limit: MOST, offset: 0 }));
  if (!data?.items.length) return null;
  return (
    <Badge color="red" px={6} flex="none" title="Failed jobs" style={{ cursor: 'inherit' }}>
      {data.more ? `${MOST}+` : data.items.length}
    </Badge>
  );
}
