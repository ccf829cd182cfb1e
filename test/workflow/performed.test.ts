import { sql } from 'kysely';
import { describe, expect, test } from 'vitest';
import type { Exam, Order, PerformedStep } from '../../server/contract/schedule.js';
import { dataset, type Dataset } from '../../server/dicom/dataset.js';
import { newUid } from '../../server/dicom/uid.js';
import { writeFile } from '../../server/dicom/write/part10.js';
import { auditOf, conflictsOf, studiesOf } from '../support/archive.js';
import {
  DAY,
  addDevice,
  connectCamera,
  ending,
  imageFields,
  patientFields,
  schedule,
  scheduledAs,
  starting,
  statusesOf,
} from '../support/exams.js';
import { makeFile, makeSeries, type Fields } from '../support/objects.js';
import { UID } from '../support/raw-peer.js';
import { startTestServer } from '../support/server.js';

const server = await startTestServer();
await addDevice(server, 'CAMERA');
const camera = await connectCamera(server, 'CAMERA', UID.big);

async function begin(step: Dataset) {
  const response = await camera.create(step, newUid());
  expect(response.status).toBe(0);
  return response.sopInstance!;
}

const end = async (uid: string, step = ending()) => expect((await camera.set(uid, step)).status).toBe(0);
const performed = async (uid: string) =>
  (await server.api<PerformedStep[]>(`/performed-steps?date=${DAY}`)).find((step) => step.uid === uid);
const examOf = async (uid: string) =>
  server.api<Exam>(`/studies/${(await studiesOf(server, `text=${uid}`))[0]!.id}/exam`);
const listed = async ({ accession }: Order) => (await camera.find({ AccessionNumber: accession })).length;

function discontinuing(CodeValue: string, CodeMeaning: string) {
  const reason = dataset({ CodeValue, CodingSchemeDesignator: 'DCM', CodeMeaning });
  return ending([], {
    PerformedProcedureStepStatus: 'DISCONTINUED',
    PerformedProcedureStepDiscontinuationReasonCodeSequence: [reason],
  });
}

describe('the status table', () => {
  test.each<[Fields, number, string]>([
    [{ PerformedProcedureStepStatus: 'COMPLETED' }, 0x0106, 'IN PROGRESS'],
    [{ PerformedProcedureStepStatus: undefined }, 0x0120, 'PerformedProcedureStepStatus'],
    [{ ScheduledStepAttributesSequence: [dataset({ AccessionNumber: '1' })] }, 0x0120, 'StudyInstanceUID'],
    [{ PerformedStationAETitle: null }, 0x0121, 'PerformedStationAETitle'],
  ])('an N-CREATE with %j is refused, and leaves no trace', async (fields, status, named) => {
    const [order, uid] = [await schedule(server), newUid()];
    expect(await camera.create(starting(order, fields), uid)).toMatchObject({
      status,
      errorComment: expect.stringContaining(named),
    });
    expect([await performed(uid), await statusesOf(server, order)]).toEqual([undefined, ['scheduled']]);
  });

  test('a step is given a UID, is created once, and cannot be set after its end', async () => {
    const { status, sopInstance: uid } = await camera.create(starting());
    expect([status, uid]).toEqual([0, expect.stringMatching(/^2\.25\.\d+$/)]);
    expect((await camera.create(starting(), uid)).status).toBe(0x0111);
    expect((await camera.set(uid, dataset({ PerformedProcedureStepStatus: 'PAUSED' }))).status).toBe(0x0106);
    expect((await camera.set(newUid(), ending())).status).toBe(0x0112);
    expect((await camera.set(undefined, ending())).status).toBe(0x0117);
    await end(uid!, dataset({ PerformedProcedureStepDescription: 'Spot views', PatientID: 'SWAPPED' }));
    await end(uid!);
    expect(await camera.set(uid, ending())).toMatchObject({ status: 0x0110, errorId: 0xa710 });
    expect(await performed(uid!)).toMatchObject({
      status: 'completed',
      description: 'Spot views',
      patient: { id: '' },
    });
  });

  test('a step that cannot be written down is refused for lack of resources', async () => {
    const full = await startTestServer();
    await addDevice(full, 'CAMERA');
    const { create } = await connectCamera(full);
    await sql`pragma max_page_count = 1`.execute(full.ctx.db);
    const step = starting(undefined, { EncapsulatedDocument: new Uint8Array(200_000) });
    expect((await create(step)).status).toBe(0x0213);
    expect(await full.api(`/performed-steps?date=${DAY}`)).toEqual([]);
  });
});

test('a scheduled step is followed to its end, and the study says what is still to come', async () => {
  const order = await schedule(server, { procedureCode: 'MPI' });
  const images = makeSeries(2, imageFields(order));
  const uid = await begin(starting(order));
  expect([await statusesOf(server, order), await listed(order)]).toEqual([['in-progress', 'scheduled'], 2]);
  await server.store(writeFile(images[0]!));
  expect((await examOf(order.studyUid)).completeness.state).toBe('in-progress');

  await end(uid, ending(images));
  expect([await statusesOf(server, order), await listed(order)]).toEqual([['completed', 'scheduled'], 1]);
  expect(await examOf(order.studyUid)).toMatchObject({
    completeness: { state: 'missing', listed: 2, arrived: 1 },
    performedSteps: [
      { uid, warning: '', orderIds: [order.id], series: [{ description: 'Bone', listed: 2, arrived: 1 }] },
    ],
  });
  await server.store(writeFile(images[1]!));
  expect((await server.api(`/orders/${order.id}`)).studies).toMatchObject([{ completeness: { state: 'complete' } }]);
  const entries = await auditOf(server, `text=${order.patient.id}&action=changed`);
  expect(entries.at(-1)).toMatchObject({ actor: 'CAMERA', detail: `Performed step ${uid}: completed` });
});

