/** Makes room by dropping the files of old studies that another archive has committed, and of no others. */
import { sql } from 'kysely';
import { audit, type Actor } from '../access/audit.js';
import type { Context } from '../context.js';
import type { RetentionResult, StorageUse } from '../contract/network.js';
import { readPreferences } from '../db/preferences.js';
import type { Db } from '../db/schema.js';
import { settleStudy } from './totals.js';
import { studyTrail } from './trail.js';

const GB = 1024 ** 3;
const DAY_MS = 86_400_000;
/** So that a study which has just come back is not dropped again while someone reads it. */
const SETTLING_MS = 60 * 60_000;
const RETENTION: Actor = { name: 'retention', address: '' };

/**
 * Commitment names an instance by its UID alone. Where that UID has had other content here, or stands in two series,
 * the other archive may hold something else under it, so such a study stays. So does one that a job still needs.
 */
const DROPPABLE = sql<boolean>`committed_count = instance_count and offline_count < instance_count and not exists (
  select 1 from instances where instances.study_ref = studies.id and (
    exists (select 1 from instance_versions where instance_ref = instances.id)
    or exists (select 1 from instances as twin where twin.uid = instances.uid and twin.id <> instances.id)
    or exists (select 1 from job_items join jobs on jobs.id = job_ref where instance_ref = instances.id and jobs.state in ('waiting', 'running'))))`;

export async function applyRetention(ctx: Context, signal?: AbortSignal): Promise<RetentionResult> {
  const { dropAfterDays, dropAboveGb, dropBelowFreeGb } = await readPreferences(ctx.db);
  const result = { droppedStudies: 0, droppedBytes: 0, stillShort: false };
  if (dropAfterDays === null && dropAboveGb === null && dropBelowFreeGb === null) return result;
  const { onlineBytes, freeBytes } = await storageUse(ctx);
  const wantedBytes = Math.max(
    onlineBytes - (dropAboveGb ?? Infinity) * GB,
    (dropBelowFreeGb ?? 0) * GB - (freeBytes ?? Infinity),
  );
  const expiry = dropAfterDays === null ? '' : timeAgo(dropAfterDays * DAY_MS);

  for (let after = { updated_at: '', id: 0 }; !signal?.aborted;) {
    const short = result.droppedBytes < wantedBytes;
    const study = await ctx.db
      .selectFrom('studies')
      .select(['id', 'updated_at'])
      .where(sql<boolean>`(updated_at, id) > (${after.updated_at}, ${after.id})`)
      .where('updated_at', '<', short ? timeAgo(0) : expiry)
      .where(DROPPABLE)
      .where(
        sql<boolean>`not exists (select 1 from jobs where jobs.study_ref = studies.id and kind = 'restore' and jobs.updated_at > ${timeAgo(SETTLING_MS)})`,
      )
      .orderBy('updated_at')
      .orderBy('id')
      .limit(1)
      .executeTakeFirst();
    if (!study) return { ...result, stillShort: short };
    const bytes = await dropStudy(ctx, study.id);
    result.droppedStudies += Number(bytes > 0);
    result.droppedBytes += bytes;
    after = study;
  }
  return result;
}

export async function storageUse(ctx: Context): Promise<StorageUse> {
  const row = await ctx.db
    .selectFrom('studies')
    .select([
      sql`sum(size - offline_size)`.as('online'),
      sql`count(*)`.as('studies'),
      sql`count(case when committed_count = instance_count then 1 end)`.as('archived'),
      sql`count(case when offline_count > 0 then 1 end)`.as('offline'),
    ])
    .executeTakeFirstOrThrow();
  return {
    onlineBytes: Number(row.online),
    freeBytes: (await ctx.store.freeBytes()) ?? null,
    studies: Number(row.studies),
    archivedStudies: Number(row.archived),
    offlineStudies: Number(row.offline),
  };
}

/** Gives the bytes that it freed. */
async function dropStudy(ctx: Context, studyId: number): Promise<number> {
  const files = await ctx.db.transaction().execute((db) => markOffline(db, studyId));
  // The entries go first: a crash now leaves spare files, never an online entry without one.
  for (const { object_key } of files) await ctx.store.remove(object_key);
  ctx.changes.announce('studies');
  return files.reduce((sum, { size }) => sum + size, 0);
}

async function markOffline(db: Db, studyId: number): Promise<{ object_key: string; size: number }[]> {
  // An object may have arrived since the study was chosen.
  if (!(await db.selectFrom('studies').select('id').where('id', '=', studyId).where(DROPPABLE).executeTakeFirst()))
    return [];
  const files = await db
    .updateTable('instances')
    .set({ offline: 1 })
    .where('study_ref', '=', studyId)
    .where('offline', '=', 0)
    .returning(['object_key', 'size'])
    .execute();
  await settleStudy(db, studyId);
  await audit(db, RETENTION, {
    action: 'changed',
    detail: `Dropped ${files.length} committed files`,
    ...(await studyTrail(db, studyId)),
  });
  return files;
}

function timeAgo(ms: number): string {
  return new Date(Date.now() - ms).toISOString();
}
