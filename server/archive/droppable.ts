/** Which studies retention may drop: only those that we can expect to get back as they are. */
import { sql, type RawBuilder } from 'kysely';
import { listDevices } from '../access/devices.js';
import type { Device } from '../contract/devices.js';
import type { Db } from '../db/schema.js';
import { timeIn } from '../jobs/queue.js';
import { NEW_VERSION } from './trail-words.js';

/** An archive can lose what it has promised to keep, so an older commitment is asked for again before it is used. */
export const TRUSTED_MS = 86_400_000;
/** So that a study which has just come back is not dropped again while someone reads it. */
const SETTLING_MS = 60 * 60_000;

/**
 * Commitment names an instance by its UID alone. Where that UID has had other content here, or stands in two series,
 * the other archive may hold something else under it. Of content that was deleted, or replaced while it was offline,
 * only the audit trail still knows.
 */
const AMBIGUOUS = sql`(exists (
  select 1 from instances where instances.study_ref = studies.id and (
    exists (select 1 from instance_versions where instance_ref = instances.id)
    or exists (select 1 from instances as twin where twin.uid = instances.uid and twin.id <> instances.id)))
  or exists (select 1 from audit_events where audit_events.study_uid = studies.uid and (
    (action = 'changed' and detail like ${`${NEW_VERSION}%`})
    or (action = 'deleted' and at <= (select max(received_at) from instances where study_ref = studies.id)))))`;

const NEEDED = sql`exists (
  select 1 from instances join job_items on instance_ref = instances.id join jobs on jobs.id = job_ref
  where instances.study_ref = studies.id and jobs.state in ('waiting', 'running'))`;

/** The devices that we could both ask for commitment and fetch from. */
export async function listKeepers(db: Db): Promise<Device[]> {
  return (await listDevices(db)).filter(
    ({ port, webUrl, fetchBy, allow }) => port !== null && (webUrl || fetchBy === 'get' || allow.includes('store')),
  );
}

/** A condition on `studies`: it may be dropped, once its commitments are confirmed. */
export function isCandidate(keepers: readonly Device[]): RawBuilder<boolean> {
  return sql`(offline_count < instance_count and ${everyFileCommitted(keepers, '')} and not ${AMBIGUOUS} and not ${NEEDED}
    and not exists (select 1 from jobs where jobs.study_ref = studies.id and kind = 'restore' and jobs.updated_at > ${timeIn(-SETTLING_MS)}))`;
}

/**
 * Archives that commit to one another in a ring must not all drop a study, each on the word of the next. So a
 * commitment counts only if we asked for it after we last gave one, which cannot be true all the way round.
 */
export async function isConfirmed(db: Db, keepers: readonly Device[], studyId: number): Promise<boolean> {
  const given = await db
    .selectFrom('jobs')
    .select(['state', 'updated_at'])
    .where('study_ref', '=', studyId)
    .where('kind', '=', 'report')
    .execute();
  if (given.some(({ state }) => state === 'waiting' || state === 'running')) return false;
  const since = given.reduce((latest, { updated_at: at }) => (at > latest ? at : latest), timeIn(-TRUSTED_MS));
  const study = db.selectFrom('studies').select('id').where('id', '=', studyId);
  return (await study.where(everyFileCommitted(keepers, since)).executeTakeFirst()) !== undefined;
}

function everyFileCommitted(keepers: readonly Device[], since: string): RawBuilder<boolean> {
  const ids = sql.join([0, ...keepers.map(({ id }) => id)]);
  return sql`not exists (select 1 from instances where instances.study_ref = studies.id and offline = 0 and not exists (
    select 1 from commitments where instance_ref = instances.id and device_ref in (${ids}) and committed_at >= ${since}))`;
}
