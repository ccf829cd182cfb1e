import { readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { STORAGE_CLASSES } from '../../server/dicom/tables/storage-classes.js';
import { newUid } from '../../server/dicom/uid.js';
import { datasetOf, flipped } from '../support/encoded.js';
import { NM_CLASS, type Fields } from '../support/objects.js';
import { PATIENT_MOVE, STUDY_GET, STUDY_MOVE, destination, failedList } from '../support/querying.js';
import { identifier, register, storeSeries, storedPath, type Habits } from '../support/querying.js';
import { FIELD, UID, associate, call, type Message } from '../support/raw-peer.js';
import { digest } from '../support/receiving.js';
import { startTestServer } from '../support/server.js';
import { freePort } from '../support/tools.js';

const server = await startTestServer();
await register(server, 'STATION');
const [three, fifty] = [await storeSeries(server, 3), await storeSeries(server, 50)];
afterEach(() => vi.restoreAllMocks());

const GET = { field: FIELD.get, sopClass: STUDY_GET };
const moveTo = (moveDestination: string, sopClass = STUDY_MOVE) => ({ field: FIELD.move, sopClass, moveDestination });
const whole = ({ study }: { study: string }) => identifier('STUDY', { StudyInstanceUID: study });
const tally = (reply: Message) => [reply.status, reply.remaining, reply.completed, reply.failed, reply.warning];
const proposal = (calling = 'STATION') => ({
  calling,
  contexts: [STUDY_MOVE, PATIENT_MOVE, STUDY_GET, NM_CLASS].map((sopClass) => ({ sopClass })),
  roles: [{ sopClass: NM_CLASS, user: false, provider: true }],
});
const station = () => associate(server.dicomPort, proposal());

async function move(keys: Buffer, habits?: Habits, sopClass?: string) {
  const target = await destination(server, habits);
  const replies = await (await station()).request(moveTo(target.title, sopClass), keys);
  return { ...target, replies, last: replies.at(-1)!, taken: target.instances() };
}

async function get(keys: Buffer, { status }: Habits = {}) {
  const [peer, objects] = [await station(), [] as Message[]];
  await peer.send(GET, keys);
  const replies = await peer.responses(async (request) =>
    peer
      .respond(request, { status: (await status?.(objects.length, peer)) ?? 0 })
      .then(() => void objects.push(request)),
  );
  return { objects, replies, last: replies.at(-1)!, taken: objects.map(({ sopInstance }) => sopInstance) };
}

describe.each([
  ['C-MOVE', move],
  ['C-GET', get],
])('%s', (operation, retrieve) => {
  it('sends the stored bytes, and counts as it goes', async () => {
    const { objects, replies } = await retrieve(whole(three));
    expect(objects.map(({ data }) => data)).toEqual(three.files.map(datasetOf));
    expect(replies.map(tally)).toEqual([
      [0xff00, 2, 1, 0, 0],
      [0xff00, 1, 2, 0, 0],
      [0, undefined, 3, 0, 0],
    ]);
    expect(replies.filter(({ data }) => data)).toEqual([]);
  });

  it.each([
    [[0, 0xa700, 0], [0xb000, undefined, 2, 1, 0], [1]],
    [[0, 0xb006, 0], [0xb000, undefined, 2, 0, 1], []],
    // As for a job, an object that does not match its class has not arrived well.
    [[0, 0xb007, 0], [0xb000, undefined, 2, 1, 0], [1]],
    [
      [0xc000, 0xa900, 0xa700],
      [0xa702, undefined, 0, 3, 0],
      [0, 1, 2],
    ],
  ])('given the statuses %j, ends with %j and lists what failed', async (statuses, expected, failed) => {
    const { last } = await retrieve(whole(three), { status: (index) => statuses[index]! });
    expect(tally(last)).toEqual(expected);
    expect(failedList(last)).toEqual(failed.map((index) => three.instances[index]));
  });

  it.each<[string, Fields]>([
    ['STUDY', {}],
    ['STUDY', { StudyInstanceUID: null, PatientID: 'PH-1' }],
    ['STUDY', { StudyInstanceUID: '*' }],
    ['STUDY', { StudyInstanceUID: ['', ''] }],
    ['SERIES', { StudyInstanceUID: three.study }],
    ['IMAGE', { StudyInstanceUID: three.study, SeriesInstanceUID: three.series, SOPInstanceUID: '2.25.*' }],
    ['PATIENT', { PatientID: 'PH-1' }],
    ['', { StudyInstanceUID: three.study }],
  ])('takes nothing without a level and its unique key (%#)', async (level, keys) => {
    const { last, taken } = await retrieve(identifier(level, keys));
    expect([last.status, taken]).toEqual([0xa900, []]);
  });

  it.each<[string, string, Fields, string[]]>([
    ['a list', 'IMAGE', { SOPInstanceUID: three.instances.slice(1) }, three.instances.slice(1)],
    ['a series, whatever other keys say', 'SERIES', { SeriesInstanceUID: three.series, Rows: 1 }, three.instances],
    ['nothing of another study', 'SERIES', { StudyInstanceUID: fifty.study, SeriesInstanceUID: three.series }, []],
    ['nothing for an unknown study', 'STUDY', { StudyInstanceUID: '1.2.3' }, []],
  ])('takes %s', async (_, level, keys, expected) => {
    const { last, taken } = await retrieve(identifier(level, keys));
    expect([last.status, last.completed, taken]).toEqual([0, expected.length, expected]);
  });

  it('tells two patients with one study UID apart by Patient ID, and audits each', async () => {
    const StudyInstanceUID = newUid();
    const one = await storeSeries(server, 1, { StudyInstanceUID, PatientID: 'ONE' });
    const two = await storeSeries(server, 1, { StudyInstanceUID, PatientID: 'TWO', PatientName: 'Other^Olga' });
    const audited = async () => (await server.api(`/audit?action=exported&text=${StudyInstanceUID}`)).items;
    expect((await retrieve(identifier('STUDY', { StudyInstanceUID, PatientID: 'TWO' }))).taken).toEqual(two.instances);
    expect(await audited()).toMatchObject([
      { actor: 'STATION', patientId: 'TWO', detail: expect.stringContaining(operation) },
    ]);
    expect((await retrieve(whole(one))).taken).toEqual([...one.instances, ...two.instances]);
    expect(await audited()).toContainEqual(expect.objectContaining({ patientId: 'ONE' }));
  });

  const flip = (path: string) => writeFileSync(path, flipped(readFileSync(path), -1));
  const failToRead = (path: string) => {
    const open = server.ctx.store.open.bind(server.ctx.store);
    vi.spyOn(server.ctx.store, 'open').mockImplementation((key) =>
      path.endsWith(key) ? Promise.reject(Object.assign(new Error('i/o error'), { code: 'EIO' })) : open(key),
    );
  };
  it.each([
    ['a small changed file', 8, flip],
    ['a large changed file', 1024, flip],
    ['a shortened file', 8, (path: string) => truncateSync(path, 500)],
    ['a missing file', 8, (path: string) => rmSync(path)],
    ['a large file on a failing disk', 1024, failToRead],
  ])('fails %s alone', async (_, size, spoil) => {
    const series = await storeSeries(server, 3, { Rows: size, Columns: size, NumberOfFrames: 2 });
    spoil(await storedPath(server, series.instances[1]!));
    const { last, objects } = await retrieve(whole(series));
    expect([tally(last), failedList(last)]).toEqual([[0xb000, undefined, 2, 1, 0], [series.instances[1]]]);
    expect(objects.map(({ data }) => digest(data))).toEqual([0, 2].map((at) => digest(datasetOf(series.files[at]!))));
  });
});

describe('C-MOVE', () => {
  it('names its originator in each C-STORE, and releases the destination', async () => {
    const { objects, callers, title } = await move(whole(three));
    expect(objects[2]).toMatchObject({ originatorTitle: 'STATION', originatorMessageId: 1 });
    expect(callers).toMatchObject([{ proposal: { calling: 'PHOTOPEAK', called: title }, ending: 'released' }]);
  });

  it('takes one patient by an exact ID only', async () => {
    const [wanted] = [
      await storeSeries(server, 1, { PatientID: 'P1' }),
      await storeSeries(server, 1, { PatientID: 'p1' }),
    ];
    const byId = (PatientID: string) => move(identifier('PATIENT', { PatientID }), {}, PATIENT_MOVE);
    expect((await byId('P1')).taken).toEqual(wanted.instances);
    for (const id of ['P?', '*', '']) expect(await byId(id)).toMatchObject({ last: { status: 0xa900 }, taken: [] });
  });

  it.each(['NOBODY', 'STATION', ''])('answers A801 for %j, which it cannot call', async (title) => {
    expect(await (await station()).request(moveTo(title), whole(three))).toMatchObject([{ status: 0xa801 }]);
  });

  it('answers A702 with the cause when the destination is down', async () => {
    await register(server, 'DOWN', { port: await freePort() });
    const [last] = await (await station()).request(moveTo('DOWN'), whole(three));
    expect([tally(last!), failedList(last!)]).toEqual([[0xa702, undefined, 0, 3, 0], three.instances]);
    expect(last!.errorComment).toContain('nothing listens there');
  });

  it('answers A702 when the destination takes no such class', async () => {
    const { last } = await move(whole(three), { choose: () => 3 });
    expect([tally(last), failedList(last)]).toEqual([[0xa702, undefined, 0, 3, 0], three.instances]);
  });

  it('counts as failed what a destination that vanishes has not acknowledged', async () => {
    const { last } = await move(whole(three), { status: (index, peer) => (index ? peer.drop().then(() => 0) : 0) });
    expect([tally(last), failedList(last)]).toEqual([[0xb000, undefined, 1, 2, 0], three.instances.slice(1)]);
  });

  it('spreads many classes over associations of at most 60 contexts', async () => {
    const [StudyInstanceUID, sent] = [newUid(), [] as string[]];
    const classes = [...STORAGE_CLASSES.keys()].filter((uid) => uid.startsWith('1.2.840.10008.5.1.4.1.1.'));
    for (const SOPClassUID of classes.slice(0, 65))
      sent.push(...(await storeSeries(server, 1, { StudyInstanceUID, SOPClassUID })).instances);
    const { last, taken, callers } = await move(whole({ study: StudyInstanceUID }));
    expect([tally(last), taken]).toEqual([[0, undefined, 65, 0, 0], sent]);
    expect(Math.max(...callers.map(({ proposal }) => proposal.contexts.length))).toBeLessThanOrEqual(60);
  });

  it.each([0, 1])('of 50 objects stops at a cancel after %i pending replies', async (before) => {
    const [peer, target] = [await station(), await destination(server)];
    const id = await peer.send(moveTo(target.title), whole(fifty));
    if (before) expect((await peer.receive()).status).toBe(0xff00);
    await peer.cancel(id, STUDY_MOVE);
    const last = (await peer.responses()).at(-1)!;
    const sent = target.objects.length;
    expect(tally(last)).toEqual([0xfe00, 50 - sent, sent, 0, 0]);
    expect(sent).toBeLessThanOrEqual(before + 2);
    await peer.release();
    await Promise.all(target.callers.map(({ closed }) => closed));
    expect(target.objects).toHaveLength(sent);
  });

  it('stops sending when its caller aborts', async () => {
    const [peer, target] = [await station(), await destination(server)];
    await peer.send(moveTo(target.title), whole(fifty));
    await peer.receive();
    await peer.abort();
    await target.callers[0]!.closed;
    expect(target.objects.length).toBeLessThan(10);
  });
});

describe('C-GET', () => {
  it('stops at a cancel, and says what had failed by then', async () => {
    const { last, taken } = await get(whole(fifty), {
      status: (index, peer) => (index ? peer.cancel(1, STUDY_GET).then(() => 0) : 0xa700),
    });
    expect([tally(last), failedList(last)]).toEqual([[0xfe00, 48, 1, 1, 0], [fifty.instances[0]]]);
    expect(taken).toHaveLength(2);
  });

  it('sends nothing to a caller that has not taken the role of storage provider', async () => {
    const peer = await associate(server.dicomPort, { ...proposal(), roles: [] });
    expect(tally((await peer.request(GET, whole(three))).at(-1)!)).toEqual([0xa702, undefined, 0, 3, 0]);
  });

  it("gives a class's further contexts the caller's first choice, so that stored bytes can go as they are", async () => {
    const contexts = [
      [UID.deflated, UID.explicit],
      [UID.implicit, UID.explicit],
    ].map((syntaxes) => ({ sopClass: NM_CLASS, syntaxes }));
    const peer = await associate(server.dicomPort, { ...proposal(), contexts });
    expect(peer.contexts.map(({ syntax }) => syntax)).toEqual([UID.explicit, UID.implicit]);
  });
});

it('turns away a stranger, and a device that may not retrieve', async () => {
  await register(server, 'CAMERA', { allow: ['store', 'query'] });
  for (const title of ['STRANGER', 'CAMERA'])
    expect((await call(server.dicomPort, proposal(title))).rejection).toEqual({ result: 1, source: 1, reason: 3 });
});

it("logs no name, even one in a destination's complaint", async () => {
  const peer = await station();
  await peer.send(GET, whole(three));
  await peer.responses((request) => peer.respond(request, { status: 0xc000, errorComment: 'Phantom^Test is locked' }));
  expect(server.logged.join()).toContain('Not every object was sent');
  expect(server.logged.join()).not.toMatch(/Phantom|Olga/);
});
