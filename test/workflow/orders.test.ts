import { describe, expect, test } from 'vitest';
import { COMMAND_LINE } from '../../server/access/audit.js';
import type { Exam, Order, ScheduleEntry } from '../../server/contract/schedule.js';
import { dataset } from '../../server/dicom/dataset.js';
import { changeOrder, createOrder, findOrder, type OrderInput } from '../../server/workflow/orders/orders.js';
import { markOrderPerformed, reopenOrder } from '../../server/workflow/orders/tie.js';
import { auditOf, studiesOf } from '../support/archive.js';
import { DAY, addDevice, imageFields, patientFields, schedule, statusesOf } from '../support/exams.js';
import { makeFile, type Fields } from '../support/objects.js';
import { startTestServer } from '../support/server.js';

const server = await startTestServer();
const { db } = server.ctx;

const read = (id: number) => server.api<Order>(`/orders/${id}`);
const edit = ({ id }: Order, change: object) => server.api<Order>(`/orders/${id}`, 'PATCH', change);
const timetable = ({ steps }: Order) =>
  steps.map((step) => `${step.date} ${step.time} ${step.station} ${step.modality} ${step.status}`);

async function receive(order: Order, input: OrderInput) {
  await changeOrder(db, COMMAND_LINE, order.id, input);
  return read(order.id);
}

async function examOf(fields: Fields) {
  await server.store(makeFile(fields));
  return server.api<Exam>(`/studies/${(await studiesOf(server))[0]!.id}/exam`);
}

describe('a new order', () => {
  test('takes its steps from the catalogue, across midnight too, and shows on each of their days', async () => {
    const order = await schedule(server, {
      procedureCode: 'mpi',
      start: { date: '20261231', time: '2230', station: 'CZT' },
    });
    expect(order).toMatchObject({
      procedureCode: 'MPI',
      description: 'Myocardial perfusion, rest and stress',
      status: 'scheduled',
    });
    expect(timetable(order)).toEqual(['20261231 223000 CZT NM scheduled', '20270101 013000 CZT NM scheduled']);
    const day = await server.api<ScheduleEntry[]>('/schedule?date=20270101&station=CZT');
    expect(day).toMatchObject([{ step: { description: 'Stress gated SPECT' }, order: { id: order.id } }]);
    expect(await server.api('/schedule?date=20270101&station=OTHER')).toEqual([]);
    expect(await auditOf(server, `text=${order.patient.id}`)).toMatchObject([
      { detail: `Created order ${order.accession}` },
    ]);
  });

  test('takes its station from the order, the catalogue or the preference', async () => {
    await server.api('/preferences', 'PATCH', { defaultStation: 'GAMMA1' });
    await addDevice(server, 'PETCT', { description: 'Room 2' });
    const steps = [
      { description: 'Scout', modality: 'ct' },
      { offsetMinutes: 60, station: 'LATE', protocol: { value: 'P1' } },
    ];
    await server.api('/procedures', 'POST', {
      code: 'PSMA',
      description: 'PSMA PET',
      modality: 'PT',
      station: 'PETCT',
      steps,
    });
    const order = await schedule(server, { procedureCode: 'PSMA' });
    expect(timetable(order)).toEqual([`${DAY} 090000 PETCT CT scheduled`, `${DAY} 100000 LATE PT scheduled`]);
    expect(order.steps[1]).toMatchObject({ description: 'PSMA PET', protocol: { value: 'P1', scheme: '99PHOTOPEAK' } });
    expect(timetable(await schedule(server, { procedureCode: 'UNLISTED' }))).toEqual([
      `${DAY} 090000 GAMMA1 NM scheduled`,
    ]);
    expect(await server.api('/stations')).toEqual(
      expect.arrayContaining([
        { aeTitle: 'GAMMA1', description: '', isDefault: true },
        { aeTitle: 'PETCT', description: 'Room 2', isDefault: false },
      ]),
    );
  });

  test('is refused with its cause, and leaves no patient behind', async () => {
    const first = await schedule(server, { accession: 'TAKEN' });
    await expect(schedule(server, { patient: { id: first.patient.id, name: 'Other^Person' } })).rejects.toThrow('409');
    await expect(schedule(server, { patient: { id: 'GHOST', name: 'A^B' }, accession: 'TAKEN' })).rejects.toThrow(
      "another patient's",
    );
    await expect(schedule(server, { start: { date: '20260230', time: '0900' } })).rejects.toThrow('a real date');
    await expect(schedule(server, { start: undefined })).rejects.toThrow('needs a start');
    await expect(schedule(server, { patient: 999_999 })).rejects.toThrow('404');
    expect(await db.selectFrom('patients').select('id').where('patient_id', '=', 'GHOST').execute()).toEqual([]);
    const { patientId } = await schedule(server);
    for (const date of ['20260229', '20261301', '20260100'])
      await expect(createOrder(db, COMMAND_LINE, patientId, { start: { date } })).rejects.toThrow('a real date');
    const attributes = dataset({ StudyInstanceUID: first.studyUid });
    await expect(createOrder(db, COMMAND_LINE, patientId, { attributes })).rejects.toThrow("another patient's");
  });

  test('keeps the identifiers that it is given, and is found by them', async () => {
    const { patientId } = await schedule(server, { patient: { id: 'zq-77', name: 'Åkesson^Nils' } });
    const attributes = dataset({
      StudyInstanceUID: '1.2.3.4',
      RequestedProcedureID: 'R7',
      PlacerOrderNumberImagingServiceRequest: 'PL7',
      PregnancyStatus: 3,
    });
    const id = await createOrder(db, COMMAND_LINE, patientId, {
      accession: 'ACC7',
      attributes,
      steps: [{ attributes: dataset({ ScheduledProcedureStepID: 'S7' }) }],
    });
    expect(await read(id)).toMatchObject({
      studyUid: '1.2.3.4',
      requestedProcedureId: 'R7',
      alerts: ['Pregnant'],
      steps: [{ stepId: 'S7' }],
    });
    expect(await findOrder(db, { placerNumber: 'PL7', fillerNumber: '' })).toMatchObject({ id, patientId });
    expect(await findOrder(db, { placerNumber: '' })).toBeUndefined();
    for (const [query, count] of [
      ['text=acc7', 1],
      ['text=akes', 2],
      ['text=zq-', 2],
      [`patientId=${patientId}`, 2],
    ] as const)
      expect((await server.api(`/orders?${query}`)).items).toHaveLength(count);
  });
});

