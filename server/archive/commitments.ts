/** Which archives have promised to keep which of our instances. */
import type { Db } from '../db/schema.js';
import { Fault } from '../errors.js';
import { inBatches, type Instance } from './instances.js';
import { settleStudy } from './totals.js';

export async function addCommitments(db: Db, deviceId: number, instances: readonly Instance[]): Promise<void> {
  const committed_at = new Date().toISOString();
  for (const batch of inBatches(instances)) {
    const rows = batch.map(({ id }) => ({ instance_ref: id, device_ref: deviceId, committed_at }));
    await db
      .insertInto('commitments')
      .values(rows)
      .onConflict((row) => row.doNothing())
      .execute();
  }
  await settleStudies(db, instances);
}

/** For when an archive says that it no longer has them. */
export async function dropCommitments(db: Db, deviceId: number, instances: readonly Instance[]): Promise<void> {
  // The commitment of an offline instance is the only record of where to ask for it.
  for (const batch of inBatches(instances.filter(({ offline }) => !offline))) {
    await db
      .deleteFrom('commitments')
      .where('device_ref', '=', deviceId)
      .where(
        'instance_ref',
        'in',
        batch.map(({ id }) => id),
      )
      .execute();
  }
  await settleStudies(db, instances);
}

/** Fails if the device holds the only copy of anything. */
export async function withdrawCommitments(db: Db, deviceId: number, aeTitle: string): Promise<void> {
  const held = db
    .selectFrom('commitments')
    .innerJoin('instances', 'instances.id', 'commitments.instance_ref')
    .where('device_ref', '=', deviceId);
  const elsewhere = db.selectFrom('commitments').select('instance_ref').where('device_ref', '!=', deviceId);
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
    .groupBy('name_key')
    .orderBy('name_key')
    .execute();
  return rows.map((row) => ({ aeTitle: row.name_key, count: Number(row.count) }));
}

async function settleStudies(db: Db, members: readonly { studyId: number }[]): Promise<void> {
  for (const studyId of new Set(members.map((member) => member.studyId))) await settleStudy(db, studyId);
}
