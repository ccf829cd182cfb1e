import { describe, it } from 'vitest';
import { dataset, type Dataset } from '../../server/dicom/dataset.js';
import { EXPLICIT } from '../../server/dicom/read/element.js';
import { writeDataset } from '../../server/dicom/write/encode.js';
import { auditOf, conflictsOf, fileIn, filesIn, studiesOf } from '../support/archive.js';
import { SYNTAX, fragments, hex } from '../support/encoded.js';
import { FIELD, associate } from '../support/raw-peer.js';
import { retrieve } from '../support/receiving.js';
import { startTestServer, type TestServer } from '../support/server.js';
import {
  addScripted,
  applyRetention,
  archived,
  drain,
  finished,
  heldUids,
  jobsOf,
  retry,
  sendStudy,
  startPair,
  storeObjects,
} from '../workflow/network.js';

const STUDY_MOVE = '1.2.840.10008.5.1.4.1.2.2.2';

/** A study of two objects that only the archive still has. */
async function dropped(way: 'move' | 'get' | 'wado' = 'move') {
  const { server, archive, device } = await startPair({ fetchBy: way === 'get' ? 'get' : 'move' });
  if (way === 'wado') {
    const web = { webUrl: `${archive.url}/dicom-web`, webSecret: await archive.token('technologist') };
    await server.api(`/devices/${device.id}`, 'PUT', { ...device, ...web });
  }
  const study = await archived(server, device);
  if ((await applyRetention(server, { dropAboveGb: 1e-9 })).droppedStudies !== 1) throw new Error('It was not dropped');
  return { server, archive, device, study, summary: () => server.api(`/studies/${study.id}`) };
}

type Dropped = Awaited<ReturnType<typeof dropped>>;
const bytesOf = (objects: Dataset[]) => objects.map((object) => writeDataset(object, EXPLICIT));
const download = (server: TestServer, id: number) => server.fetch(`/api/instances/${id}/file`);

async function loseFirst({ archive, study }: Dropped) {
  const [first] = await archive.store(fileIn(SYNTAX.explicit, study.objects[0]!));
  await archive.api(`/instances/${first!.instanceId}`, 'DELETE');
}

describe.concurrent('an offline study', () => {
  it.for(['move', 'get', 'wado'] as const)(
    'stays listed, and comes back by %s, once, for all who open it',
    async (way, { expect }) => {
      const { server, archive, study, summary } = await dropped(way);
      expect(filesIn(server, 'objects')).toEqual([]);
      expect(await studiesOf(server, 'text=phantom')).toMatchObject([
        { offline: true, archived: true, instanceCount: 2 },
      ]);
      expect(await heldUids(server, study.study)).toEqual([...study.uids].sort());
      // It is not to come along.
      await storeObjects(archive, [{ ...study.objects[0]!, ...dataset({ SOPInstanceUID: '2.25.5' }) }]);
      const bystander = await addScripted(server);
      await server.api('/rules', 'POST', { name: 'All', deviceId: bystander.device.id });

      const [opened, file] = await Promise.all([retrieve(server, study.path), download(server, study.ids[1]!)]);
      expect([
        opened!.data,
        Buffer.from(await file.arrayBuffer()).subarray(-bytesOf(study.objects)[1]!.length),
      ]).toEqual(bytesOf(study.objects));
      await drain(server);
      expect(await summary()).toMatchObject({ offline: false, archived: true, instanceCount: 2 });
      expect((await jobsOf(server)).slice(2)).toMatchObject([{ kind: 'restore', state: 'done', done: 2 }]);
      expect((await applyRetention(server, { dropAboveGb: 1e-9 })).droppedStudies).toBe(0);
    },
  );

  it.for(['send', 'C-MOVE'])('comes back for a %s to another device', async (how, { expect }) => {
    const { server, study } = await dropped();
    const { peer, device } = await addScripted(server);
    if (how === 'send') await finished(server, sendStudy(server, device, study));
    else {
      const caller = await associate(server.dicomPort, {
        calling: device.aeTitle,
        contexts: [{ sopClass: STUDY_MOVE }],
      });
      const keys = dataset({ QueryRetrieveLevel: 'STUDY', StudyInstanceUID: study.study });
      await caller.request(
        { field: FIELD.move, sopClass: STUDY_MOVE, moveDestination: device.aeTitle },
        writeDataset(keys, EXPLICIT),
      );
    }
    expect(peer.requests.map(({ data }) => data)).toEqual(bytesOf(study.objects));
  });

  it('comes back in another encoding as the same object, which can be sent on and committed', async ({ expect }) => {
    const { server, archive, device, study, summary } = await dropped();
    await archive.store(...study.objects.map((object) => fileIn(SYNTAX.implicit, object)));
    await sendStudy(server, device, study, true);
    await drain(server);
    expect((await jobsOf(server)).filter(({ state }) => state !== 'done')).toEqual([]);
    expect((await retrieve(server, study.path))!.syntax).toBe(SYNTAX.implicit);
    expect(await summary()).toMatchObject({ offline: false, archived: true, instanceCount: 2 });
    expect(filesIn(server, 'objects')).toHaveLength(2);
  });

  it.for(['another patient', 'lossy pixels'])(
    'that comes back with %s is a new version, and not archived',
    async (what, { expect }) => {
      const { server, archive, study } = await dropped();
      const { '7FE00010': _pixels, ...header } = study.objects[0]!;
      await archive.store(
        what === 'lossy pixels'
          ? fileIn(SYNTAX.jpeg, header, fragments([], hex('ffd8 ffd9')))
          : fileIn(SYNTAX.explicit, { ...study.objects[0]!, ...dataset({ PatientID: 'OTHER' }) }),
      );
      await finished(server, (await server.api(`/studies/${study.id}/restore`, 'POST')).jobId);
      expect(JSON.stringify(await auditOf(server, ''))).toContain(`New version of instance ${study.instance}`);
      expect((await studiesOf(server))[0]).toMatchObject({ archived: false });
      expect((await conflictsOf(server)).map(({ kind }) => kind)).toEqual(
        what === 'lossy pixels' ? [] : ['study-under-two-patients'],
      );
    },
  );

  it('gives a clear error while the archive is away, and opens as soon as it is back', async ({ expect }) => {
    const { server, archive, study } = await dropped();
    await archive.stop(0);
    const refusal = await download(server, study.ids[0]!);
    expect([refusal.status, (await refusal.json()).error.message]).toEqual([
      503,
      expect.stringMatching(/offline.*Cannot reach ARCHIVE/),
    ]);
    await server.ctx.db.updateTable('jobs').set({ run_at: '9999' }).where('kind', '=', 'restore').execute();
    await startTestServer({ aeTitle: 'ARCHIVE', data: archive.dataDir, dicomPort: archive.dicomPort });
    expect((await download(server, study.ids[0]!)).status).toBe(200);
  });

  it.for(['move', 'wado'] as const)(
    'gets back by %s what the archive has not lost, and a send of it stops and says why',
    async (way, { expect }) => {
      const setting = await dropped(way);
      const { server, archive, study } = setting;
      await loseFirst(setting);
      const { peer, device } = await addScripted(server);
      const id = await sendStudy(server, device, study);
      expect(await finished(server, id)).toMatchObject({
        state: 'failed',
        message: expect.stringContaining('has not come back'),
      });
      expect([(await download(server, study.ids[0]!)).status, (await download(server, study.ids[1]!)).status]).toEqual([
        503, 200,
      ]);

      await storeObjects(archive, study.objects);
      expect((await finished(server, retry(server, id))).state).toBe('done');
      expect(peer.uids()).toEqual(study.uids);
    },
  );
});
