import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { valueText, attribute, dataset, getItems, getString, type Dataset } from '../../server/dicom/dataset.js';
import type { Keyword } from '../../server/dicom/dictionary.js';
import { readDataset } from '../../server/dicom/read/decode.js';
import { readFileHead } from '../../server/dicom/read/part10.js';
import { callWith } from '../support/dcmtk-peers.js';
import { element, join as joinBytes } from '../support/encoded.js';
import { NM_CLASS, makeFile, type Fields } from '../support/objects.js';
import { register, storeSeries } from '../support/querying.js';
import { startTestServer, type TestServer } from '../support/server.js';
import { needs, tempDir } from '../support/tools.js';

const CT_CLASS = '1.2.840.10008.5.1.4.1.1.2';
const LARGE = Buffer.alloc(70_000, 'large');
const PRIVATE = {
  '00090010': attribute('LO', 'OTHER'),
  '00090011': attribute('LO', 'GEMS_PETD_01'),
  '0009100D': attribute('LO', 'not this'),
  '0009110D': attribute('DT', '20260115093000'),
  '00110010': attribute('LO', 'ACME'),
  '00111001': attribute('LO', 'gated'),
  '00111002': attribute('OB', LARGE),
};
const code = (CodeValue: string) => dataset({ CodeValue, CodeMeaning: `Code ${CodeValue}` });
const JANE = { PatientID: 'A1', PatientName: 'Doe^Jane', PatientBirthDate: '19700131' };
const STUDIES: Record<string, Fields> = {
  1: { ...JANE, StudyDate: '20260115', StudyTime: '093000.25', ProcedureCodeSequence: [code('X'), code('Y')] },
  2: { ...JANE, StudyDate: '20260201', StudyTime: '1015', AccessionNumber: 'ACC2' },
  3: { PatientID: 'B2', PatientName: 'Doering^Max', StudyDate: '20251231', StudyTime: '235959' },
  4: { PatientID: 'C3', PatientName: 'Roe', StudyDate: null, StudyTime: null },
};
const CT = {
  SOPClassUID: CT_CLASS,
  Modality: 'CT',
  SliceThickness: 3.75,
  ImagePositionPatient: [-250, -250.5, 12],
  ConvolutionKernel: 'STANDARD',
};

/** The UID of each object starts with that of its series, and that with the UID of its study. */
function object(uid: string, fields: Fields = {}, extra: Dataset = {}) {
  const [StudyInstanceUID, SeriesInstanceUID, SOPInstanceUID] = [1, 3, 5].map((end) => `1.${uid.slice(0, end)}`);
  return makeFile({ StudyInstanceUID, SeriesInstanceUID, SOPInstanceUID, ...STUDIES[uid[0]!], ...fields }, extra);
}

async function archive(maxFindResults?: number) {
  const server = await startTestServer({ maxFindResults });
  await register(server, 'DCMTK');
  await server.store(
    object('1.1.1', {}, PRIVATE),
    object('1.2.1', CT),
    object('1.2.2', { ...CT, InstanceNumber: 2, SliceThickness: 5 }),
    ...['2.1.1', '3.1.1', '4.1.1'].map((uid) => object(uid)),
  );
  return server;
}

async function findIn({ dicomPort }: TestServer, level: string, keys: string[], args = ['-S']) {
  const result = await callWith('findscu', dicomPort, ['-X', ...args], [`QueryRetrieveLevel=${level}`, ...keys]);
  const matches = result.files.map(({ bytes }) => {
    const { datasetOffset, syntax } = readFileHead(bytes)!;
    return readDataset(bytes.subarray(datasetOffset), syntax);
  });
  return { ...result, matches, status: result.statuses.at(-1) };
}

