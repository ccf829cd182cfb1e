import type { Query, QueryClient } from '@tanstack/react-query';

/**
 * Returns a function that fetches a topic's queries again, or those of every topic when given none. A burst of calls
 * costs one round of requests at a time, with `pauseMs` between rounds.
 */
export function createRefresher(client: QueryClient, pauseMs: number): (topic?: string) => void {
  const stale = new Set<string | undefined>();
  let running = false;

  async function run(): Promise<void> {
    running = true;
    while (stale.size > 0) {
      const topics = new Set(stale);
      stale.clear();
      const predicate = (query: Query): boolean =>
        topicsOf(query).some((topic) => topics.has(topic) || topics.has(undefined));
      // A request that is already under way may have been answered before the change, so another round follows it.
      if (client.isFetching({ predicate }) > 0) topics.forEach((topic) => stale.add(topic));
      await client.invalidateQueries({ predicate }, { cancelRefetch: false });
      await new Promise((resume) => setTimeout(resume, pauseMs));
    }
    running = false;
  }

  return (topic) => {
    stale.add(topic);
    if (!running) void run();
  };
}

function topicsOf(query: Query): string[] {
  return (query.meta?.topics as string[] | undefined) ?? [];
}
