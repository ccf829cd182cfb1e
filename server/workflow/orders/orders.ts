/**
 * Creating, changing and cancelling orders, whichever door they come by. Each function takes the caller's transaction
 * and writes its own audit entry; the caller announces `schedule` afterwards.
 */
import { audit, type Actor } from '../../access/audit.js';
import { fillIn } from '../../archive/levels.js';
import type { OrderChange, Procedure } from '../../contract/schedule.js';
import type { Db } from '../../db/schema.js';
import { dataset, getString, type Dataset } from '../../dicom/dataset.js';
import { newUid } from '../../dicom/uid.js';
import { Fault } from '../../errors.js';
import {
  codeItem,
  codeOf,
  fieldsDataset,
  orderColumns,
  orderDataset,
  type OrderColumns,
  type OrderRow,
} from './attributes.js';
import { findProcedure } from './catalogue.js';
import { MAX_ID_LENGTH, applyPlan, moveSteps, readSteps, setStatus, type Plan } from './steps.js';
import { tieEarlierStudies } from './tie.js';

export interface OrderInput extends Omit<OrderChange, 'steps'>, Plan {
  /**
   * More of its worklist items, above the step: Study Instance UID, Requested Procedure ID and Code Sequence, placer
   * and filler numbers, physicians, location, alerts. The named fields go before these. In a change, an attribute that
   * is left out stays, and one of zero length is cleared.
   */
  attributes?: Dataset;
  unscheduled?: boolean;
}

/** An order is found if it has all of those that are not empty. */
export interface OrderKeys {
  placerNumber?: string;
  fillerNumber?: string;
  accession?: string;
  requestedProcedureId?: string;
  studyUid?: string;
  patientId?: number;
}

export interface FoundOrder {
  id: number;
  patientId: number;
  accession: string;
  studyUid: string;
}

/** However thin the input, the order gets all that a worklist item needs. Resolves with its id. */
export async function createOrder(db: Db, actor: Actor, patientId: number, input: OrderInput): Promise<number> {
  const patient = await db.selectFrom('patients').select('patient_id').where('id', '=', patientId).executeTakeFirst();
  if (!patient) throw new Fault('not-found', 'That patient is no longer in the register', { field: 'patient' });
  if (!patient.patient_id)
    throw new Fault('invalid', 'A patient needs a Patient ID to be scheduled', { field: 'patient' });
  const { order, procedure } = await describe(db, {}, input);
  const given = await checked(db, patientId, order);
  const { id } = await db
    .insertInto('orders')
    .values({
      ...given,
      patient_ref: patientId,
      unscheduled: Number(input.unscheduled ?? false),
      created_by: actor.name,
      created_at: new Date().toISOString(),
    })
    .returning('id')
    .executeTakeFirstOrThrow();
  const identifiers = {
    study_uid: given.study_uid || newUid(),
    accession: given.accession || (input.unscheduled ? '' : `PP${String(id).padStart(8, '0')}`),
    procedure_id: given.procedure_id || `RP${id}`,
  };
  await db.updateTable('orders').set(identifiers).where('id', '=', id).execute();
  await applyPlan(db, { id, procedure, description: getString(order, 'RequestedProcedureDescription') }, input);
  await tieEarlierStudies(db, id);
  await auditOrder(db, actor, id, input.unscheduled ? 'Recorded unscheduled' : 'Created');
  return id;
}

/** Only what is named changes. Another procedure code replaces the steps, if none has begun and none are given. */
export async function changeOrder(db: Db, actor: Actor, id: number, input: OrderInput): Promise<void> {
  const row = await requireOrder(db, id);
  const steps = await readSteps(db, id);
  const waiting = steps.filter(({ status }) => status === 'scheduled');
  const begun = steps.some(({ status }) => status !== 'scheduled' && status !== 'cancelled');
  const { order, procedure, recoded } = await describe(db, orderDataset(row), input);
  const given = await checked(db, row.patient_ref, order);
  const columns = {
    ...given,
    // What a camera has been told, and has put in its images, has to stay.
    study_uid: (!begun && given.study_uid) || row.study_uid,
    accession: given.accession || row.accession,
    procedure_id: given.procedure_id || row.procedure_id,
  };
  await db.updateTable('orders').set(columns).where('id', '=', id).execute();

  const planned = { id, procedure, description: getString(order, 'RequestedProcedureDescription') };
  const [first] = waiting;
  if (input.steps?.length) await applyPlan(db, planned, input, steps);
  else if (recoded && first && !begun) {
    const kept = dataset({
      ScheduledProcedureStepStartDate: first.date,
      ScheduledProcedureStepStartTime: first.time,
      Modality: procedure ? undefined : first.modality,
      ScheduledStationAETitle: procedure?.station ? undefined : first.station,
    });
    await setStatus(db, waiting, 'cancelled');
    await applyPlan(db, planned, {
      start: { ...input.start, attributes: fillIn(input.start?.attributes ?? {}, kept) },
    });
  } else if (input.start) await moveSteps(db, steps, input.start);
  await tieEarlierStudies(db, id);
  await auditOrder(db, actor, id, 'Changed');
}

