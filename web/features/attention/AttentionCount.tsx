import { Badge } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { queries } from '../../api/queries.js';
import { useHasRole } from '../session/user.js';

/** Lists have no totals, so the count is that of one page. */
const MOST = 99;
const PAGE = { limit: MOST + 1, offset: 0 };

/** Counts both lists, or `only` one. */
export function AttentionCount({ only }: { only?: 'conflicts' | 'set-aside' }): ReactNode {
  const isAdmin = useHasRole('admin');
  const conflicts = useQuery(queries.conflicts(PAGE)).data?.items.length ?? 0;
  const setAside = useQuery({ ...queries.setAside(PAGE), enabled: isAdmin }).data?.items.length ?? 0;
  const count = (only === 'set-aside' ? 0 : conflicts) + (only === 'conflicts' ? 0 : setAside);
  if (count === 0) return null;
  return (
    <Badge color="yellow" px={6} flex="none" style={{ cursor: 'inherit' }}>
      {count > MOST ? `${MOST}+` : count}
    </Badge>
  );
}
