import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { Level } from '../../server/archive/levels.js';
import { search } from '../../server/archive/search/index.js';
import { dataset, getString, type Dataset } from '../../server/dicom/dataset.js';
import { compileMatcher } from '../../server/dicom/match/index.js';
import { writeFile } from '../../server/dicom/write/part10.js';
import { collect } from '../support/encoded.js';
import { makeObject, type Fields } from '../support/objects.js';
import { startTestServer } from '../support/server.js';

const NAMES = [
  ...[
    'Müller^Jörg',
    'MU\u0308LLER^Anna',
    'Muller',
    'Straße^Ève',
    'İpek^Işık',
    'ΟΔΥΣΣΕΥΣ^Διος',
    "O'Neil-Smith^J",
    '^Solo',
  ],
  ...['Yamada^Tarou=山田^太郎=やまだ', '=洪^吉洞=홍^길동', 'ﾔﾏﾀﾞ^ﾀﾛｳ', '𠮷田^ﬁona', 'قباني^لنزار', '100%_', ''],
  `${Array.from({ length: 40 }, (_, index) => `w${index}`).join(' ')}=遠^方`,
];
const IDS = ['A1', 'a1', 'A10', 'Ü%', '😀_', '007', '7'];
const DATES = ['20231231', '20240101', '2024.01.15', '20240131', '20240201', '', 'never'];
const MODALITIES = ['NM', 'PT', 'CT', 'N_', 'nm', ''];
const nth = (list: string[], index: number) => list[index % list.length]!;

/** More studies than one batch of candidates, each with one or two series of one image. */
const objects = Array.from({ length: 140 }, (_, study) =>
  [0, 1].slice(0, study % 5 === 0 ? 2 : 1).map((series) =>
    makeObject({
      PatientName: nth(NAMES, study),
      PatientID: nth(IDS, study >> 1),
      StudyInstanceUID: `1.${study}`,
      StudyDate: nth(DATES, study),
      StudyTime: nth(['08', '1200', '235959', ''], study),
      AccessionNumber: nth([...IDS, ''], study),
      SeriesInstanceUID: `2.${study}.${series}`,
      Modality: nth(MODALITIES, study + series),
      SOPInstanceUID: `3.${study}.${series}`,
    }),
  ),
).flatMap((study) => {
  const ModalitiesInStudy = study.map((object) => getString(object, 'Modality'));
  return study.map((object) => ({ file: writeFile(object), known: { ...object, ...dataset({ ModalitiesInStudy }) } }));
});

const server = await startTestServer();
await Promise.all(objects.map(({ file }) => server.store(file)));

const UID_OF = { STUDY: 'StudyInstanceUID', SERIES: 'SeriesInstanceUID', IMAGE: 'SOPInstanceUID' } as const;

/** A stored value, or a piece of one, in any case and with wildcards anywhere. */
const patternOf = (values: string[]) =>
  fc
    .tuple(
      fc.constantFrom(...values),
      fc.constantFrom(0, 0, 0, 1, 7),
      fc.nat(9),
      fc.constantFrom('', '*', '*', '?*', '*a*'),
      fc.nat(3),
    )
    .map(([value, from, length, ending, spelling]) => {
      const piece = [...value].slice(from, length === 0 ? undefined : from + length).join('');
      return (from === 1 ? '?' : '') + [piece, piece, piece.toUpperCase(), piece.normalize('NFD')][spelling]! + ending;
    });
const some = (one: fc.Arbitrary<string>) => fc.array(one, { minLength: 1, maxLength: 2 });
const day = fc.constantFrom('', '20231231', '20240115', '20240131');
const anyKey = fc.oneof<fc.Arbitrary<Fields>[]>(
  fc.record({ PatientName: some(patternOf(NAMES)) }),
  fc.record({ PatientName: patternOf(NAMES.flatMap((name) => name.split('='))) }),
  fc.record({ PatientID: some(patternOf(IDS)) }),
  fc.record({ AccessionNumber: patternOf(IDS) }),
  fc.record({
    StudyDate: some(
      fc.oneof(
        day,
        fc.tuple(day, day).map((ends) => ends.join('-')),
      ),
    ),
    StudyTime: fc.constantFrom('', '09-', '-1200'),
  }),
  fc.record({ Modality: some(patternOf(MODALITIES)) }),
  fc.record({ ModalitiesInStudy: some(patternOf(MODALITIES)) }),
  fc.record({ SOPInstanceUID: some(fc.constantFrom('3.0.1', '3.5.0', '3.*')) }),
);

async function find(level: keyof typeof UID_OF & Level, keys: Dataset, options = {}) {
  const matches = await collect(search(server.ctx.db, { level, keys, ...options }));
  return matches.map(({ attributes }) => getString(attributes, UID_OF[level]));
}

it('finds through the index what the matcher alone finds, from any offset', async () => {
  let selective = 0;
  const anyOptions = fc.record({ fuzzyNames: fc.boolean(), joinDateAndTime: fc.boolean() });
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom('STUDY', 'SERIES', 'IMAGE'),
      fc.array(anyKey, { minLength: 1, maxLength: 2 }),
      anyOptions,
      fc.nat(12),
      async (level, fields, options, offset) => {
        const keys = dataset(Object.assign({}, ...fields));
        const matches = compileMatcher(keys, options);
        const expected = new Set(
          objects.filter(({ known }) => matches(known)).map(({ known }) => getString(known, UID_OF[level])),
        );
        const found = await find(level, keys, options);
        expect(found.toSorted()).toEqual([...expected].sort());
        expect(await find(level, keys, { ...options, offset })).toEqual(found.slice(offset));
        if (found.length > 0 && found.length < 100) selective++;
      },
    ),
    { numRuns: 250 },
  );
  expect(selective).toBeGreaterThan(50);
});

it.each(NAMES.flatMap((name) => name.split('=')).filter(Boolean))('finds the name group %s', async (PatientName) => {
  expect((await find('STUDY', dataset({ PatientName }))).length).toBeGreaterThanOrEqual(8);
});

it.each([
  ['STUDY', 140],
  ['SERIES', 168],
  ['IMAGE', 168],
] as const)('lists every %s once, across batches', async (level, count) => {
  const all = await find(level, {});
  expect([all.length, new Set(all).size]).toEqual([count, count]);
  expect(await find(level, {}, { offset: 5 })).toEqual(all.slice(5));
});

it('takes lists of UIDs that are together longer than SQL allows', async () => {
  const list = (root: number) => Array.from({ length: 20_000 }, (_, index) => `${root}.${index}.1`);
  expect(await find('IMAGE', dataset({ SeriesInstanceUID: list(2), SOPInstanceUID: list(3) }))).toHaveLength(28);
});
