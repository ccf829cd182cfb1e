/** Orders as the pages show them. */
import { sql } from 'kysely';
import { listDevices } from '../../access/devices.js';
import { fillIn, parseAttributes } from '../../archive/levels.js';
import { patientOf } from '../../archive/patients.js';
import { patientsByText, startsWith } from '../../archive/search/narrow.js';
import { toPage, type Page } from '../../contract/common.js';
import type {
  Order,
  OrderQuery,
  ScheduleEntry,
  ScheduleQuery,
  Station,
  Step,
  StepStatus,
  TiedStudy,
} from '../../contract/schedule.js';
import { readPreferences } from '../../db/preferences.js';
import type { Db } from '../../db/schema.js';
import { getNumber, getString, getStrings, type Dataset } from '../../dicom/dataset.js';
import { Fault } from '../../errors.js';
import { completenessOf, performedForStudy } from '../performed/listing.js';
import { codeOf, type StepRow } from './attributes.js';
import { listProcedures } from './catalogue.js';

const PREGNANCY: Record<number, string> = { 2: 'Possibly pregnant', 3: 'Pregnant' };

export async function listSchedule(db: Db, { date, station }: ScheduleQuery): Promise<ScheduleEntry[]> {
  let select = db.selectFrom('steps').selectAll().where('date', '=', date);
  if (station) select = select.where('station', '=', station);
  const steps = await select.orderBy('time').orderBy('id').execute();
  const orders = await readOrders(db, [...new Set(steps.map(({ order_ref }) => order_ref))]);
  const byId = new Map(orders.map((order) => [order.id, order]));
  return steps.flatMap((step) => {
    const order = byId.get(step.order_ref);
    return order ? [{ step: toStep(step), order }] : [];
  });
}

export async function listOrders(db: Db, { text, patientId, limit, offset }: OrderQuery): Promise<Page<Order>> {
  let select = db.selectFrom('orders').select('id');
  if (patientId) select = select.where('patient_ref', '=', patientId);
  if (text) {
    select =
      select.where(sql<boolean>`(${startsWith('accession', text)} or ${startsWith('accession', text.toUpperCase())}
      or patient_ref in (select id from patients where ${patientsByText(text)}))`);
  }
  const rows = await select
    .orderBy('id', 'desc')
    .limit(limit + 1)
    .offset(offset)
    .execute();
  return toPage(
    await readOrders(
      db,
      rows.map(({ id }) => id),
    ),
    limit,
  );
}

export async function getOrder(db: Db, id: number): Promise<Order> {
  const [order] = await readOrders(db, [id]);
  if (!order) throw new Fault('not-found', 'There is no such order');
  return order;
}

export async function listStations(db: Db): Promise<Station[]> {
  const devices = await listDevices(db);
  const { defaultStation } = await readPreferences(db);
  const open = await db
    .selectFrom('steps')
    .select('station')
    .distinct()
    .where('status', 'in', ['scheduled', 'in-progress'])
    .execute();
  const catalogued = (await listProcedures(db)).flatMap((procedure) => [procedure, ...procedure.steps]);
  const titles = new Set([
    defaultStation,
    ...devices.filter(({ allow }) => allow.includes('worklist')).map(({ aeTitle }) => aeTitle),
    ...[...open, ...catalogued].map(({ station }) => station).filter(Boolean),
  ]);
  return [...titles].sort().map((aeTitle) => ({
    aeTitle,
    description: devices.find((device) => device.aeTitle === aeTitle)?.description ?? '',
    isDefault: aeTitle === defaultStation,
  }));
}

