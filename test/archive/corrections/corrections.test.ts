import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { reindex } from '../../../server/archive/reindex.js';
import { dataset, getItems, getString } from '../../../server/dicom/dataset.js';
import { newUid } from '../../../server/dicom/uid.js';
import { writeFile } from '../../../server/dicom/write/part10.js';
import { auditOf, conflictsOf, storedPath, studiesOf } from '../../support/archive.js';
import { photopeak } from '../../support/cli.js';
import {
  ANNA,
  BERT,
  demographics,
  download,
  patientsOf,
  retrieved,
  saidOf,
  storeStudy,
  whoseIs,
} from '../../support/correcting.js';
import { getJson } from '../../support/dicomweb.js';
import { makeObject, makeSeries, uidsOf } from '../../support/objects.js';
import { startTestServer } from '../../support/server.js';

describe('editing a patient', () => {
  it('shows everywhere, keeps the old values and the received bytes, and is undone to the byte', async () => {
    const server = await startTestServer();
    const [first, second] = [makeObject({ ...ANNA, PatientAge: '076Y' }), makeObject(ANNA)];
    const [stored] = await server.store(writeFile(first), writeFile(second));
    const { patientId } = await server.api(`/studies/${stored!.studyId}`);
    const changed = { id: 'A9', name: 'Adler^Anna', birthDate: '19600116' };
    const { correctionId } = await server.api(`/patients/${patientId}`, 'PUT', demographics(ANNA, changed));

    expect(await saidOf(server, first, 'PatientID', 'PatientName', 'PatientAge')).toEqual(['A9|Adler^Anna|065Y']);
    expect(await saidOf(server, second, 'PatientID', 'PatientAge')).toEqual(['A9|']);
    expect(await getJson(server, '/dicom-web/studies?PatientName=abel*')).toEqual([]);
    expect(await getJson(server, '/dicom-web/studies?PatientName=adler*')).toHaveLength(2);
    const [record] = getItems(await retrieved(server, first), 'OriginalAttributesSequence');
    expect(getString(record!, 'ReasonForTheAttributeModification')).toBe('CORRECT');
    expect(getItems(record!, 'ModifiedAttributesSequence')).toEqual([
      dataset({ ...ANNA, PatientSex: undefined, PatientAge: '076Y' }),
    ]);
    expect(readFileSync(await storedPath(server, stored!.instanceId))).toEqual(writeFile(first));
    for (const id of ['A1', 'A9']) expect(await auditOf(server, `action=changed&text=${id}`)).toHaveLength(1);

    await server.api(`/corrections/${correctionId}/undo`, 'POST');
    expect(await download(server, first)).toEqual(writeFile(first));
    expect(await whoseIs(server, first)).toEqual(['A1|Abel^Anna']);
    expect(await patientsOf(server)).toEqual(['A1 Abel^Anna 2']);
    expect((await server.fetch(`/api/corrections/${correctionId}/undo`, { method: 'POST' })).status).toBe(409);
  });

  it('holds for a resend and for the rest of the study, but not for a new study under the old name', async () => {
    const server = await startTestServer();
    const [early, late] = makeSeries(2, ANNA);
    const { patientId } = await storeStudy(server, early!);
    await server.api(`/patients/${patientId}`, 'PUT', demographics(ANNA, { name: 'Adler^Anna' }));
    const results = await server.store(writeFile(early!), writeFile(late!));
    expect(results.map(({ outcome, conflicted }) => [outcome, conflicted])).toEqual([
      ['duplicate', false],
      ['stored', false],
    ]);
    expect(await whoseIs(server, late!)).toEqual(['A1|Adler^Anna']);
    expect((await storeStudy(server, makeObject(ANNA))).conflicted).toBe(true);
  });

  it("refuses another patient's ID, an impossible date and a viewer, and records nothing for no change", async () => {
    const server = await startTestServer();
    const { patientId } = await storeStudy(server, makeObject(ANNA));
    await storeStudy(server, makeObject(BERT));
    const path = `/patients/${patientId}`;
    await expect(server.api(path, 'PUT', demographics(ANNA, { id: 'B2' }))).rejects.toThrow(/409.*merge them/);
    await expect(server.api(path, 'PUT', demographics(ANNA, { birthDate: '19500230' }))).rejects.toThrow(
      /400.*real date/,
    );
    expect((await server.fetch(`/api${path}`, { method: 'PUT' }, 'viewer')).status).toBe(403);
    expect(await server.api(path, 'PUT', demographics(ANNA))).toEqual({ correctionId: null });
    expect((await server.api('/corrections')).items).toEqual([]);
  });

  it('when undone, flags what has arrived under the corrected name', async () => {
    const server = await startTestServer();
    const { patientId } = await storeStudy(server, makeObject(ANNA));
    const { correctionId } = await server.api(
      `/patients/${patientId}`,
      'PUT',
      demographics(ANNA, { name: 'Adler^Anna' }),
    );
    const since = makeObject({ ...ANNA, PatientName: 'Adler^Anna' });
    await storeStudy(server, since);
    await server.api(`/corrections/${correctionId}/undo`, 'POST');
    expect(await patientsOf(server)).toEqual(['A1 Abel^Anna 1', 'A1 Adler^Anna 1']);
    expect(await whoseIs(server, since)).toEqual(['A1|Adler^Anna']);
    expect(await conflictsOf(server)).toMatchObject([{ kind: 'patient-details-differ' }]);
  });

  it('is undone only after the corrections that build on it', async () => {
    const server = await startTestServer();
    const object = makeObject(ANNA);
    const { patientId } = await storeStudy(server, object);
    const rename = (name: string) => server.api(`/patients/${patientId}`, 'PUT', demographics(ANNA, { name }));
    const [one, two] = [await rename('One'), await rename('Two')];
    expect(getItems(await retrieved(server, object), 'OriginalAttributesSequence')).toHaveLength(2);
    await expect(server.api(`/corrections/${one.correctionId}/undo`, 'POST')).rejects.toThrow(/409.*undo that first/);
    await server.api(`/corrections/${two.correctionId}/undo`, 'POST');
    expect(await whoseIs(server, object)).toEqual(['A1|One']);
  });
});

