import { describe, expect, it, vi } from 'vitest';
import { dataset } from '../../server/dicom/dataset.js';
import { newUid } from '../../server/dicom/uid.js';
import { timeIn } from '../../server/jobs/queue.js';
import { filesIn, studiesOf } from '../support/archive.js';
import { makeObject } from '../support/objects.js';
import { startTestServer, type TestServer } from '../support/server.js';
import { freePort } from '../support/tools.js';
import {
  addDevice,
  age,
  applyRetention,
  archived,
  askCommit,
  drain,
  finished,
  heldUids,
  introduce,
  jobsOf,
  outcome,
  sendStudy,
  startJob,
  startPair,
  storeObjects,
  storeStudy,
} from '../workflow/network.js';

const GB = 1e9;
const offlineIds = async (server: TestServer) =>
  (await studiesOf(server))
    .filter(({ offline }) => offline)
    .map(({ id }) => id)
    .sort((one, other) => one - other);
const isOffline = async (server: TestServer, { id }: { id: number }) => (await offlineIds(server)).includes(id);

/** Takes the rules as far as they go: asking for confirmation, and acting on it. */
async function dropAll(server: TestServer, ...others: TestServer[]) {
  await applyRetention(server, { dropAboveGb: 1e-9 });
  await drain(server, ...others);
  return applyRetention(server, { dropAboveGb: 1e-9 });
}

it('is off by default, and drops the oldest first by age, by size and by free space', async () => {
  const { server, device } = await startPair();
  const studies = await Promise.all([1, 2, 3, 4, 5].map(() => archived(server, device)));
  const days = [20, 400, 30, 10, 40];
  for (const [at, study] of studies.entries()) await age(server, study, days[at]!);
  const oldest = (count: number) =>
    [1, 4, 2, 0, 3]
      .slice(0, count)
      .map((at) => studies[at]!.id)
      .sort((one, other) => one - other);
  expect(await server.api('/storage/retention', 'POST')).toEqual({
    droppedStudies: 0,
    droppedBytes: 0,
    stillShort: false,
  });

  const { onlineBytes } = await server.api('/storage');
  const { droppedBytes } = await applyRetention(server, { dropAfterDays: 365 });
  expect(await offlineIds(server)).toEqual(oldest(1));
  expect(filesIn(server, 'objects')).toHaveLength(8);
  expect(await server.api('/storage')).toMatchObject({
    onlineBytes: onlineBytes - droppedBytes,
    studies: 5,
    archivedStudies: 5,
    offlineStudies: 1,
  });

  await applyRetention(server, { dropAboveGb: (onlineBytes * 0.5) / GB });
  expect(await offlineIds(server)).toEqual(oldest(3));
  vi.spyOn(server.ctx.store, 'freeBytes').mockResolvedValue(GB - 100);
  expect(await applyRetention(server, { dropBelowFreeGb: 1 })).toMatchObject({ droppedStudies: 1, stillShort: false });
  expect(await offlineIds(server)).toEqual(oldest(4));
  expect(await applyRetention(server, { dropBelowFreeGb: 2 })).toMatchObject({ droppedStudies: 1, stillShort: true });
  expect(filesIn(server, 'objects')).toEqual([]);
});

it('drops nothing of which the archive may lack the very content', async () => {
  const { server, archive, device } = await startPair();
  type Study = Awaited<ReturnType<typeof archived>>;
  const altered = (study: Study) => ({ ...study.objects[0]!, ...dataset({ ImageComments: 'Corrected' }) });
  const committed = () => archived(server, device);
  const recommit = async (study: { id: number }) =>
    expect((await finished(server, askCommit(server, device, study))).state).toBe('done');
  const replacedOffline = await committed();
  await applyRetention(server, { dropAboveGb: 1e-9 });
  const away = await addDevice(server, { port: await freePort() });

  const cases: Record<string, () => Promise<{ id: number }>> = {
    async 'sent but not committed'() {
      const study = await storeStudy(server);
      return finished(server, sendStudy(server, device, study)).then(() => study);
    },
    async 'partly committed'() {
      const study = await storeStudy(server);
      await finished(server, startJob(server, device, 'send', { part: { instanceId: study.ids[0] } }));
      return finished(server, askCommit(server, device, study)).then(() => study);
    },
    'gained an object': async () => storeObjects(server, [makeObject({ StudyInstanceUID: (await committed()).study })]),
    'replaced an object': async () => storeObjects(server, [altered(await committed())]),
    async 'replaced an object, and was committed by its UID'() {
      const study = await storeObjects(server, [altered(await committed())]);
      return recommit(study).then(() => study);
    },
    async 'had an object replaced while offline, and was committed by its UID'() {
      await storeObjects(server, [altered(replacedOffline), replacedOffline.objects[1]!]);
      return recommit(replacedOffline).then(() => replacedOffline);
    },
    async 'was deleted, stored again with a correction, and committed by its UID'() {
      const before = await committed();
      await server.api(`/studies/${before.id}`, 'DELETE');
      const study = await storeObjects(server, [altered(before)]);
      return recommit(study).then(() => study);
    },
    async 'has an instance UID in two series'() {
      const study = await storeObjects(server, [
        { ...(await committed()).objects[0]!, ...dataset({ SeriesInstanceUID: newUid() }) },
      ]);
      return recommit(study).then(() => study);
    },
    async 'is needed by a job'() {
      const study = await committed();
      return outcome(server, sendStudy(server, away, study)).then(() => study);
    },
    async 'is no longer in the archive, by its word'() {
      const study = await committed();
      await archive.api(`/studies/${(await studiesOf(archive, `text=${study.study}`))[0]!.id}`, 'DELETE');
      return finished(server, askCommit(server, device, study)).then(() => study);
    },
  };
  const [control, ...studies] = await Promise.all([committed(), ...Object.values(cases).map((make) => make())]);
  expect(await applyRetention(server, { dropAboveGb: 1e-9 })).toMatchObject({ stillShort: true });
  const dropped = await offlineIds(server);
  expect(Object.keys(cases).filter((_, at) => dropped.includes(studies[at]!.id))).toEqual([]);
  expect(dropped).toEqual([control.id]);
});

