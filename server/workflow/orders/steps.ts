/** Planning and changing the steps of one order. */
import { fillIn } from '../../archive/levels.js';
import { AeTitle } from '../../contract/devices.js';
import { planSteps, type Procedure, type StepInput, type StepStatus } from '../../contract/schedule.js';
import { readPreferences } from '../../db/preferences.js';
import type { Db } from '../../db/schema.js';
import { dataset, getString, pick, type Dataset } from '../../dicom/dataset.js';
import { tagOf } from '../../dicom/dictionary.js';
import { Fault } from '../../errors.js';
import { codeItem, stepColumns, stepDataset, type StepColumns, type StepRow } from './attributes.js';
import { localNow, shifted, validDate, validTime, type Start } from './clock.js';

export interface StepRequest extends Partial<StepInput> {
  /** More of its item in Scheduled Procedure Step Sequence. In a change, its step ID says which step it is. */
  attributes?: Dataset;
}

export interface Plan {
  /** All the steps. Without them, a new order has those of the catalogue, or else one. */
  steps?: StepRequest[];
  /** When the first step is, by default now, and what all the steps share. A change moves the waiting steps by it. */
  start?: Omit<StepRequest, 'id'>;
}

export interface Planned {
  id: number;
  description: string;
  procedure: Procedure | undefined;
}

/** The length of an SH value. */
export const MAX_ID_LENGTH = 16;

const DISTINGUISHING = [tagOf('ScheduledProcedureStepDescription'), tagOf('ScheduledProtocolCodeSequence')];

export function readSteps(db: Db, orderId: number): Promise<StepRow[]> {
  return db
    .selectFrom('steps')
    .selectAll()
    .where('order_ref', '=', orderId)
    .orderBy('date')
    .orderBy('time')
    .orderBy('id')
    .execute();
}

export async function setStatus(db: Db, steps: { id: number }[], status: StepStatus): Promise<void> {
  const ids = steps.map(({ id }) => id);
  if (ids.length > 0) await db.updateTable('steps').set({ status }).where('id', 'in', ids).execute();
}

/** Makes the waiting steps those of the plan. `existing` are the steps that the plan may name. */
export async function applyPlan(db: Db, order: Planned, plan: Plan, existing: StepRow[] = []): Promise<void> {
  const shared = requestDataset(plan.start ?? {});
  const start = startOf(fillIn(requestDataset(plan.steps?.[0] ?? {}), shared), localNow());
  const catalogued: StepRequest[] = order.procedure ? planSteps(order.procedure, start.date, start.time) : [start];
  const station = (await readPreferences(db)).defaultStation;
  const lastResort = requestDataset({ ...start, station, modality: 'NM', description: order.description });
  const unnamed = new Set(existing);

  const requests = plan.steps?.length ? plan.steps : catalogued.map((step) => sharing(step, shared, catalogued.length));
  for (const [index, request] of requests.entries()) {
    const given = requestDataset(request);
    const old = namedStep([...unnamed], request.id, getString(given, 'ScheduledProcedureStepID'));
    if (old) unnamed.delete(old);
    if (old && old.status !== 'scheduled') continue;
    // The catalogue's steps describe these only if they are as many.
    const listed = catalogued[index] ?? {};
    const defaults =
      requests.length === catalogued.length
        ? listed
        : { modality: order.procedure?.modality, station: order.procedure?.station };
    const fallbacks = [old ? stepDataset(old) : {}, shared, requestDataset(defaults), lastResort];
    const step = fallbacks.reduce(fillIn, given);
    if (request.protocol === null) delete step[tagOf('ScheduledProtocolCodeSequence')];
    await (old ? updateStep(db, old, step) : insertStep(db, order.id, step));
  }
  await setStatus(
    db,
    [...unnamed].filter(({ status }) => status === 'scheduled'),
    'cancelled',
  );
}

/** Moves the waiting steps, keeping the gaps between them. Once a step has begun, the start of the order is past. */
export async function moveSteps(db: Db, steps: StepRow[], request: NonNullable<Plan['start']>): Promise<void> {
  const live = steps.filter(({ status }) => status !== 'cancelled');
  const [first] = live;
  if (!first) return;
  const shared = requestDataset(request);
  const to = first.status === 'scheduled' ? startOf(shared, first) : first;
  for (const step of live.filter(({ status }) => status === 'scheduled')) {
    const moved = sharing({ ...shifted(step, first, to), attributes: stepDataset(step) }, shared, live.length);
    await updateStep(db, step, requestDataset(moved));
  }
}

/** What an order says of all its steps goes before what the catalogue says, but cannot make several steps alike. */
function sharing(step: StepRequest, shared: Dataset, count: number): StepRequest {
  const own = requestDataset(step);
  const distinct = count > 1 ? pick(own, DISTINGUISHING) : {};
  return { date: step.date, time: step.time, attributes: [shared, own].reduce(fillIn, distinct) };
}

function namedStep(steps: StepRow[], id: number | undefined, stepId: string): StepRow | undefined {
  if (id === undefined) return steps.find((step) => step.step_id === stepId && step.status !== 'cancelled');
  const step = steps.find((other) => other.id === id);
  if (!step) throw new Fault('invalid', 'A step is named twice, or is not of this order', { field: 'steps' });
  return step;
}

async function insertStep(db: Db, orderId: number, step: Dataset): Promise<void> {
  const columns = checked(step);
  const twin = await db
    .selectFrom('steps')
    .select('id')
    .where('order_ref', '=', orderId)
    .where('step_id', '=', columns.step_id)
    .where('status', '!=', 'cancelled')
    .executeTakeFirst();
  const { id } = await db
    .insertInto('steps')
    .values({ ...columns, order_ref: orderId, status: 'scheduled' })
    .returning('id')
    .executeTakeFirstOrThrow();
  if (twin || !columns.step_id || columns.step_id.length > MAX_ID_LENGTH)
    await db
      .updateTable('steps')
      .set({ step_id: `SPS${id}` })
      .where('id', '=', id)
      .execute();
}

/** Its ID stays, since a camera may hold the item already. */
async function updateStep(db: Db, { id, step_id }: StepRow, step: Dataset): Promise<void> {
  await db
    .updateTable('steps')
    .set({ ...checked(step), step_id })
    .where('id', '=', id)
    .execute();
}

function checked(step: Dataset): StepColumns {
  const columns = stepColumns(step);
  const title = AeTitle.safeParse(columns.station);
  if (!title.success)
    throw new Fault('invalid', `The station is not valid. ${title.error.issues[0]?.message}`, { field: 'station' });
  return { ...columns, ...startOf(step, columns), modality: columns.modality.toUpperCase() };
}

function startOf(step: Dataset, fallback: Start): Start {
  const given = stepColumns(step);
  const [date, time] = [validDate(given.date || fallback.date), validTime(given.time || fallback.time)];
  if (!date) throw new Fault('invalid', 'The date of a step must be a real date, as YYYYMMDD', { field: 'date' });
  if (!time) throw new Fault('invalid', 'The time of a step must be HHMM or HHMMSS', { field: 'time' });
  return { date, time };
}

function requestDataset({ attributes, protocol, ...step }: StepRequest): Dataset {
  return {
    ...attributes,
    ...dataset({
      ScheduledProcedureStepStartDate: step.date,
      ScheduledProcedureStepStartTime: step.time,
      ScheduledStationAETitle: step.station,
      Modality: step.modality,
      ScheduledProcedureStepDescription: step.description,
      ScheduledProtocolCodeSequence: protocol && [codeItem(protocol)],
    }),
  };
}
