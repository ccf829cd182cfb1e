import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import type { TagRow } from '../../server/contract/archive.js';
import { attribute, dataset } from '../../server/dicom/dataset.js';
import { writeFile } from '../../server/dicom/write/part10.js';
import { auditOf, filesIn, studiesOf } from '../support/archive.js';
import { get, getJson } from '../support/dicomweb.js';
import { makeFile, makeObject, makeSeries, uidsOf } from '../support/objects.js';
import { startTestServer } from '../support/server.js';
import { corpusPath, needs } from '../support/tools.js';

const server = await startTestServer();

describe('the study list', async () => {
  const listed = await startTestServer();
  await listed.store(
    makeFile({
      PatientName: 'Müller^Jörg',
      PatientID: 'AB1',
      StudyDate: '20240301',
      AccessionNumber: 'X77',
      StudyInstanceUID: '1.1',
    }),
    makeFile({
      PatientName: 'Doe^Jane',
      PatientID: 'CD2',
      StudyDate: '20240101',
      Modality: 'PT',
      StudyInstanceUID: '1.2',
    }),
    makeFile({ PatientName: 'Doe^John', PatientID: 'CD3', StudyDate: null, StudyInstanceUID: '1.3' }),
  );

  it.each([
    ['order=date', '1.1 1.2 1.3'],
    ['order=received', '1.3 1.2 1.1'],
    ['text=jorg+MÜL', '1.1'],
    ['text=doe+ja', '1.2'],
    ['text=cd', '1.3 1.2'],
    ['text=x7', '1.1'],
    ['text=1.2', '1.2'],
    ['text=%25', ''],
    ['modality=PT', '1.2'],
    ['modality=_T', ''],
    ['to=20240101', '1.2'],
    ['from=20240102&text=doe', ''],
  ])('%s gives [%s]', async (query, expected) => {
    expect((await studiesOf(listed, query)).map(({ uid }) => uid).join(' ')).toBe(expected);
  });

  it('pages', async () => {
    expect(await listed.api('/studies?limit=2')).toMatchObject({ items: [{ uid: '1.3' }, { uid: '1.2' }], more: true });
    expect(await listed.api('/studies?limit=2&offset=2')).toMatchObject({ items: [{ uid: '1.1' }], more: false });
  });
});

it('describes a study, its series and their instances, with pictures that load, and audits the look once', async () => {
  const series = makeSeries(2, { PatientID: 'page', NumberOfFrames: 3, SeriesDescription: 'Flow' });
  const { studyId, studyUid } = (await server.store(...series.toReversed().map(writeFile)))[0]!;
  const study = await server.api(`/studies/${studyId}`);
  expect(study).toMatchObject({
    patient: { id: 'page' },
    series: [{ description: 'Flow', instanceCount: 2, frameCount: 3 }],
  });
  const { items } = await server.api(`/series/${study.series[0].id}/instances`);
  expect(items).toMatchObject(series.map((object) => ({ uid: uidsOf(object).instance, rows: 8, frameCount: 3 })));
  for (const url of [study.series[0].thumbnailUrl, items[0].renderedUrl]) {
    expect((await get(server, url)).headers.get('content-type')).toBe('image/jpeg');
  }
  expect(await auditOf(server, 'text=page')).toMatchObject([
    { action: 'stored', actor: 'test', studyUid },
    { action: 'viewed', actor: expect.stringContaining('test admin'), studyUid },
  ]);
});

it('lists tags with their nesting, the meta group and the size of the pixels', async () => {
  const extra = { '00090010': attribute('LO', 'ACME'), '00091001': attribute('UN', Uint8Array.of(1, 2)) };
  const file = makeFile({ ViewCodeSequence: [dataset({ CodeMeaning: 'Anterior' })], PixelSpacing: [1.5, 2] }, extra);
  const rows: TagRow[] = await server.api(`/instances/${(await server.store(file))[0]!.instanceId}/tags`);
  const lines = rows.map(({ depth, tag, name, vr, value }) => [depth, tag, name, vr, value].join('|'));
  expect(lines).toContain('0|(0002,0010)|TransferSyntaxUID|UI|1.2.840.10008.1.2.1 (Explicit VR Little Endian)');
  expect(lines).toContain('0|(0009,1001)||UN|01 02');
  expect(lines).toContain('0|(0028,0030)|PixelSpacing|DS|1.5\\2');
  expect(lines.slice(-4)).toEqual([
    '0|(0054,0220)|ViewCodeSequence|SQ|1 item',
    '1||Item 1||',
    '2|(0008,0104)|CodeMeaning|LO|Anterior',
    '0|(7FE0,0010)|PixelData|OW|128 bytes',
  ]);
});

needs('corpus')('private tags', () => {
  it('are named as GE names them', async () => {
    const [stored] = await server.store(readFileSync(corpusPath('pet/single/ge_discovery690.dcm')));
    const rows: TagRow[] = await server.api(`/instances/${stored!.instanceId}/tags`);
    expect(rows.filter(({ tag }) => ['(0009,1038)', '(0009,103F)'].includes(tag))).toMatchObject([
      { name: expect.stringContaining('tracer_activity'), creator: 'GEMS_PETD_01', value: '223' },
      { name: expect.stringContaining('half_life'), vr: 'FL', value: '6586.2' },
    ]);
  });
});

it('deletes an instance, a series and a study with their files and versions, and keeps the totals', async () => {
  const [one, two] = makeSeries(2, { PatientID: 'gone' });
  const { study: StudyInstanceUID, path } = uidsOf(one!);
  const ct = makeObject({ PatientID: 'gone', StudyInstanceUID, Modality: 'CT', SeriesNumber: 2 });
  const before = filesIn(server, 'objects');
  const results = await server.store(
    ...[{ ...one, ...dataset({ ImageComments: 'old' }) }, one!, two!, ct].map(writeFile),
  );
  const { studyId, instanceId } = results[0]!;
  const study = () => server.api(`/studies/${studyId}`);
  expect((await server.fetch(`/api/studies/${studyId}`, { method: 'DELETE' }, 'technologist')).status).toBe(403);

  await server.api(`/instances/${instanceId}`, 'DELETE');
  expect((await get(server, path)).status).toBe(404);
  const size = writeFile(two!).length;
  expect(await study()).toMatchObject({
    instanceCount: 2,
    size: size + writeFile(ct).length,
    series: [{ instanceCount: 1 }, {}],
  });
  await server.api(`/series/${(await study()).series[1].id}`, 'DELETE');
  expect(await study()).toMatchObject({ seriesCount: 1, instanceCount: 1, size, modalities: ['NM'] });
  await server.api(`/studies/${studyId}`, 'DELETE');
  await expect(study()).rejects.toThrow('404');
  await expect(server.api(`/studies/${studyId}`, 'DELETE')).rejects.toThrow('404');

  expect(await getJson(server, '/dicom-web/studies?PatientID=gone')).toEqual([]);
  expect(filesIn(server, 'objects')).toEqual(before);
  expect(await auditOf(server, 'text=gone&action=deleted')).toMatchObject(
    ['Instance', 'Series', 'whole study'].map((what) => ({
      detail: expect.stringContaining(what),
      studyUid: StudyInstanceUID,
    })),
  );
  expect(await server.store(makeFile({ PatientID: 'gone', PatientName: 'Someone^Else' }))).toMatchObject([
    { conflicted: false },
  ]);
});