describe.concurrent('a commitment', () => {
  it('that is old is confirmed first, for no more studies than are needed', async ({ expect }) => {
    const { server, archive, device } = await startPair();
    const [lost, kept, spare] = await Promise.all([
      archived(server, device),
      archived(server, device),
      archived(server, device),
    ]);
    for (const [at, study] of [lost, kept, spare].entries()) await age(server, study, 30 - at);
    await server.ctx.db
      .updateTable('commitments')
      .set({ committed_at: timeIn(-2 * 86_400_000) })
      .execute();
    await archive.api(`/studies/${(await studiesOf(archive, `text=${lost.study}`))[0]!.id}`, 'DELETE');
    const rule = { dropAboveGb: ((await server.api('/storage')).onlineBytes - 1) / GB };
    for (const droppedStudies of [0, 0, 1]) {
      expect(await applyRetention(server, rule)).toMatchObject({ droppedStudies, stillShort: false });
      await drain(server, archive);
    }
    expect(await offlineIds(server)).toEqual([kept.id]);
    expect((await jobsOf(server)).filter(({ startedBy }) => startedBy === 'retention')).toMatchObject([
      { study: { id: lost.id }, state: 'failed' },
      { study: { id: kept.id }, state: 'done' },
    ]);
  });

  it('between two archives that both drop leaves one of them the files', async ({ expect }) => {
    const { server, archive, device, us } = await startPair();
    await archived(server, device);
    await finished(archive, askCommit(archive, us, (await studiesOf(archive))[0]!));
    await drain(server, archive);
    for (let round = 0; round < 2; round++) await Promise.all([dropAll(server, archive), dropAll(archive, server)]);
    expect([...filesIn(server, 'objects'), ...filesIn(archive, 'objects')].length).toBeGreaterThanOrEqual(2);
  });

  it('from ourselves drops nothing', async ({ expect }) => {
    const server = await startTestServer();
    await archived(server, await introduce(server, server));
    await dropAll(server);
    expect(await offlineIds(server)).toEqual([]);
  });

  it('to a camera, given after the one from the archive, only delays the drop', async ({ expect }) => {
    const { server, archive, device } = await startPair();
    const camera = await startTestServer({ aeTitle: 'CAMERA' });
    await introduce(server, camera);
    const study = await archived(server, device);
    await finished(
      camera,
      askCommit(camera, await introduce(camera, server), await storeObjects(camera, study.objects)),
    );
    await drain(server);
    await dropAll(server, archive);
    expect(await isOffline(server, study)).toBe(true);
  });

  it('is no use while the archive may not send to us', async ({ expect }) => {
    const { server, device } = await startPair({ allow: ['query'] });
    const study = await archived(server, device);
    await dropAll(server);
    expect(await isOffline(server, study)).toBe(false);
    await server.api(`/devices/${device.id}`, 'PUT', { ...device, fetchBy: 'get' });
    await dropAll(server);
    expect(await isOffline(server, study)).toBe(true);
  });

  it('does not outlive a change of the device to another archive', async ({ expect }) => {
    const { server, device } = await startPair();
    const [study, other] = [await archived(server, device), await startTestServer({ aeTitle: 'ARCHIVE' })];
    await introduce(other, server);
    await server.api(`/devices/${device.id}`, 'PUT', { ...device, description: 'Basement' });
    expect((await server.api(`/studies/${study.id}`)).archived).toBe(true);
    await server.api(`/devices/${device.id}`, 'PUT', { ...device, port: other.dicomPort });
    expect(await server.api(`/studies/${study.id}`)).toMatchObject({ archived: false, commitments: [] });
    await dropAll(server, other);
    expect(await isOffline(server, study)).toBe(false);
  });

  it('still leads to an archive that has only moved', async ({ expect }) => {
    const { server, archive, device } = await startPair();
    const dropped = await archived(server, device);
    await dropAll(server);
    const online = await archived(server, device);
    const moved = await startTestServer({ aeTitle: 'ARCHIVE', data: archive.dataDir });
    await server.api(`/devices/${device.id}`, 'PUT', { ...device, port: moved.dicomPort });
    await dropAll(server);
    expect(await server.api(`/studies/${online.id}`)).toMatchObject({ archived: true, offline: true });
    expect((await server.fetch(`/api/studies/${dropped.id}/zip`)).status).toBe(200);
  });

  it('keeps the last holder of an offline study from being removed', async ({ expect }) => {
    const { server, device } = await startPair();
    const other = await startTestServer({ aeTitle: 'SECOND' });
    await introduce(other, server);
    const [study, second] = [await archived(server, device), await introduce(server, other)];
    await sendStudy(server, second, study, true);
    await drain(server);
    await dropAll(server);
    await server.api(`/devices/${device.id}`, 'DELETE');
    await expect(server.api(`/devices/${second.id}`, 'DELETE')).rejects.toThrow(/409.*only copy/);
    await finished(server, (await server.api(`/studies/${study.id}/restore`, 'POST')).jobId);
    await server.api(`/devices/${second.id}`, 'DELETE');
    expect(await server.api(`/studies/${study.id}`)).toMatchObject({ archived: false, offline: false });
    expect(await heldUids(server)).toEqual([...study.uids].sort());
  });
});