describe('a change', () => {
  test('touches only what it names, and keeps the identifiers that a camera may hold', async () => {
    const order = await schedule(server, {
      weightKg: 70,
      referrer: 'Berg^Ola',
      procedureCode: 'MPI',
      start: { date: DAY, time: '0900', station: 'A' },
    });
    const changed = await edit(order, {
      weightKg: null,
      accession: '',
      steps: [
        { id: order.steps[0]!.id, date: DAY, time: '0800' },
        { date: DAY, time: '1500', station: 'B' },
      ],
    });
    expect(changed).toMatchObject({
      weightKg: null,
      referrer: 'Berg^Ola',
      accession: order.accession,
      studyUid: order.studyUid,
    });
    expect(timetable(changed)).toEqual([
      `${DAY} 080000 A NM scheduled`,
      `${DAY} 120000 A NM cancelled`,
      `${DAY} 150000 B NM scheduled`,
    ]);
    expect(changed.steps[0]).toMatchObject({ stepId: order.steps[0]!.stepId, description: 'Rest SPECT' });
    await expect(
      edit(await schedule(server), { steps: [{ id: order.steps[0]!.id, date: DAY, time: '0800' }] }),
    ).rejects.toThrow('not of this order');
  });

  test('of the start keeps the gaps, and one of the code plans afresh', async () => {
    const order = await schedule(server, { procedureCode: 'MPI', start: { date: DAY, time: '0900', station: 'A' } });
    const moved = await receive(order, { start: { date: '20260116', time: '1030', description: 'Perfusion' } });
    expect(timetable(moved)).toEqual(['20260116 103000 A NM scheduled', '20260116 133000 A NM scheduled']);
    expect(moved.steps.map(({ description }) => description)).toEqual(['Rest SPECT', 'Stress gated SPECT']);
    const recoded = await receive(order, { procedureCode: 'PETFDG' });
    expect(recoded.description).toBe('FDG PET/CT, skull base to thighs');
    expect(timetable(recoded).filter((step) => step.endsWith('scheduled'))).toEqual(['20260116 103000 A PT scheduled']);
  });

  test('and a cancellation leave a finished step alone', async () => {
    const order = await schedule(server, { procedureCode: 'MPI' });
    const cancel = () => server.api<Order>(`/orders/${order.id}/cancel`, 'POST');
    expect(await server.api(`/steps/${order.steps[0]!.id}/status`, 'PUT', { status: 'completed' })).toMatchObject({
      status: 'in-progress',
    });
    const changed = await edit(order, { steps: order.steps.map(({ id }) => ({ id, date: '20260120', time: '0700' })) });
    expect(changed.steps.map(({ date }) => date)).toEqual([DAY, '20260120']);
    expect(await cancel()).toMatchObject({
      status: 'completed',
      steps: [{ status: 'completed' }, { status: 'cancelled' }],
    });
    await expect(cancel()).rejects.toThrow('no step that is still waiting');
  });
});

