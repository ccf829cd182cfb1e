import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { newUid } from '../../server/dicom/uid.js';
import { photopeak, spawnServer } from '../support/cli.js';
import { ACTION, COMMITMENT, ask, committer, readReport, takeCall } from '../support/committing.js';
import { takeReport, transaction } from '../support/committing.js';
import { flipped } from '../support/encoded.js';
import { register, storeSeries, storedPath } from '../support/querying.js';
import { FIELD, UID, associate, call, listenAsPeer } from '../support/raw-peer.js';
import { camera, sample, send } from '../support/receiving.js';
import { startTestServer } from '../support/server.js';
import { tempDir } from '../support/tools.js';

const server = await startTestServer();
const { instances } = await storeSeries(server, 3);
const success = (uid: string, committed = instances) => ({ uid, eventType: 1, committed, failed: [] });
let devices = 0;

async function device(details: object = {}, syntaxes?: string[]) {
  const [listener, title] = [await listenAsPeer(), `CAMERA${++devices}`];
  await register(server, title, { port: listener.port, ...details });
  const jobs = async (): Promise<{ peer: string; state: string; message: string }[]> =>
    (await server.api('/jobs?limit=100')).items.filter((job: { peer: string }) => job.peer === title);
  const outcomes = () =>
    vi.waitUntil(
      async () => {
        const found = await jobs();
        const over = found.every(({ state }) => state === 'done' || state === 'failed');
        return over && found.map(({ state, message }) => `${state}: ${message}`);
      },
      { timeout: 20_000 },
    );
  return { listener, jobs, outcomes, peer: await committer(server.dicomPort, title, syntaxes) };
}

// Side by side, since several of them have to sit out the server's waits.
describe.concurrent('the report', () => {
  it.each([[[UID.big, UID.explicit, UID.implicit]], [[UID.big]]])(
    'comes on the same association for each image of a JETStream that offers %j',
    async (syntaxes) => {
      const { peer, outcomes } = await device({ port: null }, syntaxes);
      for (const instance of instances) {
        const uid = await ask(peer, [instance]);
        expect(await takeReport(peer)).toEqual(success(uid, [instance]));
      }
      await peer.release();
      expect(await outcomes()).toEqual(Array(3).fill('done: Reported 1 of 1 object committed, on its own association'));
    },
  );

  it('comes for each of several requests that are made without waiting', async () => {
    const { peer } = await device({ port: null });
    const [uids, reports] = [instances.map(() => newUid()), [] as object[]];
    for (const [at, uid] of uids.entries()) await peer.send(ACTION, transaction(peer, uid, [instances[at]!]));
    while (reports.length < 3) {
      const message = await peer.receive();
      if (message.field! & FIELD.response) continue;
      reports.push(readReport(peer, message));
      await peer.respond(message);
    }
    expect(reports).toEqual(expect.arrayContaining(uids.map((uid, at) => success(uid, [instances[at]!]))));
  });

  it.each(['auto', 'same'])('comes on the association of a caller that stays, set to %s', async (commitReport) => {
    const { peer, listener, outcomes } = await device({ commitReport });
    const uid = await ask(peer, instances);
    expect(await takeReport(peer)).toEqual(success(uid));
    expect(await outcomes()).toEqual(['done: Reported 3 of 3 objects committed, on its own association']);
    expect(listener.connectionCount()).toBe(0);
  });

  it.each(['release', 'abort', 'drop'] as const)("comes on a new association after an NM 530c's %s", async (leave) => {
    const { peer, listener, outcomes } = await device({}, [UID.implicit]);
    const uid = await ask(peer, instances);
    await peer[leave]();
    expect(await takeCall(listener)).toEqual(success(uid));
    expect(await outcomes()).toEqual(['done: Reported 3 of 3 objects committed, on a new association']);
  });

  it('comes only on a new association for a device pinned to that, though it stays', async () => {
    const { peer, listener } = await device({ commitReport: 'new' });
    const uid = await ask(peer, instances);
    expect(await takeCall(listener)).toEqual(success(uid));
    await peer.release();
  });

  it('comes again on a new association when the caller refuses it', async () => {
    const { peer, listener } = await device();
    const uid = await ask(peer, instances);
    await takeReport(peer, 0x0211);
    expect(await takeCall(listener)).toEqual(success(uid));
  });

  it('comes on a new association when the caller stays silent, and no more on the old one', async () => {
    const { peer, listener, outcomes } = await device();
    const uids = [await ask(peer, instances)];
    const unanswered = await peer.receive();
    uids.push(await ask(peer, instances));
    const reports = [await takeCall(listener), await takeCall(listener)];
    expect(reports).toEqual(expect.arrayContaining(uids.map((uid) => success(uid))));
    expect(await outcomes()).toEqual(Array(2).fill(expect.stringContaining('on a new association')));
    await peer.respond(unanswered);
    const next = await ask(peer, instances);
    expect(await takeReport(peer)).toEqual(success(next));
  });

  it.each([
    [{ port: null }, 'it has no port'],
    [{ commitReport: 'same' }, 'take reports only there'],
  ])('fails with the reason when a device with %j leaves', async (details, why) => {
    const { peer, listener, outcomes } = await device(details);
    await ask(peer, instances);
    await peer.abort();
    expect(await outcomes()).toEqual([expect.stringMatching(new RegExp(`^failed: .*${why}`))]);
    expect(listener.connectionCount()).toBe(0);
  });

  it('is tried again when the device is busy', async () => {
    const { peer, listener } = await device();
    const uid = await ask(peer, instances);
    await peer.release();
    await (await listener.nextCaller()).reject(2, 3, 2);
    expect(await takeCall(listener)).toEqual(success(uid));
  });

  it('survives SIGKILL and a restart', async () => {
    const [data, listener, image] = [tempDir(), await listenAsPeer(), sample()];
    await photopeak(['device', 'add', 'NM530C', '--host', '127.0.0.1', '--port', `${listener.port}`, '--data', data]);
    const first = await spawnServer(data);
    await send(await camera(first.dicomPort), image);
    const peer = await committer(first.dicomPort, 'NM530C');
    const uid = await ask(peer, [image.instance]);
    await peer.release();
    await listener.nextCaller();
    first.child.kill('SIGKILL');
    await first.exited;
    await spawnServer(data);
    expect(await takeCall(listener)).toEqual(success(uid, [image.instance]));
  });
});

