/** Photopeak calls Orthanc. */
import { beforeAll, describe, expect, it } from 'vitest';
import type { RemoteStudy } from '../../server/contract/network.js';
import { writeFile } from '../../server/dicom/write/part10.js';
import { makeFile, makeObject, makeSeries, uidsOf } from '../support/objects.js';
import { startOrthanc, type Orthanc } from '../support/orthanc.js';
import { datasetOf, retrieve } from '../support/receiving.js';
import { startTestServer, type TestServer } from '../support/server.js';
import { needs } from '../support/tools.js';
import {
  addDevice,
  applyRetention,
  archived,
  askCommit,
  finished,
  heldUids,
  outcome,
  startJob,
  storeObjects,
  storeStudy,
} from '../workflow/network.js';

const JPEG_LOSSLESS = '1.2.840.10008.1.2.4.70';
const JPEG_LS = '1.2.840.10008.1.2.4.80';

needs('Orthanc')('Orthanc as provider', () => {
  let server: TestServer;
  let orthanc: Orthanc;
  let device: { id: number };
  const web = () => ({ webUrl: orthanc.webUrl, webUser: 'pacs', webSecret: 'right' });
  const use = (fields: object) => server.api(`/devices/${device.id}`, 'PUT', { ...orthanc.device, ...fields });
  const ways = { 'C-MOVE': () => ({}), 'C-GET': () => ({ fetchBy: 'get' }), 'WADO-RS': web };

  beforeAll(async () => {
    server = await startTestServer();
    orthanc = await startOrthanc({ modalities: { PHOTOPEAK: server.dicomPort }, users: { pacs: 'right' } });
    device = await addDevice(server, orthanc.device);
    const people = [
      ['Müller^Jörg', '20231231'],
      ['Yamada^Tarou=山田^太郎', '20240101'],
      ['Иванов^Иван', '20240131'],
      ["O'Neil & Co^Pat", '20240201'],
    ];
    await orthanc.upload(
      ...people.map(([PatientName, StudyDate], at) =>
        makeFile({
          PatientName,
          StudyDate,
          PatientID: `FIND-${at}`,
          StudyDescription: 'Bone scan',
          AccessionNumber: `A+${at}`,
          Modality: at === 0 ? 'PT' : 'NM',
        }),
      ),
    );
  });

  /** Orthanc makes the compressed file, and keeps no other. */
  async function compressed(file: Buffer, Transcode: string) {
    const { ID } = (await orthanc.upload(file))[0]!;
    const body = { Transcode, Keep: ['SOPInstanceUID'], Force: true };
    const result = Buffer.from(await (await orthanc.fetch(`/instances/${ID}/modify`, 'POST', body)).arrayBuffer());
    await orthanc.api(`/instances/${ID}`, 'DELETE');
    return result;
  }

  describe.each(['DIMSE', 'DICOMweb'])('over %s', (protocol) => {
    beforeAll(() => use(protocol === 'DIMSE' ? {} : web()));
    const search = (query: object) =>
      server.api(`/devices/${device.id}/studies?${new URLSearchParams({ patientId: 'FIND-*', ...query })}`);

    it('answers an echo', async () => {
      expect(await server.api(`/devices/${device.id}/echo`, 'POST')).toMatchObject({ ok: true });
    });

    it.each([
      [{}, [3, 2, 1, 0]],
      [{ from: '20240101', to: '20240131' }, [2, 1]],
      [{ from: '20240131' }, [3, 2]],
      [{ to: '20240101' }, [1, 0]],
      [{ from: '20240101', to: '20240101' }, [1]],
      [{ name: 'müller, jö' }, [0]],
      [{ name: '*山田*' }, [1]],
      [{ name: 'Иванов' }, [2]],
      [{ name: "o'neil & c" }, [3]],
      [{ accession: 'A+2' }, [2]],
      [{ modality: 'pt' }, [0]],
      [{ name: 'nobody' }, []],
      [{ name: 'möller' }, []],
    ])('finds %j', async (query, expected) => {
      const { items, more } = await search(query);
      expect([items.map(({ patient }: RemoteStudy) => patient.id), more]).toEqual([
        expected.map((at) => `FIND-${at}`),
        false,
      ]);
    });

    it('gives names intact, lists series, and says when there is more', async () => {
      const { items, more } = await search({ limit: 4 });
      expect(items.slice(1).map(({ patient }: RemoteStudy) => patient.name)).toEqual([
        'Иванов^Иван',
        'Yamada^Tarou=山田^太郎',
        'Müller^Jörg',
      ]);
      expect([more, items[0]]).toMatchObject([
        false,
        { description: 'Bone scan', modalities: ['NM'], seriesCount: 1, instanceCount: 1, local: null },
      ]);
      expect(await search({ limit: 2 })).toMatchObject({ items: [{}, {}], more: true });
      expect((await server.api(`/devices/${device.id}/studies/${items[0].uid}/series`)).items).toMatchObject([
        { number: 1, modality: 'NM', instanceCount: 1 },
      ]);
    });

    it('takes an image, a series and a study, a compressed object as it is', async () => {
      const study = await storeStudy(server);
      const extra = makeObject({ StudyInstanceUID: study.study, SeriesNumber: 2 });
      const file = await compressed(writeFile(extra), JPEG_LS);
      await server.store(file);
      const { series } = await server.api(`/studies/${study.id}`);
      const uids = [...study.uids, uidsOf(extra).instance];
      for (const [at, part] of [
        { instanceId: study.ids[0] },
        { seriesId: series[0].id },
        { studyId: study.id },
      ].entries()) {
        expect(await outcome(server, startJob(server, device, 'send', { part }))).toMatchObject({
          state: 'done',
          done: at + 1,
        });
        expect(await orthanc.instanceUids(study.study)).toEqual(uids.slice(0, at + 1).sort());
      }
      const [{ ID }] = await orthanc.api('/tools/lookup', 'POST', Buffer.from(uids[2]!));
      expect(await (await orthanc.fetch(`/instances/${ID}/metadata/TransferSyntax`)).text()).toBe(JPEG_LS);
    });
  });

  it.each(Object.entries(ways))('gives a series and a study by %s, compressed objects too', async (_, fields) => {
    await use(fields());
    const plain = makeSeries(2);
    const { study: studyUid, series: seriesUid, path } = uidsOf(plain[0]!);
    const packed = makeObject({ StudyInstanceUID: studyUid });
    await orthanc.upload(...plain.map((one) => writeFile(one)), await compressed(writeFile(packed), JPEG_LOSSLESS));

    expect(await outcome(server, startJob(server, device, 'fetch', { studyUid, seriesUid }))).toMatchObject({
      state: 'done',
      done: 2,
    });
    expect(await heldUids(server, studyUid)).toHaveLength(2);
    expect(await outcome(server, startJob(server, device, 'fetch', { studyUid }))).toMatchObject({
      state: 'done',
      done: 3,
      study: { patientId: 'PH-1' },
    });
    expect((await retrieve(server, path))!.data).toEqual(datasetOf(writeFile(plain[0]!)));
    const decoded = await retrieve(server, uidsOf(packed).path, '1.2.840.10008.1.2.1');
    expect(decoded!.data.subarray(-128)).toEqual(writeFile(packed).subarray(-128));
    expect((await retrieve(server, uidsOf(packed).path))!.syntax).toBe(JPEG_LOSSLESS);
    expect((await outcome(server, startJob(server, device, 'fetch', { studyUid: '2.25.404' }))).state).not.toBe('done');
  });

  it.each(Object.entries(ways))('commits a study, and gives it back by %s after it is dropped', async (_, fields) => {
    await use(fields());
    const study = await archived(server, device);
    await applyRetention(server, { dropAboveGb: 1e-9 });
    expect(await server.api(`/studies/${study.id}`)).toMatchObject({ archived: true, offline: true });
    expect((await retrieve(server, study.path))!.data).toEqual(datasetOf(writeFile(study.objects[0]!)));
    await expect.poll(() => server.api(`/studies/${study.id}`)).toMatchObject({ archived: true, offline: false });
  });

  it('does not commit what it lacks', async () => {
    const objects = makeSeries(2);
    const study = await storeObjects(server, objects);
    await orthanc.upload(writeFile(objects[0]!));
    expect(await finished(server, askCommit(server, device, study))).toMatchObject({
      state: 'failed',
      problems: [{ sopInstanceUid: study.uids[1], note: 'It has no such instance (0112)' }],
    });
    expect(await server.api(`/studies/${study.id}`)).toMatchObject({ archived: false, commitments: [{ count: 1 }] });
  });

  it('refuses a wrong password, and we say so', async () => {
    await use({ ...web(), webSecret: 'wrong' });
    const message = expect.stringContaining('HTTP 401: check its user and secret');
    expect(await server.api(`/devices/${device.id}/echo`, 'POST')).toMatchObject({ ok: false, message });
    const part = { studyId: (await storeStudy(server, 1, { Rows: 1024, Columns: 512, NumberOfFrames: 8 })).id };
    for (const [action, body] of [
      ['send', { part }],
      ['fetch', { studyUid: '2.25.1' }],
    ] as const)
      expect(await outcome(server, startJob(server, device, action, body))).toMatchObject({ state: 'failed', message });
  });
});
