import { setImmediate as tick } from 'node:timers/promises';
import { QueryClient, QueryObserver } from '@tanstack/react-query';
import { expect, it, onTestFinished } from 'vitest';
import { createRefresher } from '../../web/api/refresher.js';

/** A query on screen whose requests the test answers. */
function watch(client: QueryClient, topics: string[]) {
  const requests: ((answer: string) => void)[] = [];
  const queryFn = () => new Promise<string>((answer) => requests.push(answer));
  const observer = new QueryObserver(client, { queryKey: topics, queryFn, meta: { topics } });
  onTestFinished(observer.subscribe(() => undefined));
  return { requests, shown: () => observer.getCurrentResult().data };
}

it('asks again when a change is announced while the first request is under way', async () => {
  const client = new QueryClient();
  const studies = watch(client, ['studies']);
  createRefresher(client, 0)('studies');
  studies.requests[0]?.('before the change');

  await expect.poll(() => studies.requests.length).toBe(2);
  studies.requests[1]?.('after the change');
  await expect.poll(studies.shown).toBe('after the change');
});

it('answers a burst with one request at a time, for its own topic only', async () => {
  const client = new QueryClient();
  const [studies, devices] = [watch(client, ['studies']), watch(client, ['devices'])];
  for (const { requests } of [studies, devices]) requests[0]?.('first');
  await tick();

  const refresh = createRefresher(client, 0);
  for (let event = 0; event < 1000; event++) refresh('studies');
  await tick();
  expect([studies.requests.length, devices.requests.length]).toEqual([2, 1]);
});