describe('a study', () => {
  it('is edited alone', async () => {
    const server = await startTestServer();
    const [object, other] = [
      makeObject({ ...ANNA, PatientWeight: 700, StudyDescription: 'Bone' }),
      makeObject({ ...ANNA, PatientWeight: 71 }),
    ];
    const { id } = await storeStudy(server, object, other);
    await server.api(`/studies/${id}`, 'PATCH', { weightKg: 70, accession: 'ACC7', description: '' });
    expect(await saidOf(server, object, 'PatientWeight', 'AccessionNumber', 'StudyDescription')).toEqual(['70|ACC7|']);
    expect(await saidOf(server, other, 'PatientWeight')).toEqual(['71']);
    expect(await studiesOf(server, 'text=ACC7')).toMatchObject([{ id, weightKg: 70 }]);
  });

  it("moves without the wrong patient's other details, and a later series stays with that patient", async () => {
    const server = await startTestServer();
    const misfiled = makeObject({ ...ANNA, OtherPatientIDs: 'NATIONAL-A', PatientAddress: '1 Abel Road' });
    const study = await storeStudy(server, misfiled);
    const bert = await storeStudy(server, makeObject(BERT));
    const moved = await server.api(`/studies/${study.id}/move`, 'POST', { patientId: bert.patientId });
    expect(moved.studyId).toBe(study.id);
    expect(await saidOf(server, misfiled, 'PatientID', 'PatientSex', 'OtherPatientIDs', 'PatientAddress')).toEqual([
      'B2|M||',
    ]);
    expect(await patientsOf(server)).toEqual(['B2 Bos^Bert 2']);

    const really = makeObject({ ...ANNA, StudyInstanceUID: study.uid });
    expect((await storeStudy(server, really)).conflicted).toBe(true);
    expect(await whoseIs(server, really)).toEqual(['A1|Abel^Anna']);

    await server.api(`/corrections/${moved.correctionId}/undo`, 'POST');
    expect(await whoseIs(server, misfiled)).toEqual(['A1|Abel^Anna']);
    expect(await patientsOf(server)).toEqual(['A1 Abel^Anna 1', 'B2 Bos^Bert 1']);
    expect(await conflictsOf(server)).toEqual([]);
  });
});

describe('resolving a conflict', () => {
  it.each([
    ['another name', { ...ANNA, PatientName: 'Able^Anna' }, false, 'known', 'A1|Abel^Anna'],
    ['another name', { ...ANNA, PatientName: 'Able^Anna' }, true, 'received', 'A1|Able^Anna'],
    ['another ID', BERT, true, 'known', 'A1|Abel^Anna'],
    ['another ID', BERT, true, 'received', 'B2|Bos^Bert'],
  ])(
    'over %s (%#) leaves one patient, and undoing it brings the conflict back',
    async (_, fields, sameStudy, keep, winner) => {
      const server = await startTestServer();
      const known = makeObject(ANNA);
      const received = makeObject({ ...fields, StudyInstanceUID: sameStudy ? uidsOf(known).study : newUid() });
      await storeStudy(server, known, received);
      const [conflict] = await conflictsOf(server);
      const { correctionId } = await server.api(`/conflicts/${conflict!.id}/resolve`, 'POST', { keep });
      for (const object of [known, received]) expect(await whoseIs(server, object)).toEqual([winner]);
      expect(await patientsOf(server)).toHaveLength(1);
      expect((await studiesOf(server)).map(({ instanceCount }) => instanceCount)).toEqual(sameStudy ? [2] : [1, 1]);
      expect(await conflictsOf(server)).toEqual([]);

      await server.api(`/corrections/${correctionId}/undo`, 'POST');
      for (const object of [known, received]) expect(await download(server, object)).toEqual(writeFile(object));
      expect(await patientsOf(server)).toHaveLength(2);
      expect(await conflictsOf(server)).toMatchObject([{ kind: conflict!.kind }]);
    },
  );

  it('is automatic where the latest demographics are taken', async () => {
    const server = await startTestServer();
    await server.api('/preferences', 'PATCH', { takeLatestDemographics: true });
    const [early, late] = makeSeries(2, ANNA);
    await storeStudy(server, early!, makeObject({ ...ANNA, PatientName: 'Adler^Anna' }), late!);
    expect(await patientsOf(server)).toEqual(['A1 Adler^Anna 2']);
    expect(await whoseIs(server, early!)).toEqual(['A1|Adler^Anna']);
    expect(await conflictsOf(server)).toEqual([]);
    expect((await server.api('/corrections')).items).toMatchObject([{ kind: 'patient', actor: 'test' }]);
  });
});

