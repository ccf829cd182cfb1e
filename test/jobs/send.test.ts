import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { storedPath } from '../support/archive.js';
import { flipped } from '../support/encoded.js';
import { NM_CLASS, makeObject, makeSeries } from '../support/objects.js';
import { UID, type RawPeer } from '../support/raw-peer.js';
import { startTestServer } from '../support/server.js';
import { freePort } from '../support/tools.js';
import {
  addDevice,
  addScripted,
  drain,
  finished,
  jobWhen,
  outcome,
  retry,
  scriptedPeer,
  sendStudy,
  storeObjects,
  storeStudy,
  until,
} from '../workflow/network.js';

const server = await startTestServer();
const impatient = await startTestServer({ idleTimeout: 1, associationTimeout: 1 });
const setAttempts = (id: number, attempts: number) =>
  server.ctx.db.updateTable('jobs').set({ attempts, run_at: '' }).where('id', '=', id).execute();

describe.concurrent('the status of one object among three', () => {
  it.for([
    [0xa700, 'waiting', 'out of resources (A700)'],
    [0xa7ff, 'waiting', 'out of resources (A7FF)'],
    [0xc123, 'waiting', 'cannot understand the object (C123)'],
    [0xa900, 'failed', 'does not suit the SOP class (A900)'],
    [0xb007, 'failed', 'does not suit the SOP class (B007)'],
    [0x0122, 'failed', 'not supported (0122)'],
    [0x7777, 'failed', 'Unknown status (7777)'],
    [0xb000, 'done', 'some attributes changed (B000)'],
    [0xb006, 'done', 'some attributes discarded (B006)'],
  ] as const)('$2 leaves the job $1', async ([status, state, words], { expect }) => {
    const study = await storeStudy(server, 3);
    const odd = study.uids[1];
    const { peer, device } = await addScripted(server, {
      answer: ({ sopInstance }) => (sopInstance === odd ? status : 0),
    });
    const job = await outcome(server, sendStudy(server, device, study));
    const note = expect.stringContaining(words);
    expect(job).toMatchObject({ state, message: note, total: 3, problems: [{ sopInstanceUid: odd, note }] });
    expect(peer.uids().slice(0, 3)).toEqual(study.uids);
    if (state === 'done') return;

    peer.script = {};
    if (state === 'failed') await retry(server, job.id);
    expect(await finished(server, job.id)).toMatchObject({
      state: 'done',
      done: 3,
      message: 'Sent 3 objects',
      problems: [],
    });
    expect(new Set(peer.uids().slice(3))).toEqual(new Set([odd]));
  });
});

describe.concurrent('trouble with the association', () => {
  const midObject = (then: (peer: RawPeer) => unknown) => async (peer: RawPeer) => {
    await peer.accept();
    await peer.nextPdu();
    await then(peer);
  };
  const forEver = () => new Promise<void>(() => undefined);
  it.for([
    ['a permanent rejection', (peer: RawPeer) => peer.reject(1, 1, 7), 'failed', /rejected.*title/i],
    ['a transient rejection', (peer: RawPeer) => peer.reject(2, 3, 2), 'waiting', /rejected/],
    ['a refused class', (peer: RawPeer) => peer.accept(() => 3), 'failed', /does not accept Nuclear Medicine/],
    ['no answer to the proposal', forEver, 'waiting', /within 1 s/],
    ['an abort in mid-object', midObject((peer) => peer.abort()), 'waiting', /aborted|connection/],
    ['a cut in mid-object', midObject((peer) => peer.drop()), 'waiting', /connection|closed/],
    ['a stall in mid-object', midObject(forEver), 'waiting', /silent for 1 s/],
  ] as const)('%s, and then the object goes whole', async ([, greet, state, words], { expect }) => {
    const study = await storeStudy(impatient, 1, { Rows: 1024, Columns: 512, NumberOfFrames: 2 });
    const { peer, device } = await addScripted(impatient, { greet });
    const job = await outcome(impatient, sendStudy(impatient, device, study));
    expect(job).toMatchObject({ state, done: 0, message: expect.stringMatching(words) });
    peer.script = {};
    if (state === 'failed') await retry(impatient, job.id);
    expect(await finished(impatient, job.id)).toMatchObject({ state: 'done', done: 1 });
    expect(peer.requests.at(-1)!.data!.length).toBeGreaterThan(2 << 20);
  });
});

