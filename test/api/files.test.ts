import { readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { dataset } from '../../server/dicom/dataset.js';
import { writeFile } from '../../server/dicom/write/part10.js';
import { auditOf, filesIn, storedPath } from '../support/archive.js';
import { bytesOf, get, post, stow } from '../support/dicomweb.js';
import { datasetOf } from '../support/encoded.js';
import { makeFile, makeObject, makeSeries, uidsOf } from '../support/objects.js';
import { startTestServer } from '../support/server.js';
import { needs, run, tempDir } from '../support/tools.js';

const server = await startTestServer();
const upload = (file: Buffer, role?: 'viewer', name = 'file') =>
  post(server, `/api/uploads?name=${name}`, 'application/dicom', file, role);

it('says what became of each upload, and audits it', async () => {
  const object = makeObject({ PatientID: 'up' });
  const outcomes = [];
  for (const file of [
    datasetOf(writeFile(object)),
    writeFile(object),
    writeFile({ ...object, ...dataset({ ImageComments: 'new' }) }),
  ]) {
    outcomes.push((await (await upload(file)).json()).outcome);
  }
  expect(outcomes).toEqual(['stored', 'duplicate', 'replaced']);
  expect(await auditOf(server, 'text=up')).toMatchObject([{ action: 'stored' }, { action: 'changed' }]);
  expect((await upload(makeFile(), 'viewer')).status).toBe(403);
});

it.each([
  ['The file is empty', Buffer.alloc(0)],
  ['Not a DICOM file', Buffer.alloc(3_000_000, 'text')],
])('skips an upload without setting it aside: %s', async (message, file) => {
  const response = await upload(file);
  expect([response.status, (await response.json()).error.message]).toEqual([422, message]);
  expect(filesIn(server, 'set-aside')).toEqual([]);
});

it('downloads an instance as it came, and audits every export', async () => {
  const object = makeObject({ PatientID: 'down' });
  const { instanceId, sopInstance, studyUid } = (await server.store(writeFile(object)))[0]!;
  const response = await server.fetch(`/api/instances/${instanceId}/file`, {}, 'viewer');
  expect(response.headers.get('content-disposition')).toBe(`attachment; filename="${sopInstance}.dcm"`);
  expect(await bytesOf(response)).toEqual(writeFile(object));
  await get(server, uidsOf(object).path);
  expect(await auditOf(server, 'text=down&action=exported')).toMatchObject([
    { actor: expect.stringContaining('test viewer'), studyUid },
    { detail: 'By DICOMweb', studyUid },
  ]);
});

needs('unzip')('a ZIP download', () => {
  async function unzipped(response: Response) {
    const [zip, out] = [join(tempDir(), 'download.zip'), tempDir()];
    writeFileSync(zip, await bytesOf(response));
    expect(await run('unzip', ['-q', zip, '-d', out])).toMatchObject({ code: 0, stderr: '' });
    const names = readdirSync(out, { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith('.dcm'))
      .sort();
    return { names, bytes: Buffer.concat(names.map((name) => readFileSync(join(out, name)))) };
  }

  it("holds each of a study's or series' files, and none of another patient with that study UID", async () => {
    const PatientID = 'zip/"ü';
    const series = makeSeries(2, { PatientID, Rows: 600, Columns: 600 });
    const StudyInstanceUID = uidsOf(series[0]!).study;
    const files = [...series.map(writeFile), makeFile({ PatientID, StudyInstanceUID, SeriesNumber: 2 })];
    const { studyId } = (await server.store(...files, makeFile({ PatientID: 'twin', StudyInstanceUID })))[0]!;
    const response = await get(server, `/api/studies/${studyId}/zip`);
    expect(response.headers.get('content-disposition')).toBe(`attachment; filename="zip_-study-${studyId}.zip"`);
    const { names, bytes } = await unzipped(response);
    expect(names).toEqual(['series-001/image-00001.dcm', 'series-001/image-00002.dcm', 'series-002/image-00003.dcm']);
    expect(bytes.equals(Buffer.concat(files))).toBe(true);
    const { id } = (await server.api(`/studies/${studyId}`)).series[1];
    expect((await unzipped(await get(server, `/api/series/${id}/zip`))).bytes).toEqual(files[2]);
    expect(await auditOf(server, `text=${StudyInstanceUID}&action=exported`)).toMatchObject([
      { patientId: PatientID },
      { patientId: PatientID },
    ]);
  });
});

it('closes every file of a download that the client abandons', async () => {
  const series = makeSeries(12, { PatientID: 'left', Rows: 1024, Columns: 1024, PixelData: new Uint8Array(2 ** 21) });
  const { studyId, studyUid } = (await server.store(...series.map(writeFile)))[0]!;
  const open = server.ctx.store.open.bind(server.ctx.store);
  const readers = { opened: 0, open: 0 };
  const spy = vi.spyOn(server.ctx.store, 'open').mockImplementation(async (key) => {
    readers.opened++;
    readers.open++;
    const reader = await open(key);
    return { ...reader, close: () => reader.close().finally(() => readers.open--) };
  });
  for (const path of [`/api/studies/${studyId}/zip`, `/dicom-web/studies/${studyUid}`]) {
    readers.opened = 0;
    await (await get(server, path)).body!.cancel();
    await expect.poll(() => readers.open).toBe(0);
    expect(readers.opened).toBeGreaterThan(0);
    expect(readers.opened).toBeLessThan(series.length);
  }
  spy.mockRestore();
});

it("keeps patients' names out of the log, whatever fails", async () => {
  const object = makeObject({ PatientName: 'Zzyzx^Quux', PatientID: 'log' });
  const file = writeFile(object);
  server.logged.length = 0;
  await stow(server, [file, file.subarray(0, -2), makeFile({ PatientName: 'Zzyzx^Other', PatientID: 'log' })]);
  await upload(makeFile({ PatientName: 'Zzyzx', StudyInstanceUID: 'Zzyzx Quux' }), undefined, 'Zzyzx.dcm');
  rmSync(await storedPath(server, (await server.store(file))[0]!.instanceId));
  const paths = [
    '/dicom-web/studies?PatientName=Zzyzx&StudyDate=Zzyzx',
    '/dicom-web/studies?Zzyzx',
    '/api/studies?text=Zzyzx&from=x',
    uidsOf(object).path,
  ];
  for (const path of paths) expect((await get(server, path)).ok).toBe(false);
  expect(server.logged.length).toBeGreaterThanOrEqual(6);
  expect(server.logged.join()).not.toMatch(/zzyzx|quux/i);
});
