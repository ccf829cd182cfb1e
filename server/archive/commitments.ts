/** Which archives have promised to keep which of our instances. */
import type { Db } from '../db/schema.js';
import { Fault } from '../errors.js';
import { inBatches, type Instance } from './instances.js';
import { settleStudy } from './totals.js';

/**
 * In place of its time, for a commitment that no longer counts. The row stays, since it says where to look for an
 * offline instance, and whom to ask again.
 */
export const LAPSED = '';

/** `committed_at` is no later than the request, since the archive may have looked at any moment after that. */
export async function addCommitments(
  db: Db,
  deviceId: number,
  instances: readonly Instance[],
  committed_at: string,
): Promise<void> {
  for (const batch of inBatches(instances)) {
    const rows = batch.map(({ id }) => ({ instance_ref: id, device_ref: deviceId, committed_at }));
    await db
      .insertInto('commitments')
      .values(rows)
      .onConflict((row) => row.columns(['instance_ref', 'device_ref']).doUpdateSet({ committed_at }))
      .execute();
  }
  await settleStudies(db, instances);
}

/** For when an archive says that it no longer has them. */
export async function dropCommitments(db: Db, deviceId: number, instances: readonly Instance[]): Promise<void> {
  for (const batch of inBatches(instances)) {
    const ids = (offline: number): number[] => [
      0,
      ...batch.filter((one) => one.offline === offline).map(({ id }) => id),
    ];
    await db.deleteFrom('commitments').where('device_ref', '=', deviceId).where('instance_ref', 'in', ids(0)).execute();
    await db
      .updateTable('commitments')
      .set({ committed_at: LAPSED })
      .where('device_ref', '=', deviceId)
      .where('instance_ref', 'in', ids(1))
      .execute();
  }
  await settleStudies(db, instances);
}

/** For when the device may have become another archive. A report that is still to come lapses too. */
export async function lapseCommitments(db: Db, deviceId: number): Promise<void> {
  const jobs = db.selectFrom('jobs').select('id').where('device_ref', '=', deviceId);
  await db.deleteFrom('commit_requests').where('job_ref', 'in', jobs).execute();
  const studies = await db
    .selectFrom('commitments')
    .innerJoin('instances', 'instances.id', 'commitments.instance_ref')
    .select('study_ref as studyId')
    .distinct()
    .where('device_ref', '=', deviceId)
    .where('committed_at', '!=', LAPSED)
    .execute();
  await db.updateTable('commitments').set({ committed_at: LAPSED }).where('device_ref', '=', deviceId).execute();
  await settleStudies(db, studies);
}

/** Fails if the device holds the only copy of anything. */
export async function withdrawCommitments(db: Db, deviceId: number, aeTitle: string): Promise<void> {
  const held = db
    .selectFrom('commitments')
    .innerJoin('instances', 'instances.id', 'commitments.instance_ref')
    .where('device_ref', '=', deviceId);
  const elsewhere = db
    .selectFrom('commitments')
    .select('instance_ref')
    .where('device_ref', '!=', deviceId)
    .where('committed_at', '!=', LAPSED);
  if (await held.select('id').where('offline', '=', 1).where('id', 'not in', elsewhere).limit(1).executeTakeFirst()) {
    throw new Fault(
      'conflict',
      `${aeTitle} holds the only copy of some offline studies: fetch those back, or delete them, first`,
    );
  }
  const studies = await held.select('study_ref as studyId').distinct().execute();
  await db.deleteFrom('commitments').where('device_ref', '=', deviceId).execute();
  await settleStudies(db, studies);
}

export async function isCommittedBy(db: Db, instanceId: number, aeTitle: string): Promise<boolean> {
  const row = await db
    .selectFrom('commitments')
    .innerJoin('devices', 'devices.id', 'commitments.device_ref')
    .select('id')
    .where('instance_ref', '=', instanceId)
    .where('name_key', '=', aeTitle)
    .executeTakeFirst();
  return row !== undefined;
}

export async function commitmentsOf(db: Db, studyId: number): Promise<{ aeTitle: string; count: number }[]> {
  const rows = await db
    .selectFrom('instances')
    .innerJoin('commitments', 'commitments.instance_ref', 'instances.id')
    .innerJoin('devices', 'devices.id', 'commitments.device_ref')
    .select(({ fn }) => ['name_key', fn.countAll().as('count')])
    .where('study_ref', '=', studyId)
    .where('committed_at', '!=', LAPSED)
    .groupBy('name_key')
    .orderBy('name_key')
    .execute();
  return rows.map((row) => ({ aeTitle: row.name_key, count: Number(row.count) }));
}

async function settleStudies(db: Db, members: readonly { studyId: number }[]): Promise<void> {
  for (const studyId of new Set(members.map((member) => member.studyId))) await settleStudy(db, studyId);
}
