import { expect, it } from 'vitest';
import { getString } from '../../server/dicom/dataset.js';
import { newUid } from '../../server/dicom/uid.js';
import { writeFile } from '../../server/dicom/write/part10.js';
import { conflictsOf, studiesOf } from '../support/archive.js';
import { AS_STORED, getBodies, getJson } from '../support/dicomweb.js';
import { makeFile, makeObject, uidsOf, type Fields } from '../support/objects.js';
import { startTestServer } from '../support/server.js';

const server = await startTestServer();
let cases = 0;

/** Fields that are new for each case: an ID or UID given as one letter stands for a fresh one. */
function scoped(list: Fields[]) {
  const scope = ++cases;
  const fresh = ([key, value]: [string, unknown]) => [
    key,
    /(UID|^PatientID)$/.test(key) && value ? `${scope}.${value as string}` : value,
  ];
  return list.map((fields) => makeObject(Object.fromEntries(Object.entries({ PatientID: 'p', ...fields }).map(fresh))));
}

async function outcomeOf(studyIds: number[]) {
  const rows = await server.ctx.db
    .selectFrom('studies')
    .select('patient_ref')
    .distinct()
    .where('id', 'in', studyIds)
    .execute();
  const kinds = (await conflictsOf(server)).filter(({ studyId }) => studyIds.includes(studyId)).map(({ kind }) => kind);
  return { patients: rows.length, kinds };
}

const study = { StudyInstanceUID: 'a' };
const [born, bornLater] = [{ PatientBirthDate: '19700101' }, { PatientBirthDate: '19800101' }];
const DETAILS = 'patient-details-differ';

const CASES: [string, Fields[], patients: number, kinds: string[]][] = [
  [
    'an instance UID in two series',
    [
      { ...study, SOPInstanceUID: 'i' },
      { ...study, SOPInstanceUID: 'i' },
    ],
    1,
    ['instance-in-two-series'],
  ],
  [
    'a series UID in two studies',
    [{ SeriesInstanceUID: 's' }, { SeriesInstanceUID: 's' }],
    1,
    ['series-in-two-studies'],
  ],
  ['a study under two IDs', [study, { ...study, PatientID: 'q' }], 2, ['study-under-two-patients']],
  ['a study with and without an ID', [study, { ...study, PatientID: null }], 2, ['study-under-two-patients']],
  [
    'a study under two issuers',
    [
      { ...study, IssuerOfPatientID: 'A' },
      { ...study, IssuerOfPatientID: 'B' },
    ],
    2,
    ['study-under-two-patients'],
  ],
  ['an ID with two names', [{}, { PatientName: 'Other^Name' }], 2, [DETAILS]],
  ['an ID with two names in one study', [study, { ...study, PatientName: 'Other^Name' }], 2, [DETAILS]],
  ['an ID with and without a name', [{}, { PatientName: null }], 2, [DETAILS]],
  ['an ID with two birth dates', [born, bornLater], 2, [DETAILS]],
  ['names that differ by an umlaut', [{ PatientName: 'Müller' }, { PatientName: 'Muller' }], 2, [DETAILS]],
  ['an ID from two issuers', [{ IssuerOfPatientID: 'A' }, { IssuerOfPatientID: 'B' }], 2, []],
  ['one name without an ID in two studies', [{ PatientID: null }, { PatientID: null }], 2, []],
  [
    'one study without an ID',
    [
      { ...study, PatientID: null },
      { ...study, PatientID: null },
    ],
    1,
    [],
  ],
  ['a name in another case, with spare delimiters', [{}, { PatientName: 'PHANTOM^TEST^^' }], 1, []],
  ['a birth date that is left out', [{}, born], 1, []],
  ['a name that gains a group', [{ PatientName: 'Yamada' }, { PatientName: 'Yamada=山田' }], 1, []],
];

