import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { attribute, dataset } from '../../server/dicom/dataset.js';
import { EXPLICIT, IMPLICIT } from '../../server/dicom/read/element.js';
import { newUid } from '../../server/dicom/uid.js';
import { writeDataset } from '../../server/dicom/write/encode.js';
import { writeFile } from '../../server/dicom/write/part10.js';
import { callWith, startStorescp } from '../support/dcmtk-peers.js';
import { SYNTAX, datasetOf, part10, words } from '../support/encoded.js';
import { PYTHON, describeImages, valuesOfFiles } from '../support/judge.js';
import { makeObject, makeSeries, uidsOf } from '../support/objects.js';
import { register, storeSeries } from '../support/querying.js';
import { digest } from '../support/receiving.js';
import { startTestServer } from '../support/server.js';
import { corpusFiles, freePort, needs, run, tempDir } from '../support/tools.js';

const server = await startTestServer();
await register(server, 'DCMTK');

const PRIVATE = {
  '00110010': attribute('LO', 'ACME'),
  '00111001': attribute('FL', [1.5, -2]),
  '00111002': attribute('OB', Buffer.alloc(3000, 'private')),
  '00111003': attribute('OW', words(1, 0x0203)),
  ...dataset({ ViewCodeSequence: [{ '00130010': attribute('LO', 'ACME'), '00131001': attribute('UL', 0x01020304) }] }),
};
const CONVERTERS = ['dcmconv +te', 'dcmconv +ti', 'dcmconv +tb', 'dcmconv +td', 'dcmcjpeg +e1', 'dcmcjpls', 'dcmcrle'];

const studyKeys = (study: string) => ['QueryRetrieveLevel=STUDY', `StudyInstanceUID=${study}`];
const move = (title: string, keys: string[], args = ['-S']) =>
  callWith('movescu', server.dicomPort, ['-aem', title, ...args], keys);
const get = (keys: string[], args = ['-S']) => callWith('getscu', server.dicomPort, ['+B', ...args], keys);
const fileOf = <T extends { name: string }>(files: T[], instance: string) =>
  files.find(({ name }) => name.endsWith(instance))!;
/** A deflated data set travels padded to an even length. */
const even = (bytes: Buffer) => Buffer.concat([bytes, Buffer.alloc(bytes.length % 2)]);

/** One study with an object in each of DCMTK's syntaxes, and one in GE's. Each has its original beside it. */
async function mixedStudy() {
  const [folder, objects] = [tempDir(), makeSeries(CONVERTERS.length + 1)];
  const samples = await Promise.all(
    objects.map(async (object, index) => {
      const [original, path] = [join(folder, `original${index}`), join(folder, `stored${index}`)];
      writeFileSync(original, writeFile({ ...object, ...PRIVATE }));
      const [tool, ...flags] = CONVERTERS[index]?.split(' ') ?? [];
      if (tool) expect(await run(tool, [...flags, original, path])).toMatchObject({ code: 0 });
      else {
        const swapped = dataset({ PixelData: Buffer.from(object['7FE00010']!.bytes!).swap16() });
        writeFileSync(path, part10(SYNTAX.ge, writeDataset({ ...object, ...PRIVATE, ...swapped }, IMPLICIT)));
      }
      return { ...uidsOf(object), original, stored: readFileSync(path) };
    }),
  );
  await server.store(...samples.map(({ stored }) => stored));
  return { keys: studyKeys(samples[0]!.study), samples };
}

