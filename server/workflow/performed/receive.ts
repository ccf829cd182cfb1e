/** Taking in the messages of performed steps (PS3.4 F.7). Each is kept, applied and queued in one transaction. */
import { audit, type Actor } from '../../access/audit.js';
import { parseAttributes } from '../../archive/levels.js';
import type { Context } from '../../context.js';
import type { Db } from '../../db/schema.js';
import { getItems, getString, type Dataset } from '../../dicom/dataset.js';
import { newUid } from '../../dicom/uid.js';
import { codeOf } from '../orders/attributes.js';
import { localNow, validDate } from '../orders/clock.js';
import { setStatus } from '../orders/steps.js';
import { queueForwarding } from './forward.js';
import { linkPerformed } from './link.js';
import { destinationsFor } from './routes.js';
import { StepRefused, checkCreation, modified, statusOf } from './rules.js';

export interface Received {
  sender: Actor;
  /** Empty if the sender gave none. */
  uid: string;
  attributes: Dataset;
  bytes: Buffer;
  transferSyntax: string;
}

/** "Incorrect worklist entry selected", in PS3.16 CID 9300. */
const WRONG_ENTRY = '110514';
const ROWS_AT_ONCE = 1000;

/** Resolves with the instance UID, which is ours to assign if the sender gave none (PS3.7 10.1.5.1.4). */
export async function createPerformed(ctx: Context, message: Received): Promise<string> {
  const { sender, attributes } = message;
  const uid = message.uid || newUid();
  checkCreation(attributes);
  const warning = await ctx.db.transaction().execute(async (db) => {
    const destinations = await destinationsFor(db, sender.name);
    const date = validDate(getString(attributes, 'PerformedProcedureStepStartDate')) ?? localNow().date;
    const row = await db
      .insertInto('performed_steps')
      .values({
        uid,
        date,
        status: 'in-progress',
        sender: sender.name,
        attributes: '{}',
        warning: '',
        destinations: JSON.stringify(destinations),
      })
      .onConflict((conflict) => conflict.column('uid').doNothing())
      .returning('id')
      .executeTakeFirst();
    if (!row) throw new StepRefused('duplicate', 'A step with this instance UID has been created already');
    const warning = await linkPerformed(db, sender, row.id, attributes);
    await db.updateTable('performed_steps').set({ warning }).where('id', '=', row.id).execute();
    await record(db, { id: row.id, uid, destinations, step: attributes }, 'N-CREATE', message);
    return warning;
  });
  if (warning)
    ctx.log.warn(
      { caller: sender.name, uid },
      'A performed step does not fit the schedule; the Schedule page says why',
    );
  for (const topic of ['schedule', 'patients', 'jobs'] as const) ctx.changes.announce(topic);
  return uid;
}

export async function setPerformed(ctx: Context, message: Received): Promise<void> {
  if (!message.uid) throw new StepRefused('no-uid', 'The Requested SOP Instance UID is missing');
  await ctx.db.transaction().execute(async (db) => {
    const row = await db.selectFrom('performed_steps').selectAll().where('uid', '=', message.uid).executeTakeFirst();
    if (!row) throw new StepRefused('unknown', 'No step with this instance UID has been created');
    if (row.status !== 'in-progress')
      throw new StepRefused('finished', 'Performed Procedure Step Object may no longer be updated');
    if (message.sender.name !== row.sender && (await isEcho(db, row.id, message))) return;
    const step = modified(parseAttributes(row.attributes), message.attributes);
    await record(db, { ...row, destinations: JSON.parse(row.destinations) as number[], step }, 'N-SET', message);
  });
  for (const topic of ['schedule', 'jobs'] as const) ctx.changes.announce(topic);
}

/** A message that has come back to us round a ring of managers, and would otherwise go round for ever. */
async function isEcho(db: Db, id: number, { bytes }: Received): Promise<boolean> {
  const same = db.selectFrom('performed_messages').select('id').where('performed_ref', '=', id);
  return (await same.where('data', '=', bytes.toString('base64')).executeTakeFirst()) !== undefined;
}

async function record(
  db: Db,
  { id, uid, destinations, step }: { id: number; uid: string; destinations: number[]; step: Dataset },
  operation: 'N-CREATE' | 'N-SET',
  { sender, bytes, transferSyntax }: Received,
): Promise<void> {
  const status = statusOf(step);
  await db
    .updateTable('performed_steps')
    .set({ status, attributes: JSON.stringify(step) })
    .where('id', '=', id)
    .execute();
  await listObjects(db, id, step);
  const reason = codeOf(step, 'PerformedProcedureStepDiscontinuationReasonCodeSequence');
  await updateSchedule(db, id, status === 'discontinued' && reason?.value === WRONG_ENTRY);

  const message = await db
    .insertInto('performed_messages')
    .values({
      performed_ref: id,
      operation,
      transfer_syntax: transferSyntax,
      data: bytes.toString('base64'),
      received_at: new Date().toISOString(),
    })
    .returning('id')
    .executeTakeFirstOrThrow();
  const [item = {}] = getItems(step, 'ScheduledStepAttributesSequence');
  const about = { studyUid: getString(item, 'StudyInstanceUID'), patientId: getString(step, 'PatientID') };
  await audit(db, sender, { action: 'changed', detail: `Performed step ${uid}: ${status}`, ...about });
  await queueForwarding(db, { messageId: message.id, performedId: id, sender, ...about }, destinations);
}

async function listObjects(db: Db, id: number, step: Dataset): Promise<void> {
  const rows = getItems(step, 'PerformedSeriesSequence').flatMap((series) =>
    [
      ...getItems(series, 'ReferencedImageSequence'),
      ...getItems(series, 'ReferencedNonImageCompositeSOPInstanceSequence'),
    ]
      .map((item) => ({
        performed_ref: id,
        series_uid: getString(series, 'SeriesInstanceUID'),
        uid: getString(item, 'ReferencedSOPInstanceUID'),
      }))
      .filter(({ uid }) => uid),
  );
  await db.deleteFrom('performed_objects').where('performed_ref', '=', id).execute();
  for (let at = 0; at < rows.length; at += ROWS_AT_ONCE) {
    await db
      .insertInto('performed_objects')
      .values(rows.slice(at, at + ROWS_AT_ONCE))
      .onConflict((conflict) => conflict.doNothing())
      .execute();
  }
}

/**
 * A scheduled step follows all that was performed for it. Once completed it stays so, and off the worklist, whatever is
 * appended. One that was picked by mistake is still to be done.
 */
async function updateSchedule(db: Db, id: number, wasMistake: boolean): Promise<void> {
  const steps = await db
    .selectFrom('performed_links')
    .innerJoin('steps', 'steps.id', 'performed_links.step_ref')
    .innerJoin('orders', 'orders.id', 'steps.order_ref')
    .select(['steps.id', 'steps.status', 'unscheduled'])
    .where('performed_ref', '=', id)
    .execute();
  if (wasMistake)
    await db
      .updateTable('performed_links')
      .set({ order_ref: null, step_ref: null })
      .where('performed_ref', '=', id)
      .execute();
  for (const step of steps.filter(({ status }) => status !== 'completed')) {
    const tries = await db
      .selectFrom('performed_links')
      .innerJoin('performed_steps', 'performed_steps.id', 'performed_links.performed_ref')
      .select('status')
      .where('step_ref', '=', step.id)
      .execute();
    const status = (['completed', 'in-progress', 'discontinued'] as const).find((one) =>
      tries.some((other) => other.status === one),
    );
    await setStatus(db, [step], status ?? (step.unscheduled ? 'discontinued' : 'scheduled'));
  }
}
