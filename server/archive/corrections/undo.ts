import { audit, type Actor } from '../../access/audit.js';
import type { Db } from '../../db/schema.js';
import { Fault } from '../../errors.js';
import { markOrderPerformed } from '../../workflow/orders/tie.js';
import { parseAttributes } from '../levels.js';
import { holdersOfId, prunePatient, recognise, savePatient } from '../patients.js';
import { reviewConflicts } from './conflicts.js';
import { parseSummary, type Before, type PatientRow } from './journal.js';
import { refileStudy } from './refile.js';
import { freeOrder } from './studies.js';

/** Puts patients and orders back, and files every object by what it says without this correction. */
export async function undoCorrection(db: Db, actor: Actor, id: number): Promise<void> {
  const correction = await db.selectFrom('corrections').selectAll().where('id', '=', id).executeTakeFirst();
  if (!correction) throw new Fault('not-found', 'There is no such correction');
  if (correction.undone_at) throw new Fault('conflict', 'That correction has been undone already');
  const before = JSON.parse(correction.undo) as Before;
  const { patient, studyUids } = parseSummary(correction.summary);
  await refuseIfBuiltOn(db, id, before, studyUids);
  const patientIds = before.patients.map((row) => row.id);
  const corrected = await db
    .selectFrom('patients')
    .select('attributes')
    .where('id', 'in', [0, ...patientIds])
    .execute();

  await db.updateTable('corrections').set({ undone_at: new Date().toISOString() }).where('id', '=', id).execute();
  for (const row of before.patients) {
    const patient_ref = await restorePatient(db, row, patientIds);
    for (const { id: orderId, study_uid } of before.orders.filter((order) => order.patient_ref === row.id)) {
      await db.updateTable('orders').set({ patient_ref, study_uid }).where('id', '=', orderId).execute();
    }
  }
  // What has arrived since under the corrected details no longer fits its patient, so those studies are filed again too.
  const studies = await db
    .selectFrom('studies')
    .select(['id', 'uid as studyUid'])
    .where((eb) => eb('uid', 'in', ['', ...studyUids]).or('patient_ref', 'in', [0, ...patientIds]))
    .orderBy('id')
    .execute();
  for (const study of studies) await refileStudy(db, study.id);
  if (before.ties) await restoreTies(db, before.ties);
  for (const patientId of patientIds) await prunePatient(db, patientId);

  await reviewConflicts(
    db,
    [...before.patients, ...corrected].map((row) => parseAttributes(row.attributes)),
    studies,
  );
  await audit(db, actor, {
    action: 'changed',
    detail: `Undid correction ${id}`,
    patientId: patient.id,
    studyUid: studyUids.length === 1 ? studyUids[0] : undefined,
  });
}

/** A later correction of the same patient or study starts from this one's result. */
async function refuseIfBuiltOn(db: Db, id: number, { patients }: Before, studyUids: string[]): Promise<void> {
  const later = await db
    .selectFrom('corrections')
    .select(['id', 'summary', 'undo'])
    .where('id', '>', id)
    .where('undone_at', 'is', null)
    .orderBy('id', 'desc')
    .execute();
  const blocking = later.find(
    ({ summary, undo }) =>
      parseSummary(summary).studyUids.some((uid) => studyUids.includes(uid)) ||
      (JSON.parse(undo) as Before).patients.some((row) => patients.some((own) => own.id === row.id)),
  );
  if (blocking) throw new Fault('conflict', `Correction ${blocking.id} builds on this one: undo that first`);
}

/** Gives their row, which is another one if they were removed and have come again since. */
async function restorePatient(db: Db, row: PatientRow, involved: number[]): Promise<number> {
  const attributes = parseAttributes(row.attributes);
  const exists = await db.selectFrom('patients').select('id').where('id', '=', row.id).executeTakeFirst();
  const holders = exists || !row.patient_id ? [] : await holdersOfId(db, attributes);
  const newcomer = recognise(
    holders.filter(({ id }) => id > Math.max(...involved)),
    attributes,
  );
  if (newcomer) return newcomer.id;
  // A patient who has been registered since stays so.
  const { details } = row;
  await db
    .insertInto('patients')
    .values(row)
    .onConflict((clash) =>
      details === null ? clash.column('id').doNothing() : clash.column('id').doUpdateSet({ details }),
    )
    .execute();
  await savePatient(db, row.id, attributes);
  return row.id;
}

async function restoreTies(db: Db, { studyUid, left, joined, reopened }: NonNullable<Before['ties']>): Promise<void> {
  const studies = db.updateTable('studies').where('uid', '=', studyUid);
  const orderOf = (id: number | null): Promise<Before['orders'][number] | undefined> =>
    db
      .selectFrom('orders')
      .select(['id', 'patient_ref', 'study_uid'])
      .where('id', '=', id ?? 0)
      .executeTakeFirst();
  await studies.set({ order_ref: null }).execute();
  const [old, abandoned] = [await orderOf(left), await orderOf(joined)];
  if (old) await studies.set({ order_ref: old.id }).where('patient_ref', '=', old.patient_ref).execute();
  if (old && reopened) await markOrderPerformed(db, old.id);
  if (abandoned) await freeOrder(db, abandoned, '');
}