/** Cancels the steps that are waiting, and resolves with their number. What has begun is the camera's to end. */
export async function cancelOrder(db: Db, actor: Actor, id: number): Promise<number> {
  await requireOrder(db, id);
  const waiting = (await readSteps(db, id)).filter(({ status }) => status === 'scheduled');
  await setStatus(db, waiting, 'cancelled');
  if (waiting.length > 0) await auditOrder(db, actor, id, 'Cancelled');
  return waiting.length;
}

/** The newest of them. */
export async function findOrder(db: Db, keys: OrderKeys): Promise<FoundOrder | undefined> {
  return (await findOrders(db, keys))[0];
}

/** Newest first. One request can have several procedures, and each is an order here. With no key there are none. */
export async function findOrders(db: Db, keys: OrderKeys): Promise<FoundOrder[]> {
  const wanted = Object.entries({
    placer_number: keys.placerNumber,
    filler_number: keys.fillerNumber,
    accession: keys.accession,
    procedure_id: keys.requestedProcedureId,
    study_uid: keys.studyUid,
    patient_ref: keys.patientId,
  }).filter(([, value]) => value);
  if (wanted.length === 0) return [];
  return db
    .selectFrom('orders')
    .select(['id', 'patient_ref as patientId', 'accession', 'study_uid as studyUid'])
    .where((eb) => eb.and(Object.fromEntries(wanted)))
    .orderBy('id', 'desc')
    .execute();
}

export async function auditOrder(db: Db, actor: Actor, id: number, verb: string): Promise<void> {
  const { accession, ...about } = await db
    .selectFrom('orders')
    .innerJoin('patients', 'patients.id', 'orders.patient_ref')
    .select(['accession', 'study_uid as studyUid', 'patient_id as patientId'])
    .where('orders.id', '=', id)
    .executeTakeFirstOrThrow();
  await audit(db, actor, { action: 'changed', detail: `${verb} order ${accession}`.trim(), ...about });
}

async function requireOrder(db: Db, id: number): Promise<OrderRow> {
  const row = await db.selectFrom('orders').selectAll().where('id', '=', id).executeTakeFirst();
  if (!row) throw new Fault('not-found', 'There is no such order');
  return row;
}

/** The order with the input applied, and with what the catalogue adds to its code. */
async function describe(
  db: Db,
  old: Dataset,
  input: OrderInput,
): Promise<{ order: Dataset; procedure: Procedure | undefined; recoded: boolean }> {
  const given = { ...input.attributes, ...fieldsDataset(input) };
  const coded = codeOf({ ...old, ...given }, 'RequestedProcedureCodeSequence');
  const value = input.procedureCode ?? coded?.value ?? '';
  const recoded = value.toUpperCase() !== (codeOf(old, 'RequestedProcedureCodeSequence')?.value.toUpperCase() ?? '');
  const procedure = await findProcedure(db, value);
  const known = coded?.value === value ? coded : undefined;
  const meaning = known?.meaning || procedure?.description || '';
  const description =
    getString(recoded && value ? given : { ...old, ...given }, 'RequestedProcedureDescription') || meaning || value;
  const code = {
    value: known?.value ?? procedure?.code ?? value,
    scheme: known?.scheme || procedure?.scheme || '',
    meaning: meaning || description,
  };
  const described = dataset({
    RequestedProcedureDescription: description,
    RequestedProcedureCodeSequence: value ? [codeItem(code)] : [],
  });
  return { order: { ...old, ...given, ...described }, procedure, recoded };
}

/** An identifier is never cut, since it could then be another's: it is refused, or left for one of ours to replace. */
async function checked(db: Db, patientId: number, order: Dataset): Promise<OrderColumns> {
  const columns = orderColumns(order);
  if (columns.accession.length > MAX_ID_LENGTH)
    throw new Fault('invalid', `An accession number has at most ${MAX_ID_LENGTH} characters`, { field: 'accession' });
  if (columns.procedure_id.length > MAX_ID_LENGTH) columns.procedure_id = '';
  if (!/^(?=.{3,64}$)(0|[1-9]\d*)(\.(0|[1-9]\d*))+$/.test(columns.study_uid)) columns.study_uid = '';
  if ((await findOrders(db, { studyUid: columns.study_uid })).some((other) => other.patientId !== patientId))
    throw new Fault('conflict', "The Study Instance UID is that of another patient's order", {
      field: 'StudyInstanceUID',
    });
  return columns;
}
