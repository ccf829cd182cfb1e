import { hostname } from 'node:os';
import { expect, it } from 'vitest';
import { startTestServer, type TestServer } from '../support/server.js';
import { addScripted, drain, finished, jobWhen, jobsOf, sendStudy, storeStudy, until } from '../workflow/network.js';
import { enqueue, timeIn } from '../../server/jobs/queue.js';
import { addItems } from '../../server/jobs/items.js';
import { pruneJobs } from '../../server/jobs/runner.js';

const slowly = (ms: number) => () => new Promise<number>((resolve) => setTimeout(resolve, ms, 0));
const change = (server: TestServer, id: number, fields: object) =>
  server.ctx.db.updateTable('jobs').set(fields).where('id', '=', id).execute();

/** A send that another runner is at work on. */
async function heldJob(server: TestServer, owner: string) {
  const [study, { peer, device }] = [await storeStudy(server), await addScripted(server)];
  const job = { kind: 'send', device, startedBy: 'test', payload: { commit: false }, delayMs: 600_000 } as const;
  const id = await enqueue(server.ctx.db, job);
  await addItems(
    server.ctx.db,
    id,
    study.ids.map((one) => ({ id: one, sha256: '' })),
  );
  await change(server, id, { state: 'running', owner });
  return { id, study, peer, device };
}

it('shares one queue between two runners: each object goes once, and each device gets one job at a time', async () => {
  const one = await startTestServer();
  const other = await startTestServer({ data: one.dataDir });
  let [open, most] = [0, 0];
  const { peer, device } = await addScripted(one, {
    answer: () => ((most = Math.max(most, ++open)), slowly(20)().finally(() => open--)),
  });
  const studies = [];
  for (let count = 0; count < 12; count++) studies.push(await storeStudy(one));
  for (const study of studies) await sendStudy(one, device, study);
  await drain(one, { ...other, api: one.api });
  expect(peer.uids()).toEqual(studies.flatMap(({ uids }) => uids));
  expect(most).toBe(1);
});

it('leaves a leased job and its lane alone, and takes both when the lease has run out', async () => {
  const server = await startTestServer();
  const { id, study, peer, device } = await heldJob(server, 'elsewhere 1 a');
  const behind = await sendStudy(server, device, study);
  await finished(server, sendStudy(server, (await addScripted(server)).device, study));
  expect(peer.callers).toEqual([]);
  await change(server, id, { run_at: timeIn(-60_000) });
  for (const job of [id, behind]) expect((await finished(server, job)).state).toBe('done');
});

it('stops a job whose lease another runner has taken, and writes nothing over it', async () => {
  const server = await startTestServer();
  const { peer, device } = await addScripted(server, { answer: slowly(200) });
  const id = await sendStudy(server, device, await storeStudy(server, 50));
  await until(() => peer.requests.length);
  await change(server, id, { owner: 'elsewhere 1 a', message: 'Theirs' });
  await until(() => peer.callers[0]!.ending);
  await finished(server, sendStudy(server, (await addScripted(server)).device, await storeStudy(server)));
  expect(peer.requests.length).toBeLessThan(50);
  expect(await server.api(`/jobs/${id}`)).toMatchObject({ state: 'running', message: 'Theirs' });
});

it('takes over at its start from a dead process, but not from a live one', async () => {
  const before = await startTestServer();
  // No system gives out a process id this high.
  const [dead, live] = [
    await heldJob(before, `${hostname()} 99999999 a`),
    await heldJob(before, `${hostname()} ${process.pid} a`),
  ];
  await startTestServer({ data: before.dataDir });
  expect((await finished(before, dead.id)).state).toBe('done');
  expect(live.peer.callers).toEqual([]);
});

it('finishes its object at a graceful stop, and goes on from the next after a restart', async () => {
  const server = await startTestServer();
  const study = await storeStudy(server, 50);
  const { peer, device } = await addScripted(server, { answer: slowly(200) });
  const id = await sendStudy(server, device, study);
  await jobWhen(server, id, ({ done }) => done > 0);
  const headers = { Authorization: `Bearer ${await server.token()}` };
  await server.stop(10_000);
  expect(peer.callers[0]!.ending).toBe('released');
  expect(peer.requests.length).toBeLessThan(50);

  peer.script = {};
  const again = await startTestServer({ data: server.dataDir });
  const api = async (path: string) => (await again.fetch(`/api${path}`, { headers })).json();
  expect(await finished({ api }, id)).toMatchObject({ state: 'done', done: 50, attempts: 0 });
  expect(peer.uids()).toEqual(study.uids);
});

it('clears away old finished jobs, but no failed or open one', async () => {
  const server = await startTestServer();
  for (const state of ['done', 'cancelled', 'failed', 'waiting']) {
    const id = await enqueue(server.ctx.db, { kind: 'send', startedBy: 'test', delayMs: 600_000 });
    await change(server, id, { state, updated_at: timeIn(-31 * 86_400_000) });
  }
  await pruneJobs(server.ctx.db);
  expect((await jobsOf(server)).map(({ state }) => state)).toEqual(['failed', 'waiting']);
});