describe('a study', () => {
  test('is tied by its UID or its accession number, but never to another patient', async () => {
    const order = await schedule(server);
    expect(await examOf(imageFields(order))).toMatchObject({
      order: { id: order.id },
      completeness: { state: 'unknown' },
    });
    const RequestAttributesSequence = [dataset({ AccessionNumber: order.accession })];
    expect((await examOf({ ...patientFields(order), RequestAttributesSequence })).order?.id).toBe(order.id);
    expect((await examOf(patientFields(order))).order).toBeNull();
    expect((await examOf({ StudyInstanceUID: order.studyUid, AccessionNumber: order.accession })).order).toBeNull();
    expect((await read(order.id)).studies).toHaveLength(2);
  });

  test('is tied to an order that comes after it', async () => {
    await server.store(makeFile({ PatientID: 'EARLY', AccessionNumber: 'LATE-1' }));
    const order = await schedule(server, { patient: { id: 'EARLY', name: 'Phantom^Test' }, accession: 'LATE-1' });
    expect(order.studies).toMatchObject([{ instanceCount: 1 }]);
  });

  test('that joins an order completes what is due, and one that leaves reopens it', async () => {
    const order = await schedule(server, { steps: [DAY, '29990101'].map((date) => ({ date, time: '0900' })) });
    await markOrderPerformed(db, order.id);
    expect(await statusesOf(server, order)).toEqual(['completed', 'scheduled']);
    await reopenOrder(db, order.id);
    expect(await statusesOf(server, order)).toEqual(['scheduled', 'scheduled']);
  });
});

test('a code is in the catalogue once, and its orders outlive it', async () => {
  const input = { code: 'GA', description: 'Gallium scan', steps: [{}] };
  const { id } = await server.api('/procedures', 'POST', input);
  await expect(server.api('/procedures', 'POST', { ...input, code: 'ga' })).rejects.toThrow('already has GA');
  await server.api(`/procedures/${id}`, 'PUT', { ...input, description: 'Gallium-67 scan' });
  const order = await schedule(server, { procedureCode: 'GA' });
  await server.api(`/procedures/${id}`, 'DELETE');
  expect(await server.api('/procedures')).not.toContainEqual(expect.objectContaining({ code: 'GA' }));
  expect(await edit(order, { reason: 'Fever' })).toMatchObject({ procedureCode: 'GA', description: 'Gallium-67 scan' });
});

test.each([
  ['GET', `/schedule?date=${DAY}`, 'viewer', 200],
  ['POST', '/orders', 'viewer', 403],
  ['POST', '/orders/999999/cancel', 'technologist', 404],
  ['POST', '/procedures', 'technologist', 403],
  ['GET', '/mpps-routes', 'technologist', 403],
] as const)('%s %s as a %s gives %i', async (method, path, role, status) => {
  expect((await server.fetch(`/api${path}`, { method }, role)).status).toBe(status);
});