describe('sending', () => {
  it('backs off further after each failure, up to a minute, and bears with a peer that starts badly', async () => {
    const port = await freePort();
    const id = await sendStudy(server, await addDevice(server, { port }), await storeStudy(server));
    expect((await outcome(server, id)).message).toContain('nothing listens there');
    for (const [before, seconds] of [
      [3, 8],
      [4, 16],
      [50, 60],
    ] as const) {
      await setAttempts(id, before);
      const job = await jobWhen(server, id, ({ attempts }) => attempts > before);
      expect(Math.round((Date.parse(job.nextRunAt!) - Date.parse(job.updatedAt)) / 1000)).toBe(seconds);
    }

    await scriptedPeer({ answer: () => 0xc000 }, port);
    await setAttempts(id, 60);
    expect((await jobWhen(server, id, ({ attempts }) => attempts > 60)).state).toBe('waiting');
    await drain(server);
    expect(await finished(server, id)).toMatchObject({
      state: 'failed',
      message: expect.stringMatching(/^Gave up.*C000/),
    });
  });

  it('gets the others past an object that makes the peer abort', async () => {
    const study = await storeStudy(server, 3);
    const { peer, device } = await addScripted(server, {
      answer: ({ sopInstance }, caller) => (sopInstance === study.uids[0] ? caller.abort() : 0),
    });
    const { id } = await outcome(server, sendStudy(server, device, study));
    const job = await jobWhen(server, id, ({ attempts }) => attempts > 1);
    expect(job).toMatchObject({ done: 2, problems: [{ sopInstanceUid: study.uids[0] }] });
    expect(new Set(peer.uids())).toEqual(new Set(study.uids));
    await server.api(`/jobs/${id}/cancel`, 'POST');
  });

  it('sends the rest when a class is refused or a file is missing, and names what did not go', async () => {
    const objects = makeSeries(3);
    const [StudyInstanceUID] = objects[0]!['0020000D']!.Value as string[];
    const other = makeObject({ StudyInstanceUID, SOPClassUID: '1.2.840.10008.5.1.4.1.1.7' });
    const study = await storeObjects(server, [...objects, other]);
    rmSync(await storedPath(server, study.ids[0]!));
    const { peer, device } = await addScripted(server, {
      greet: (caller) =>
        caller.accept(({ sopClass, syntaxes }) =>
          sopClass !== NM_CLASS ? 3 : syntaxes.find((uid) => uid === UID.implicit),
        ),
    });
    const job = await outcome(server, sendStudy(server, device, study));
    expect(job).toMatchObject({ state: 'failed', done: 2, message: expect.stringContaining('2 of 4 objects') });
    expect(job.problems.map((problem) => problem.sopInstanceUid)).toEqual([study.uids[0], study.uids[3]]);
    expect(peer.uids()).toEqual(study.uids.slice(1, 3));
  });

  it('never completes an object whose file proves damaged half-way, and sends the others', async () => {
    const study = await storeStudy(server, 3, { Rows: 1024, Columns: 512, NumberOfFrames: 2 });
    const path = await storedPath(server, study.ids[1]!);
    const file = readFileSync(path);
    writeFileSync(path, flipped(file, file.length - 1));
    const { peer, device } = await addScripted(server);
    const job = await outcome(server, sendStudy(server, device, study));
    expect(job).toMatchObject({ state: 'failed', done: 2, message: expect.stringContaining('checksum') });
    expect(peer.uids()).toEqual([study.uids[0], study.uids[2]]);
  });

  it('cancels a running job after its object and a waiting one before it calls, and a retry does what is left', async () => {
    const [first, second] = [await storeStudy(server, 50), await storeStudy(server)];
    const { peer, device } = await addScripted(server, {
      answer: () => new Promise((resolve) => setTimeout(resolve, 200, 0)),
    });
    const [running, waiting] = [await sendStudy(server, device, first), await sendStudy(server, device, second)];
    await jobWhen(server, running, ({ state, done }) => state === 'running' && done > 0);
    for (const id of [waiting, running]) await server.api(`/jobs/${id}/cancel`, 'POST');
    expect(await until(() => peer.callers[0]!.ending)).toBe('released');
    expect(peer.requests.length).toBeLessThan(50);
    for (const id of [waiting, running])
      expect(await finished(server, id)).toMatchObject({
        state: 'cancelled',
        message: expect.stringContaining('test admin'),
      });
    await until(
      async () =>
        (
          await server.ctx.db
            .selectFrom('job_items')
            .select('state')
            .where('job_ref', '=', running)
            .where('state', '=', 'done')
            .execute()
        ).length === peer.requests.length,
    );

    peer.script = {};
    expect(await finished(server, retry(server, running))).toMatchObject({ state: 'done', done: 50 });
    expect(peer.uids()).toEqual(first.uids);
    await expect(retry(server, running)).rejects.toThrow('409');
    await expect(server.api(`/jobs/${running}/cancel`, 'POST')).rejects.toThrow('409');
  });

  it.each([
    ['device', 'failed', 'no longer registered'],
    ['study', 'done', 'have been deleted'],
  ])('says so when the %s is removed meanwhile', async (what, state, words) => {
    const [study, device] = [await storeStudy(server), await addDevice(server, { port: await freePort() })];
    const { id } = await outcome(server, sendStudy(server, device, study));
    await server.api(what === 'device' ? `/devices/${device.id}` : `/studies/${study.id}`, 'DELETE');
    await drain(server);
    expect(await finished(server, id)).toMatchObject({
      state,
      peer: device.aeTitle,
      message: expect.stringContaining(words),
    });
  });

  it('refuses a device that cannot be called, and a viewer', async () => {
    const [study, device] = [await storeStudy(server), await addDevice(server, {})];
    await expect(sendStudy(server, device, study)).rejects.toThrow('has no DICOM port');
    for (const path of [
      `/devices/${device.id}/send`,
      '/jobs/1/retry',
      '/jobs/1/cancel',
      '/storage/retention',
      '/rules',
    ])
      expect((await server.fetch(`/api${path}`, { method: 'POST' }, 'viewer')).status).toBe(403);
  });
});
