/** Makes room by dropping the files of old studies that another archive has committed, and of no others. */
import { sql } from 'kysely';
import { audit, type Actor } from '../access/audit.js';
import type { Context } from '../context.js';
import type { RetentionResult, StorageUse } from '../contract/network.js';
import { readPreferences } from '../db/preferences.js';
import type { Db } from '../db/schema.js';
import { enqueueConfirmation } from '../workflow/commitment/confirm.js';
import { isCandidate, isConfirmed, listKeepers } from './droppable.js';
import { settleStudy } from './totals.js';
import { studyTrail } from './trail.js';

/** Decimal, as the interface shows sizes. */
const GB = 1e9;
const DAY_MS = 86_400_000;
/** The most commitment jobs that retention has open at a time. */
const MAX_CONFIRMING = 100;
const RETENTION: Actor = { name: 'retention', address: '' };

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

  const keepers = await listKeepers(ctx.db);
  const confirming = await beingConfirmed(ctx.db);

  for (let after = { updated_at: '', id: 0 }; !signal?.aborted;) {
    const short = result.droppedBytes + confirming.bytes < wantedBytes;
    const study = await ctx.db
      .selectFrom('studies')
      .select(['id', 'updated_at', 'size', 'offline_size'])
      .where(sql<boolean>`(updated_at, id) > (${after.updated_at}, ${after.id})`)
      .where('updated_at', '<', short ? timeAgo(0) : expiry)
      .where(isCandidate(keepers))
      .orderBy('updated_at')
      .orderBy('id')
      .limit(1)
      .executeTakeFirst();
    if (!study) break;
    after = study;
    const bytes = await dropStudy(ctx, study.id);
    result.droppedStudies += Number(bytes > 0);
    result.droppedBytes += bytes;
    if (bytes > 0) continue;
    if (confirming.count >= MAX_CONFIRMING) break;
    if (!(await enqueueConfirmation(ctx, keepers, study.id, RETENTION.name))) continue;
    confirming.count++;
    confirming.bytes += study.size - study.offline_size;
  }
  return { ...result, stillShort: result.droppedBytes + confirming.bytes < wantedBytes };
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

/** What is about to be freed. A job that has met trouble promises nothing. */
async function beingConfirmed(db: Db): Promise<{ count: number; bytes: number }> {
  const jobs = await db
    .selectFrom('jobs')
    .innerJoin('studies', 'studies.id', 'jobs.study_ref')
    .select(['attempts', 'size', 'offline_size'])
    .where('state', 'in', ['waiting', 'running'])
    .where('started_by', '=', RETENTION.name)
    .execute();
  const bytes = jobs.reduce((sum, job) => sum + (job.attempts === 0 ? job.size - job.offline_size : 0), 0);
  return { count: jobs.length, bytes };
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
  // An object may have arrived, or a device changed, since the study was chosen.
  const keepers = await listKeepers(db);
  const study = db.selectFrom('studies').select('id').where('id', '=', studyId).where(isCandidate(keepers));
  if (!(await study.executeTakeFirst()) || !(await isConfirmed(db, keepers, studyId))) return [];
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
