import { setImmediate as tick } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { RequestError } from '../../web/api/request-error.js';
import { UploadQueue, type Picked } from '../../web/features/upload/queue.js';

const STORED = { outcome: 'stored', studyId: 1, conflicted: false } as const;
const file = new Blob(['0123456789']);
const filesOf = (count: number): Picked[] => Array.from({ length: count }, (_, index) => ({ path: `f${index}`, file }));

it('sends thirty thousand files once each, three at a time', async () => {
  const sent = new Set<string>();
  let open = 0;
  let mostOpen = 0;
  const queue = new UploadQueue(async ({ path }) => {
    mostOpen = Math.max(mostOpen, ++open);
    await tick();
    open--;
    sent.add(path);
    return STORED;
  });
  await queue.add(filesOf(30_000));

  await expect.poll(() => queue.progress().state).toBe('finished');
  expect(queue.progress()).toMatchObject({ doneFiles: 30_000, sentBytes: 300_000, outcomes: { stored: 30_000 } });
  expect([sent.size, mostOpen]).toEqual([30_000, 3]);
});

it('counts bytes in flight, and cancels without calling the rest skipped', async () => {
  let started = 0;
  const queue = new UploadQueue((_, onProgress, signal) => {
    started++;
    onProgress(4);
    return new Promise((_done, fail) => signal.addEventListener('abort', () => fail(new Error('aborted'))));
  });
  await queue.add(filesOf(10));
  expect(queue.progress()).toMatchObject({ state: 'running', sentBytes: 12, totalBytes: 100 });

  queue.cancel();
  await tick();
  expect(queue.progress()).toMatchObject({ state: 'cancelled', doneFiles: 0, skipped: [] });
  expect(started).toBe(3);
});

it('tries again only the files that failed through no fault of their own', async () => {
  let isFull = true;
  const queue = new UploadQueue(async ({ path }) => {
    if (path === 'f0') throw new RequestError(422, 'Not DICOM');
    if (isFull) throw new RequestError(507, 'No disk space');
    return STORED;
  });
  await queue.add(filesOf(3));
  await expect.poll(() => queue.progress()).toMatchObject({ state: 'finished', doneFiles: 3, retryable: 2 });

  isFull = false;
  queue.retry();
  await expect
    .poll(() => queue.progress())
    .toMatchObject({
      state: 'finished',
      doneFiles: 3,
      sentBytes: 30,
      outcomes: { stored: 2 },
      skipped: [{ path: 'f0', reason: 'Not DICOM' }],
    });
});
