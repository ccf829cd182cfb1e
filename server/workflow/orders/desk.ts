/** What a person does on the Schedule page. Unlike a sending system, a person can be asked to look again. */
import type { Actor } from '../../access/audit.js';
import { demographicsDataset, registerPatient } from '../../archive/register.js';
import type { Context } from '../../context.js';
import type { NewOrder, Order, OrderChange, StepStatusChange } from '../../contract/schedule.js';
import type { Db } from '../../db/schema.js';
import { Fault } from '../../errors.js';
import { auditOrder, cancelOrder, changeOrder, createOrder, findOrders } from './orders.js';
import { getOrder } from './schedule.js';
import { setStatus } from './steps.js';

export function placeOrder(ctx: Context, actor: Actor, { patient, ...input }: NewOrder): Promise<Order> {
  return withOrder(ctx, async (db) => {
    const patientId =
      typeof patient === 'number' ? patient : await registerPatient(db, demographicsDataset(patient), 'refuse');
    await requireOwnAccession(db, patientId, input.accession);
    return createOrder(db, actor, patientId, input);
  });
}

export function editOrder(ctx: Context, actor: Actor, id: number, change: OrderChange): Promise<Order> {
  return withOrder(ctx, async (db) => {
    const { patientId, accession } = await getOrder(db, id);
    if (change.accession !== accession) await requireOwnAccession(db, patientId, change.accession);
    await changeOrder(db, actor, id, change);
    return id;
  });
}

export function withdrawOrder(ctx: Context, actor: Actor, id: number): Promise<Order> {
  return withOrder(ctx, async (db) => {
    if ((await cancelOrder(db, actor, id)) === 0 && (await getOrder(db, id)).status !== 'cancelled')
      throw new Fault('conflict', 'This order has no step that is still waiting');
    return id;
  });
}

export function markStep(ctx: Context, actor: Actor, id: number, { status }: StepStatusChange): Promise<Order> {
  return withOrder(ctx, async (db) => {
    const step = await db.selectFrom('steps').selectAll().where('id', '=', id).executeTakeFirst();
    if (!step) throw new Fault('not-found', 'There is no such step');
    // What a camera reported, or has still to report, of an earlier try must not overrule a person.
    await db.updateTable('performed_links').set({ step_ref: null }).where('step_ref', '=', id).execute();
    await setStatus(db, [step], status);
    await auditOrder(db, actor, step.order_ref, `Marked step ${step.step_id} as ${status} in`);
    return step.order_ref;
  });
}

async function withOrder(ctx: Context, change: (db: Db) => Promise<number>): Promise<Order> {
  const order = await ctx.db.transaction().execute(async (db) => getOrder(db, await change(db)));
  ctx.changes.announce('schedule');
  ctx.changes.announce('patients');
  return order;
}

async function requireOwnAccession(db: Db, patientId: number, accession: string | undefined): Promise<void> {
  if ((await findOrders(db, { accession })).some((order) => order.patientId !== patientId))
    throw new Fault('conflict', "That accession number is on another patient's order", { field: 'accession' });
}