needs(
  'movescu',
  'getscu',
  'storescp',
  'dcmconv',
  'dcmcjpeg',
  'dcmcjpls',
  'dcmcrle',
  PYTHON,
)('DCMTK', async () => {
  const { keys, samples } = await mixedStudy();

  async function expectUnchangedValues(files: { name: string; path: string }[], syntax: string) {
    const copies = samples.map(({ instance }) => fileOf(files, instance).path);
    const judged = await valuesOfFiles([...copies, ...samples.map(({ original }) => original)]);
    const originals = judged.splice(copies.length);
    expect(originals[0]!.values).toMatchObject({ '00111003': '01000302', '00540220/0/00131001': '04030201' });
    // The compressors add their own notes of derivation.
    expect(judged).toMatchObject(originals.map(({ values }) => ({ syntax, values })));
  }

  it('gets the stored bytes by C-MOVE in each syntax that storescp takes', async () => {
    const target = await startStorescp(server, ['+xa']);
    const { statuses } = await move(target.title, keys);
    expect(statuses).toEqual([...Array(samples.length - 1).fill(0xff00), 0]);
    for (const { instance, stored } of samples.slice(0, CONVERTERS.length))
      expect(datasetOf(fileOf(target.files(), instance).bytes)).toEqual(even(datasetOf(stored)));
  });

  it('gets every value, pixel and private element by C-MOVE when storescp takes only implicit VR', async () => {
    const target = await startStorescp(server, ['+xi']);
    expect((await move(target.title, keys)).statuses.at(-1)).toBe(0);
    await expectUnchangedValues(target.files(), SYNTAX.implicit);
  });

  it('gets every value, pixel and private element by C-GET, and the stored bytes where the syntax agrees', async () => {
    const { files, statuses } = await get(keys);
    expect([files.length, statuses.at(-1)]).toEqual([samples.length, 0]);
    expect(datasetOf(fileOf(files, samples[0]!.instance).bytes)).toEqual(datasetOf(samples[0]!.stored));
    await expectUnchangedValues(files, SYNTAX.explicit);
  });

  it('retrieves at each level of the patient root', async () => {
    const first = await storeSeries(server, 2, { PatientID: 'LEVELS' });
    await storeSeries(server, 1, { PatientID: 'LEVELS', StudyInstanceUID: first.study });
    await storeSeries(server, 1, { PatientID: 'LEVELS' });
    const unique = [
      'PatientID=LEVELS',
      `StudyInstanceUID=${first.study}`,
      `SeriesInstanceUID=${first.series}`,
      `SOPInstanceUID=${first.instances[1]}`,
    ];
    const counts = ['PATIENT', 'STUDY', 'SERIES', 'IMAGE'].map(
      async (level, depth) =>
        (await get([`QueryRetrieveLevel=${level}`, ...unique.slice(0, depth + 1)], ['-P'])).files.length,
    );
    expect(await Promise.all(counts)).toEqual([4, 3, 2, 1]);
  });

  it('is told which objects failed, and why nothing could be sent', async () => {
    const { study } = await storeSeries(server, 1);
    const video = makeObject({ StudyInstanceUID: study, PixelData: undefined });
    await server.store(part10(SYNTAX.mpeg, writeDataset(video, EXPLICIT)));
    const target = await startStorescp(server, []);
    await register(server, 'DOWN', { port: await freePort() });
    const some = await move(target.title, studyKeys(study));
    expect(some.statuses).toEqual([0xff00, 0xb000]);
    expect(some.log).toContain(`(0008,0058) UI [${uidsOf(video).instance}]`);
    expect((await move('DOWN', studyKeys(study))).statuses).toEqual([0xa702]);
    expect((await move('NOBODY', studyKeys(study))).statuses).toEqual([0xa801]);
    expect((await move(target.title, ['QueryRetrieveLevel=STUDY'])).statuses).toEqual([0xa900]);
    expect((await move(target.title, studyKeys(newUid()))).statuses).toEqual([0]);
    expect(target.files()).toHaveLength(1);
  });

  it('honours --cancel', async () => {
    const [{ study }, target] = [await storeSeries(server, 20), await startStorescp(server, ['--sleep-after', '1'])];
    const { statuses } = await move(target.title, studyKeys(study), ['-S', '--cancel', '1']);
    expect(statuses.at(-1)).toBe(0xfe00);
    expect(target.files().length).toBeLessThan(20);
  });
});

needs(
  'corpus',
  'movescu',
  'storescp',
  PYTHON,
)('real NM objects', () => {
  it('come back by C-MOVE byte for byte', async () => {
    const paths = corpusFiles('nm/static', 'nm/recon_tomo', 'nm/wholebody');
    // Two of them are versions of one instance, of which the later is served.
    const files = new Map((await describeImages(paths)).map((found, at) => [found!.uids[2], readFileSync(paths[at]!)]));
    await server.store(...files.values());
    const target = await startStorescp(server, ['+xa']);
    const keys = ['QueryRetrieveLevel=IMAGE', `SOPInstanceUID=${[...files.keys()].join('\\')}`];
    expect((await move(target.title, keys)).statuses.at(-1)).toBe(0);
    const copies = target.files();
    for (const [uid, file] of files) expect(digest(datasetOf(fileOf(copies, uid).bytes))).toBe(digest(datasetOf(file)));
  });
});