test('an appended step adds to the study, and neither reopens its step nor uses up the next', async () => {
  const order = await schedule(server, { procedureCode: 'MPI' });
  await end(await begin(starting(order)));
  const appended = await begin(starting(order));
  expect(await statusesOf(server, order)).toEqual(['completed', 'scheduled']);
  await end(appended, discontinuing('110501', 'Equipment failure'));
  const images = makeSeries(1, imageFields(order));
  const ScheduledStepAttributesSequence = [scheduledAs(order, 0, { ScheduledProcedureStepID: null })];
  await end(await begin(starting(order, { ScheduledStepAttributesSequence })), ending(images));
  await server.store(...images.map((image) => writeFile(image)));
  expect(await statusesOf(server, order)).toEqual(['completed', 'scheduled']);
  expect((await examOf(order.studyUid)).performedSteps).toHaveLength(3);
});

test("a group completes each of its orders, which share the scanner's own study", async () => {
  const first = await schedule(server);
  const orders = [first, await schedule(server, { patient: first.patientId })];
  const StudyInstanceUID = newUid();
  const images = makeSeries(1, { ...patientFields(first), StudyInstanceUID });
  const uid = await begin(
    starting(first, {
      ScheduledStepAttributesSequence: orders.map((order) => scheduledAs(order, 0, { StudyInstanceUID })),
    }),
  );
  await server.store(writeFile(images[0]!));
  await end(uid, ending(images));
  for (const { id } of orders)
    expect(await server.api(`/orders/${id}`)).toMatchObject({
      status: 'completed',
      studies: [{ uid: StudyInstanceUID, completeness: { state: 'complete' } }],
    });
  expect((await examOf(StudyInstanceUID)).order?.id).toBe(first.id);
});

test('an unscheduled step gets an order of its own, which is never on the worklist', async () => {
  const [StudyInstanceUID, patient] = [newUid(), { PatientID: 'WALK-IN', PatientName: 'Öberg^Lo' }];
  const step = starting(undefined, {
    ...patient,
    ScheduledStepAttributesSequence: [dataset({ StudyInstanceUID })],
    PerformedProcedureStepDescription: 'GI bleed',
  });
  const uid = await begin(step);
  expect(await camera.find({ PatientID: 'WALK-IN' })).toEqual([]);
  await server.store(makeFile({ ...patient, StudyInstanceUID }));
  await end(uid);
  await end(await begin(step));
  expect((await server.api('/orders?text=WALK-IN')).items).toMatchObject([
    {
      unscheduled: true,
      description: 'GI bleed',
      steps: [{ station: 'CAMERA', time: '091500', status: 'completed' }],
      studies: [{ uid: StudyInstanceUID }],
    },
  ]);
});

test('an unscheduled step under a known ID and another name leaves the conflict to its images', async () => {
  const patient = { PatientID: 'TWICE', PatientName: 'Second^Name' };
  await server.store(makeFile({ PatientID: 'TWICE' }));
  expect((await performed(await begin(starting(undefined, patient))))?.warning).toContain('another name');
  await server.store(makeFile(patient));
  expect(await conflictsOf(server)).toHaveLength(1);
});

test('a discontinued step leaves the worklist until it is scheduled again', async () => {
  const order = await schedule(server);
  const uid = await begin(starting(order));
  await end(uid, discontinuing('110501', 'Equipment failure'));
  expect([await statusesOf(server, order), await listed(order), (await performed(uid))?.reason]).toEqual([
    ['discontinued'],
    0,
    'Equipment failure',
  ]);
  await server.api(`/steps/${order.steps[0]!.id}/status`, 'PUT', { status: 'scheduled' });
  expect(await listed(order)).toBe(1);
  await end(await begin(starting(order)));
  expect(await statusesOf(server, order)).toEqual(['completed']);
});

test('a step that was picked by mistake is still to be done', async () => {
  const order = await schedule(server);
  await end(await begin(starting(order)), discontinuing('110514', 'Incorrect worklist entry selected'));
  expect(await statusesOf(server, order)).toEqual(['scheduled']);
});

test.each<Fields>([
  { PatientID: 'ELSE' },
  { PatientBirthDate: '19990909' },
  { PatientName: 'Stranger^Sam' },
  { PatientID: null, PatientName: null },
])("a step with %j does not complete another patient's order, and says so", async (patient) => {
  const order = await schedule(server);
  const uid = await begin(starting(order, patient));
  await end(uid);
  expect(await statusesOf(server, order)).toEqual(['scheduled']);
  expect(await performed(uid)).toMatchObject({ orderIds: [], warning: expect.stringContaining(order.accession) });
  expect(server.logged.join()).not.toMatch(/Lindqvist|Stranger/);
});

test.each([
  ['Łęcki^Paweł', '?ecki^Pawe?'],
  ['Müller^Jörg', 'MÃ¼ller^JÃ¶rg'],
  ['Featherstonehaugh^Alexandra', 'FEATHERSTONEHAUGH^ALEX'],
])('%s is the same patient when the scanner says %s and cuts the ID', async (name, PatientName) => {
  const order = await schedule(server, { patient: { id: newUid(), name } });
  await end(await begin(starting(order, { PatientID: order.patient.id.slice(0, 16), PatientName })));
  expect(await statusesOf(server, order)).toEqual(['completed']);
});
