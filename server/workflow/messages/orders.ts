/** What an ordering system may do to our orders. */
import type { Actor } from '../../access/audit.js';
import type { Db } from '../../db/schema.js';
import { getItems, getString, type Dataset } from '../../dicom/dataset.js';
import { Fault } from '../../errors.js';
import type { OrderRow, StepRow } from '../orders/attributes.js';
import { auditOrder, changeOrder, createOrder } from '../orders/orders.js';
import { readSteps, setStatus, type Plan } from '../orders/steps.js';
import type { OrderRequest, Warn } from './instruction.js';
import { matchOrders } from './match-orders.js';
import { patientToOrderFor } from './patients.js';

interface Work {
  db: Db;
  actor: Actor;
  patient: Dataset | undefined;
  warn: Warn;
}

/** With the steps that are not cancelled. */
type Known = OrderRow & { steps: StepRow[] };

/** Resolves with what was done to each, in words. */
export async function applyOrders(work: Work, requests: OrderRequest[]): Promise<string[]> {
  const done: string[] = [];
  // Two procedures of one message are two orders, however alike they are.
  const written = new Set<number>();
  for (const request of requests) {
    const known: Known[] = [];
    for (const row of await matchOrders(work.db, request, work.patient)) {
      const steps = (await readSteps(work.db, row.id)).filter(({ status }) => status !== 'cancelled');
      known.push({ ...row, steps });
    }
    if (request.action === 'leave') done.push('Nothing changed, since the camera reports when a step begins');
    else if (request.action === 'cancel' || request.action === 'complete')
      done.push(...(await end(work, request, known)));
    else {
      const { id, verb } = await write(
        work,
        request,
        known.filter(({ id }) => !written.has(id)),
      );
      const { accession } = await work.db
        .selectFrom('orders')
        .select('accession')
        .where('id', '=', id)
        .executeTakeFirstOrThrow();
      written.add(id);
      done.push(`${verb} order ${accession}`);
    }
  }
  return done;
}

async function write(
  { db, actor, patient, warn }: Work,
  request: OrderRequest,
  known: Known[],
): Promise<{ id: number; verb: string }> {
  const { action, order: attributes, steps } = request;
  const [old, ...others] = known.filter((order) => order.steps.length > 0);
  if (old && others.length > 0 && action === 'change')
    throw new Fault(
      'conflict',
      'The order has several procedures: name one by its Requested Procedure ID or accession number',
    );
  if (old) {
    if (action === 'create') warn('The order was known already, and was updated');
    if (!old.steps.some(isWaiting)) warn('Steps that have begun or ended stay as they are');
    await changeOrder(db, actor, old.id, { attributes, ...changedPlan(request, old.steps) });
    return { id: old.id, verb: 'Changed' };
  }
  if (action === 'change' && known.length > 0)
    throw new Fault('conflict', 'That order is cancelled. Send it as a new order to schedule it again');
  const hasProcedure =
    getString(attributes, 'RequestedProcedureDescription') ||
    getItems(attributes, 'RequestedProcedureCodeSequence').length > 0;
  if (action === 'change' && !(patient && hasProcedure)) throw unknownOrder();
  if (!patient) throw new Fault('mismatch', 'A new order needs a patient, in a PID segment');
  if (!hasProcedure)
    throw new Fault('mismatch', 'A new order needs a procedure, in OBR-4 or OBR-44', { field: 'OBR-4' });
  if (action === 'change') warn('The order to change was not known, and was added');
  if (!getString(steps[0]!, 'ScheduledProcedureStepStartDate'))
    warn('The order has no start, and was scheduled for now');
  const id = await createOrder(db, actor, await patientToOrderFor(db, patient, warn), { attributes, ...planOf(steps) });
  return { id, verb: 'Created' };
}

async function end({ db, actor, warn }: Work, request: OrderRequest, known: Known[]): Promise<string[]> {
  if (known.length === 0) throw unknownOrder();
  const [status, verb] =
    request.action === 'cancel' ? (['cancelled', 'Cancelled'] as const) : (['completed', 'Completed'] as const);
  const ids = request.steps.map(stepIdOf);
  const done: string[] = [];
  for (const { id, accession, steps } of known) {
    // A sender that names its steps may end one of them. Those that the catalogue added go with the order.
    const spared = ids.every(Boolean) ? steps.filter((step) => isTheirs(step) && !ids.includes(step.step_id)) : [];
    const ending = steps.filter((step) => isWaiting(step) && !spared.includes(step));
    const what = spared.some(isWaiting) ? `${verb} a step of` : verb;
    await setStatus(db, ending, status);
    if (ending.length > 0) await auditOrder(db, actor, id, what);
    if (status === 'cancelled' && steps.some((step) => !isWaiting(step)))
      warn('Steps that have begun or ended stay as they are');
    done.push(ending.length > 0 ? `${what} order ${accession}` : `Order ${accession} had no such step waiting`);
  }
  return done;
}

/** A single step is only the start, so that the catalogue can make a rest and a stress step of it. */
function planOf(steps: Dataset[]): Plan {
  return steps.length === 1
    ? { start: { attributes: steps[0] } }
    : { steps: steps.map((attributes) => ({ attributes })) };
}

/** A message that names some steps of an order leaves the others alone. A change that brings new ones lists them all. */
function changedPlan({ action, steps }: OrderRequest, old: StepRow[]): Plan {
  const ids = steps.map(stepIdOf);
  const theirs = old.filter(isTheirs);
  const allKnown = ids.every((id) => old.some(({ step_id }) => step_id === id));
  if (steps.length === 1 && (!ids[0] || theirs.length === 0 || (theirs.length === 1 && allKnown))) return planOf(steps);
  if (!ids.some(Boolean)) return { steps: steps.map((attributes, index) => ({ id: old[index]?.id, attributes })) };
  const kept = allKnown || action === 'create' ? old.filter(({ step_id }) => !ids.includes(step_id)) : [];
  return { steps: [...steps.map((attributes) => ({ attributes })), ...kept.map(({ id }) => ({ id }))] };
}

function unknownOrder(): Fault {
  return new Fault('not-found', 'No order has that placer, filler or accession number', { field: 'ORC-2' });
}

function stepIdOf(step: Dataset): string {
  return getString(step, 'ScheduledProcedureStepID');
}

function isTheirs({ id, step_id }: StepRow): boolean {
  return step_id !== `SPS${id}`;
}

function isWaiting({ status }: StepRow): boolean {
  return status === 'scheduled';
}