it.each(CASES.flatMap((row) => ['in turn', 'at once'].map((order) => [row[0], order, row] as const)))(
  'keeps and serves %s, arriving %s',
  async (_, order, [, list, patients, kinds]) => {
    const objects = scoped(list);
    const files = objects.map(writeFile);
    const results =
      order === 'in turn'
        ? await server.store(...files)
        : (await Promise.all(files.map((file) => server.store(file)))).flat();
    expect(await outcomeOf(results.map(({ studyId }) => studyId))).toEqual({ patients, kinds });
    expect(results.filter(({ conflicted }) => conflicted)).toHaveLength(kinds.length);
    for (const [index, object] of objects.entries()) {
      expect(await getBodies(server, uidsOf(object).path, AS_STORED)).toEqual([files[index]]);
      expect((await server.api(`/studies/${results[index]!.studyId}`)).conflicted).toBe(kinds.length > 0);
    }
  },
);

it.each([
  ['birth date', [born, bornLater, {}, {}, born], [DETAILS, DETAILS]],
  ['issuer', [{ IssuerOfPatientID: 'A' }, { IssuerOfPatientID: 'B' }, {}, {}, { IssuerOfPatientID: 'A' }], [DETAILS]],
])('does not guess between two patients for an object without the %s that tells them apart', async (_, list, kinds) => {
  const ids = (await server.store(...scoped(list).map(writeFile))).map(({ studyId }) => studyId);
  expect(await outcomeOf(ids)).toEqual({ patients: 3, kinds });
  expect((await outcomeOf(ids.slice(2, 4))).patients).toBe(1);
  expect((await outcomeOf([ids[0]!, ids[4]!])).patients).toBe(1);
});

it('takes an umlaut in UTF-8 and in ISO_IR 100 for one patient, with the name intact', async () => {
  const PatientName = 'Müller^Jörg';
  const objects = scoped([{ PatientName }, { PatientName, SpecificCharacterSet: 'ISO_IR 100' }]);
  const files = objects.map(writeFile);
  expect(files.map((file) => file.includes('M\xfcller', 'latin1'))).toEqual([false, true]);
  const results = await server.store(...files);
  expect(await outcomeOf(results.map(({ studyId }) => studyId))).toEqual({ patients: 1, kinds: [] });
  const found = await getJson(server, `/dicom-web/studies?PatientName=${encodeURIComponent('MÜLLER^JÖ*')}`);
  found.push(...(await getJson(server, `${uidsOf(objects[1]!).path}/metadata`)));
  expect(found.map((one) => getString(one, 'PatientName'))).toEqual([PatientName, PatientName, PatientName]);
});

it('moves an object that comes again under another patient, and says so', async () => {
  const uids = { ...study, SeriesInstanceUID: 's', SOPInstanceUID: 'i' };
  const objects = scoped([uids, { ...uids, PatientID: 'q', PatientName: 'Other^Name' }]);
  const [, moved] = await server.store(...objects.map(writeFile));
  expect(moved).toMatchObject({ outcome: 'replaced', conflicted: true });
  expect(await studiesOf(server, `text=${moved!.studyUid}`)).toMatchObject([
    { patient: { name: 'Other^Name' }, instanceCount: 1, conflicted: true },
  ]);
  expect((await conflictsOf(server))[0]).toMatchObject({
    known: `Phantom^Test, ID ${cases}.p`,
    received: `Other^Name, ID ${cases}.q`,
  });
});

it('lists a series that is sent again under a new UID once, and counts images that arrive at once', async () => {
  const StudyInstanceUID = newUid();
  const files = ['7.1', '7.2'].flatMap((SeriesInstanceUID) =>
    [1, 2, 3, 4, 5, 6].map((index) =>
      makeFile({ PatientID: 'many', StudyInstanceUID, SeriesInstanceUID, SOPInstanceUID: `7.3.${index}` }),
    ),
  );
  await Promise.all(files.map((file) => server.store(file)));
  const [summary] = await studiesOf(server, 'text=many');
  expect(summary).toMatchObject({ seriesCount: 2, instanceCount: 12, size: Buffer.concat(files).length });
  expect(await outcomeOf([summary!.id])).toEqual({ patients: 1, kinds: ['instance-in-two-series'] });
});