/** Newest first. */
async function readOrders(db: Db, ids: number[]): Promise<Order[]> {
  if (ids.length === 0) return [];
  const rows = await db
    .selectFrom('orders')
    .innerJoin('patients', 'patients.id', 'orders.patient_ref')
    .selectAll('orders')
    .select(['patients.attributes as patient', 'details'])
    .where('orders.id', 'in', ids)
    .orderBy('orders.id', 'desc')
    .execute();
  const allSteps = await db
    .selectFrom('steps')
    .selectAll()
    .where('order_ref', 'in', ids)
    .orderBy('date')
    .orderBy('time')
    .orderBy('id')
    .execute();
  const studies = await studiesOf(db, ids);
  return rows.map((row) => {
    const order = parseAttributes(row.attributes);
    const steps = allSteps.filter(({ order_ref }) => order_ref === row.id).map(toStep);
    return {
      id: row.id,
      patientId: row.patient_ref,
      patient: patientOf(parseAttributes(row.patient)),
      status: statusOf(steps),
      accession: row.accession,
      studyUid: row.study_uid,
      requestedProcedureId: row.procedure_id,
      placerNumber: row.placer_number,
      fillerNumber: row.filler_number,
      procedureCode: codeOf(order, 'RequestedProcedureCodeSequence')?.value ?? '',
      description: getString(order, 'RequestedProcedureDescription'),
      referrer: getString(order, 'ReferringPhysicianName'),
      priority: getString(order, 'RequestedProcedurePriority'),
      reason: getString(order, 'ReasonForTheRequestedProcedure'),
      comments: getString(order, 'RequestedProcedureComments'),
      weightKg: getNumber(order, 'PatientWeight') ?? null,
      heightM: getNumber(order, 'PatientSize') ?? null,
      alerts: alertsOf(fillIn(order, parseAttributes(row.details ?? '{}'))),
      unscheduled: row.unscheduled === 1,
      createdBy: row.created_by,
      createdAt: row.created_at,
      steps,
      studies: studies.get(row.id) ?? [],
    };
  });
}

/** A study is tied to one order, but one that was made for a group of steps belongs to the orders of them all. */
async function studiesOf(db: Db, orderIds: number[]): Promise<Map<number | null, TiedStudy[]>> {
  const columns = ['studies.id', 'studies.uid', 'studies.instance_count as instanceCount'] as const;
  const grouped = db
    .selectFrom('performed_links')
    .innerJoin('orders', 'orders.id', 'performed_links.order_ref')
    .innerJoin('studies', (join) =>
      join
        .onRef('studies.uid', '=', 'performed_links.study_uid')
        .onRef('studies.patient_ref', '=', 'orders.patient_ref'),
    )
    .select([...columns, 'performed_links.order_ref'])
    .where('performed_links.order_ref', 'in', orderIds);
  const rows = await db
    .selectFrom('studies')
    .select([...columns, 'studies.order_ref'])
    .where('studies.order_ref', 'in', orderIds)
    .union(grouped)
    .execute();
  const studies = new Map<number | null, TiedStudy[]>();
  for (const { order_ref, ...study } of rows.sort((one, other) => one.id - other.id)) {
    const completeness = completenessOf(await performedForStudy(db, study.id));
    studies.set(order_ref, [...(studies.get(order_ref) ?? []), { ...study, completeness }]);
  }
  return studies;
}

function toStep({ id, step_id, date, time, modality, station, status, attributes }: StepRow): Step {
  const step = parseAttributes(attributes);
  const description = getString(step, 'ScheduledProcedureStepDescription');
  return {
    id,
    stepId: step_id,
    date,
    time,
    modality,
    station,
    status,
    description,
    protocol: codeOf(step, 'ScheduledProtocolCodeSequence'),
  };
}

function statusOf(steps: Step[]): StepStatus {
  const has = (status: StepStatus): boolean => steps.some((step) => step.status === status);
  if (has('in-progress') || (has('scheduled') && has('completed'))) return 'in-progress';
  return (['scheduled', 'completed', 'discontinued'] as const).find(has) ?? 'cancelled';
}

function alertsOf(order: Dataset): string[] {
  return [
    PREGNANCY[getNumber(order, 'PregnancyStatus') ?? 0] ?? '',
    ...getStrings(order, 'MedicalAlerts'),
    ...getStrings(order, 'Allergies').map((allergy) => allergy && `Allergy: ${allergy}`),
  ].filter(Boolean);
}