needs('findscu')('findscu', async () => {
  const server = await archive();
  const find = (level: string, keys: string[], args?: string[]) => findIn(server, level, keys, args);
  const column = (matches: Dataset[], keyword: Keyword) => matches.map((match) => getString(match, keyword)).sort();

  it.concurrent.each([
    ['PatientName', '1234'],
    ['AccessionNumber=*', '1234'],
    ['PatientID=A1', '12'],
    ['PatientID=a1', ''],
    ['PatientName=DOE^jane', '12'],
    ['PatientName=Doe', ''],
    ['PatientName=doe*', '123'],
    ['PatientName=?oe^*', '124'],
    ['AccessionNumber=A*', '2'],
    ['StudyDate=20260115', '1'],
    ['StudyDate=20251231-20260115', '13'],
    ['StudyDate=-20260114', '3'],
    ['StudyDate=20260116-', '2'],
    ['StudyTime=09-10', '12'],
    ['StudyTime=0930', '1'],
    ['StudyTime=101500', '2'],
    ['StudyTime=093000.3-', '23'],
    ['StudyTime=-093000.25', '1'],
    ['StudyInstanceUID=1.2\\1.4\\1.9', '24'],
    ['ModalitiesInStudy=CT', '1'],
    ['ProcedureCodeSequence[0].CodeValue=Y', '1'],
    ['ProcedureCodeSequence[0].CodeValue=Z', ''],
    ['PatientID=A1 StudyDate=20260201 0008,0000=0 0010,0000=0', '2'],
  ])('matches %s to the studies "%s"', async (keys, studies) => {
    const { matches, status } = await find('STUDY', keys.split(' '));
    expect([column(matches, 'StudyInstanceUID'), status]).toEqual([[...studies].map((study) => `1.${study}`), 0]);
  });

  it.concurrent.each<[string, string, string, Keyword, string[]]>([
    ['-P', 'PATIENT', 'PatientName=Doe*', 'PatientID', ['A1', 'B2']],
    ['-P', 'STUDY', 'PatientID=A1', 'StudyInstanceUID', ['1.1', '1.2']],
    ['-P', 'SERIES', 'PatientID=A1 StudyInstanceUID=1.1', 'SeriesInstanceUID', ['1.1.1', '1.1.2']],
    ['-P', 'SERIES', 'PatientID=B2 StudyInstanceUID=1.1', 'SeriesInstanceUID', []],
    ['-P', 'IMAGE', 'PatientID=A1 StudyInstanceUID=1.1 SeriesInstanceUID=1.1.1', 'SOPInstanceUID', ['1.1.1.1']],
    ['-S', 'SERIES', 'StudyInstanceUID=1.1 Modality=CT', 'SeriesInstanceUID', ['1.1.2']],
    ['-S', 'IMAGE', 'StudyInstanceUID=1.1 SeriesInstanceUID=1.1.2', 'SOPInstanceUID', ['1.1.2.1', '1.1.2.2']],
    ['-S', 'IMAGE', 'SeriesInstanceUID=1.1.2 SliceThickness=5.0', 'SOPInstanceUID', ['1.1.2.2']],
  ])('with %s at %s level, answers %s with its level and our title', async (root, level, keys, unique, expected) => {
    const { matches, status } = await find(level, keys.split(' '), [root]);
    expect([column(matches, unique), status]).toEqual([expected, 0]);
    for (const match of matches)
      expect(match).toMatchObject(dataset({ QueryRetrieveLevel: level, RetrieveAETitle: 'PHOTOPEAK' }));
  });

  it.concurrent.each<[string, Keyword, string, Fields]>([
    [
      'PATIENT',
      'PatientID',
      'A1',
      {
        PatientBirthDate: '19700131',
        NumberOfPatientRelatedStudies: 2,
        NumberOfPatientRelatedSeries: 3,
        NumberOfPatientRelatedInstances: 4,
        PatientSex: null,
      },
    ],
    [
      'STUDY',
      'StudyInstanceUID',
      '1.1',
      {
        ModalitiesInStudy: ['CT', 'NM'],
        SOPClassesInStudy: [CT_CLASS, NM_CLASS],
        NumberOfStudyRelatedSeries: 2,
        NumberOfStudyRelatedInstances: 3,
        InstanceAvailability: 'ONLINE',
        ProcedureCodeSequence: [code('X'), code('Y')],
        ReferencedStudySequence: null,
        PatientWeight: null,
        Modality: null,
      },
    ],
    ['SERIES', 'SeriesInstanceUID', '1.1.2', { NumberOfSeriesRelatedInstances: 2, ConvolutionKernel: 'STANDARD' }],
    ['IMAGE', 'SOPInstanceUID', '1.1.2.1', { ...CT, Rows: 8, PatientID: 'A1', GantryDetectorTilt: null }],
    ['IMAGE', 'SOPInstanceUID', '1.1.2.2', { SliceThickness: 5 }],
  ])('at %s level gives the keys asked for and no others, with absent ones empty', async (level, key, uid, values) => {
    const { matches } = await find(level, [`${key}=${uid}`, ...Object.keys(values)], ['-P']);
    const expected = dataset({ ...values, [key]: uid, QueryRetrieveLevel: level, RetrieveAETitle: 'PHOTOPEAK' });
    expect(matches).toEqual([expected]);
  });

  it('gives only the matching items of a sequence, with only the keys asked for', async () => {
    const { matches } = await find('STUDY', ['ProcedureCodeSequence[0].CodeValue=Y']);
    expect(getItems(matches[0]!, 'ProcedureCodeSequence')).toEqual([dataset({ CodeValue: 'Y' })]);
  });

  it.each(['-xi', '-xe', '-xb'])('with %s finds private keys by their creators, in whatever block', async (syntax) => {
    const query = join(tempDir(), 'query.dcm');
    const keys = [
      element('00080052', 'CS', 'IMAGE'),
      element('00090010', 'LO', 'GEMS_PETD_01'),
      element('0009100D', 'DT', '20260115-'),
      element('00110010', 'LO', 'NOBODY'),
      element('00110042', 'LO', 'ACME'),
      element('00111001', 'LO'),
      element('00114201', 'LO', 'gat*'),
      element('00114202', 'OB'),
    ];
    writeFileSync(query, joinBytes(...keys));
    const { matches } = await find('IMAGE', [], ['-S', syntax, query]);
    expect(column(matches, 'SOPInstanceUID')).toEqual(['1.1.1.1']);
    const text = (tag: string) =>
      matches[0]![tag]!.Value?.map(valueText).join() ?? atob(matches[0]![tag]!.InlineBinary ?? '').trim();
    expect(['00090010', '0009100D', '00111001', '00114201', '00114202'].map(text)).toEqual([
      'GEMS_PETD_01',
      '20260115093000',
      '',
      'gated',
      LARGE.toString(),
    ]);
  });

  it.concurrent.each([
    ['-S', 'PATIENT', 'PatientID', 'QueryRetrieveLevel must be'],
    ['-P', 'FRAME', 'PatientID', 'QueryRetrieveLevel must be'],
    ['-S', '', 'PatientID', 'QueryRetrieveLevel must be'],
    ['-S', 'STUDY', 'StudyDate=2026', 'must be YYYYMMDD'],
    ['-S', 'STUDY', 'StudyTime=noon', 'must be HHMMSS'],
  ])('with %s refuses the level "%s" and %s', async (root, level, key, comment) => {
    const { statuses, log } = await find(level, [key], [root]);
    expect(statuses).toEqual([0xa900]);
    expect(log).toContain(comment);
  });

  it('ends a query past the result limit with a failure, and one just at it with success', async () => {
    const limited = await archive(3);
    const over = await findIn(limited, 'STUDY', []);
    expect(over.statuses).toEqual([0xff00, 0xff00, 0xff00, 0xa700]);
    expect(over.log).toContain('More than 3 matches');
    expect((await findIn(limited, 'STUDY', ['PatientName=Doe*'])).statuses).toEqual([0xff00, 0xff00, 0xff00, 0]);
  });

  it('honours --cancel', async () => {
    const busy = await archive();
    // More than the sockets can hold, so that the answer cannot be out before findscu has read its start.
    const { series } = await storeSeries(busy, 40, { ICCProfile: Buffer.alloc(1 << 20) });
    const keys = [`SeriesInstanceUID=${series}`, 'ICCProfile'];
    const { status, matches, code } = await findIn(busy, 'IMAGE', keys, ['-S', '--cancel', '1']);
    expect([status, code]).toEqual([0xfe00, 0]);
    expect(matches.length).toBeLessThan(40);
  });
});