describe('what is not held intact', () => {
  it('is failed with its reason, beside what is', async () => {
    const series = await storeSeries(server, 5);
    const paths = await Promise.all(series.instances.map((instance) => storedPath(server, instance)));
    writeFileSync(paths[1]!, flipped(readFileSync(paths[1]!), -1));
    writeFileSync(paths[2]!, flipped(readFileSync(paths[2]!), 129));
    rmSync(paths[3]!);
    const open = server.ctx.store.open.bind(server.ctx.store);
    const failingDisk = vi
      .spyOn(server.ctx.store, 'open')
      .mockImplementation((key) =>
        paths[4]!.endsWith(key) ? Promise.reject(Object.assign(new Error('i/o error'), { code: 'EIO' })) : open(key),
      );
    const { peer, outcomes } = await device({ port: null });
    const uid = await ask(peer, ['1.2.3', ...series.instances]);
    expect(await takeReport(peer)).toEqual({
      uid,
      eventType: 2,
      committed: [series.instances[0]],
      failed: [['1.2.3', 0x0112], ...series.instances.slice(1).map((instance) => [instance, 0x0110])],
    });
    failingDisk.mockRestore();
    expect(await outcomes()).toEqual([expect.stringContaining('Reported 1 of 6 objects committed')]);
    expect(server.logged.join()).toContain('fails its checksum');
    expect(server.logged.join()).not.toContain('Phantom');
  });

  it('includes an instance of another class', async () => {
    const { peer } = await device({ port: null });
    await ask(peer, [instances[0]!], '1.2.840.10008.5.1.4.1.1.7');
    expect(await takeReport(peer)).toMatchObject({ eventType: 2, committed: [], failed: [[instances[0], 0x0119]] });
  });

  it('includes an instance whose file retention has dropped', async () => {
    const [uid] = (await storeSeries(server, 1)).instances as [string];
    await server.ctx.db.updateTable('instances').set({ offline: 1 }).where('uid', '=', uid).execute();
    const { peer } = await device({ port: null });
    await ask(peer, [uid]);
    expect(await takeReport(peer)).toMatchObject({ committed: [], failed: [[uid, 0x0112]] });
  });

  it('includes a UID that two objects have, when either is damaged', async () => {
    const [SOPInstanceUID] = (await storeSeries(server, 1)).instances as [string];
    const first = await storedPath(server, SOPInstanceUID);
    await storeSeries(server, 1, { SOPInstanceUID, SeriesNumber: 0 });
    rmSync(first);
    const { peer } = await device({ port: null });
    await ask(peer, [SOPInstanceUID]);
    expect(await takeReport(peer)).toMatchObject({ committed: [], failed: [[SOPInstanceUID, 0x0110]] });
  });
});

it.each([
  ['another instance', { requestedInstance: '1.2.3' }, '1.2', instances, 0x0112],
  ['another action', { actionType: 2 }, '1.2', instances, 0x0123],
  ['another operation', { field: FIELD.nSet }, '1.2', instances, 0x0211],
  ['no Transaction UID', {}, '', instances, 0x0115],
  ['no references', {}, '1.2', [], 0x0115],
  ['a reference without its UID', {}, '1.2', [...instances, ''], 0x0115],
  ['no data set', {}, '1.2', undefined, 0x0115],
])('refuses a request with %s, and queues nothing', async (_, changes, uid, references, status) => {
  const { peer, jobs } = await device();
  const replies = await peer.request({ ...ACTION, ...changes }, references && transaction(peer, uid, references));
  expect(replies).toMatchObject([{ status, errorComment: expect.any(String) }]);
  expect(await jobs()).toEqual([]);
});

it('takes no request from a stranger or a device that may not ask, even on a context for reporting', async () => {
  await register(server, 'BARRED', { allow: ['store'] });
  const contexts = [{ sopClass: COMMITMENT }];
  for (const calling of ['STRANGER', 'BARRED'])
    expect((await call(server.dicomPort, { calling, contexts })).rejection).toMatchObject({ reason: 3 });
  const roles = [{ sopClass: COMMITMENT, user: true, provider: true }];
  const peer = await associate(server.dicomPort, { calling: 'BARRED', contexts, roles });
  expect(await peer.request(ACTION, transaction(peer, '1.2', instances))).toMatchObject([{ status: 0x0124 }]);
});