it('a rebuilt index keeps corrections and versions', async () => {
  const server = await startTestServer();
  const [renamed, moved] = [makeObject(ANNA), makeObject(ANNA)];
  const [anna, misfiled] = [await storeStudy(server, renamed), await storeStudy(server, moved)];
  await storeStudy(server, { ...renamed, ...dataset({ ImageComments: 'second version' }) });
  await server.api(`/studies/${misfiled.id}/move`, 'POST', { newPatient: demographics(BERT) });
  await server.api(`/patients/${anna.patientId}`, 'PUT', demographics(ANNA, { name: 'Adler^Anna' }));
  await server.ctx.db.deleteFrom('patients').execute();
  expect(await studiesOf(server)).toEqual([]);

  expect(await photopeak(['reindex', '--data', server.dataDir])).toMatchObject({
    code: 0,
    stdout: '3 files, 3 entered\n',
  });
  expect(await saidOf(server, renamed, 'PatientName', 'ImageComments')).toEqual(['Adler^Anna|second version']);
  expect(await whoseIs(server, moved)).toEqual(['B2|Bos^Bert']);
  expect(await reindex(server.ctx, () => undefined)).toEqual({ files: 3, added: 0, problems: [] });
});

it('after any run of corrections the index, the objects and a rebuild agree, and undoing them all restores every byte', async () => {
  const people = [ANNA, BERT, { ...ANNA, PatientName: 'Able^Anna' }, { ...BERT, PatientID: 'C3' }];
  const arrivals = fc.array(fc.tuple(fc.nat(3), fc.nat(2)), { minLength: 2, maxLength: 5 });
  const steps = fc.array(fc.tuple(fc.constantFrom('rename', 'renumber', 'merge', 'move', 'edit'), fc.nat(), fc.nat()), {
    minLength: 1,
    maxLength: 5,
  });
  await fc.assert(
    fc.asyncProperty(arrivals, steps, async (arrived, planned) => {
      const server = await startTestServer();
      const objects = arrived.map(([person, study]) =>
        makeObject({ ...people[person], StudyInstanceUID: `1.2.${study}` }),
      );
      await storeStudy(server, ...objects);
      const owners = () =>
        Promise.all(
          objects.map((object) =>
            saidOf(server, object, 'PatientID', 'PatientName', 'PatientBirthDate', 'AccessionNumber'),
          ),
        );
      const before = [await patientsOf(server), await owners()];

      for (const [index, [kind, one, other]] of planned.entries()) {
        const studies = await studiesOf(server);
        const [study, target] = [studies[one % studies.length]!, studies[other % studies.length]!];
        const [method, path, body] = {
          rename: ['PUT', `/patients/${study.patientId}`, { ...study.patient, name: `Name^${index}` }],
          renumber: ['PUT', `/patients/${study.patientId}`, { ...study.patient, id: `N${index}` }],
          merge: ['POST', `/patients/${study.patientId}/merge`, { intoPatientId: target.patientId }],
          move: ['POST', `/studies/${study.id}/move`, { patientId: target.patientId }],
          edit: ['PATCH', `/studies/${study.id}`, { description: `Edit ${index}` }],
        }[kind] as [string, string, object];
        if (kind !== 'merge' || study.patientId !== target.patientId) await server.api(path, method, body);
      }
      const corrected = await owners();
      for (const said of corrected) expect(said).toHaveLength(1);
      await server.ctx.db.deleteFrom('studies').execute();
      await reindex(server.ctx, () => undefined);
      expect(await owners()).toEqual(corrected);

      for (const { id } of (await server.api('/corrections')).items)
        await server.api(`/corrections/${id}/undo`, 'POST');
      expect([await patientsOf(server), await owners()]).toEqual(before);
      for (const object of objects) expect(await download(server, object)).toEqual(writeFile(object));
      await server.stop();
    }),
    { numRuns: 15 },
  );
});
