import { useEffect, useState } from 'react';
import type { StudySummary } from '../../../server/contract/archive.js';

const HIGHLIGHT_MS = 4000;

/**
 * Tells which studies have just gained objects. The first answer to each `search` sets the mark, so that a change of
 * filter highlights nothing, and only the server's clock is used.
 */
export function useArrivals(search: string, studies: StudySummary[] | undefined): (study: StudySummary) => boolean {
  const newest = studies?.reduce((latest, { receivedAt }) => (receivedAt > latest ? receivedAt : latest), '');
  const [seen, setSeen] = useState<{ search: string; upTo: string }>();
  if (newest !== undefined && seen?.search !== search) setSeen({ search, upTo: newest });

  useEffect(() => {
    if (newest === undefined) return;
    const timer = setTimeout(() => setSeen({ search, upTo: newest }), HIGHLIGHT_MS);
    return () => clearTimeout(timer);
  }, [search, newest]);

  return ({ receivedAt }) => seen?.search === search && receivedAt > seen.upTo;
}
