/** Orthanc calls Photopeak. Version 1.10 cannot be a user of C-GET. */
import { beforeAll, expect, it } from 'vitest';
import { writeFile } from '../../server/dicom/write/part10.js';
import { NM_CLASS, makeObject, uidsOf } from '../support/objects.js';
import { startOrthanc, type Orthanc } from '../support/orthanc.js';
import { datasetOf, retrieve } from '../support/receiving.js';
import { startTestServer, type TestServer } from '../support/server.js';
import { needs } from '../support/tools.js';
import { addDevice, storeStudy, until } from '../workflow/network.js';

needs('Orthanc')('Orthanc as user', () => {
  let server: TestServer;
  let orthanc: Orthanc;
  const dimse = (action: string, body: object) => orthanc.api(`/modalities/PHOTOPEAK/${action}`, 'POST', body);
  const web = (action: string, body: object) => orthanc.api(`/dicom-web/servers/photopeak/${action}`, 'POST', body);

  beforeAll(async () => {
    server = await startTestServer();
    orthanc = await startOrthanc({ modalities: { PHOTOPEAK: server.dicomPort } });
    await addDevice(server, orthanc.device);
    const HttpHeaders = { Authorization: `Bearer ${await server.token('technologist')}` };
    await orthanc.api('/dicom-web/servers/photopeak', 'PUT', { Url: `${server.url}/dicom-web/`, HttpHeaders });
    await orthanc.api('/dicom-web/servers/stranger', 'PUT', { Url: `${server.url}/dicom-web/` });
  });

  it('echoes', async () => {
    await expect(dimse('echo', { CheckFind: true })).resolves.toEqual({});
  });

  it.each([
    ['C-STORE', (id: string) => dimse('store', { Resources: [id] })],
    ['STOW-RS', (id: string) => web('stow', { Resources: [id] })],
  ])('stores by %s', async (_, store) => {
    const object = makeObject();
    await store((await orthanc.upload(writeFile(object)))[0]!.ID);
    expect((await retrieve(server, uidsOf(object).path))!.data).toEqual(datasetOf(writeFile(object)));
  });

  it('finds at each level, and by QIDO-RS with a token alone', async () => {
    const study = await storeStudy(server, 2, { PatientName: 'Müller^Jörg', PatientID: 'M-1', StudyDate: '20240110' });
    const find = async (Level: string, Query: object) =>
      orthanc.api(`/queries/${(await dimse('query', { Level, Query })).ID}/answers?expand&simplify`);
    const [StudyInstanceUID, SeriesInstanceUID] = [study.study, study.series];
    expect(await find('Patient', { PatientName: 'müller*' })).toMatchObject([
      { PatientName: 'Müller^Jörg', PatientID: 'M-1' },
    ]);
    expect(await find('Study', { StudyDate: '20240101-20240131' })).toMatchObject([{ StudyInstanceUID }]);
    expect(await find('Series', { StudyInstanceUID })).toMatchObject([{ SeriesInstanceUID }]);
    expect(await find('Instance', { StudyInstanceUID, SeriesInstanceUID })).toMatchObject(
      study.uids.map((SOPInstanceUID) => ({ SOPInstanceUID })),
    );

    const query = { Uri: '/studies', Arguments: { PatientID: 'M-1' } };
    expect(await web('get', query)).toMatchObject([{ '0020000D': { Value: [StudyInstanceUID] } }]);
    await expect(orthanc.api('/dicom-web/servers/stranger/get', 'POST', query)).rejects.toThrow(/: 401/);
  });

  it.each([
    ['C-MOVE', (StudyInstanceUID: string) => dimse('move', { Level: 'Study', Resources: [{ StudyInstanceUID }] })],
    ['WADO-RS', (Study: string) => web('retrieve', { Resources: [{ Study }] })],
  ])('fetches by %s', async (_, fetchStudy) => {
    const { study, uids } = await storeStudy(server, 3);
    await fetchStudy(study);
    expect(await orthanc.instanceUids(study)).toEqual(uids.sort());
  });

  it('asks for commitment, and learns what we hold and what we lack', async () => {
    const { instance } = await storeStudy(server, 1);
    const { Path } = await dimse('storage-commitment', {
      DicomInstances: [
        [NM_CLASS, instance],
        [NM_CLASS, '2.25.404'],
      ],
    });
    const report = await until(() => orthanc.api(Path).then((found) => found.Status !== 'Pending' && found));
    expect(report).toMatchObject({
      Success: [{ SOPInstanceUID: instance }],
      Failures: [{ SOPInstanceUID: '2.25.404', FailureReason: 0x0112 }],
    });
  });
});
