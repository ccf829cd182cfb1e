/** Objects that arrived whole but could not be read or placed. They are kept apart, for an admin to look at. */
import { audit, auditOnce, type Actor } from '../access/audit.js';
import type { Context } from '../context.js';
import type { SetAsideObject } from '../contract/archive.js';
import { toPage, type Page, type PageQuery } from '../contract/common.js';
import { readChunks } from '../dicom/read/source.js';
import { Fault } from '../errors.js';
import { LIMITS } from '../limits.js';
import { newKey } from '../store/object-store.js';
import { className } from './classes.js';
import type { Spooled } from './ingest/spool.js';

export async function setAside(ctx: Context, spooled: Spooled, reason: string, source: string): Promise<void> {
  const latest = { reason, source, received_at: new Date().toISOString() };
  const known = await ctx.db
    .updateTable('set_aside')
    .set(latest)
    .where('sha256', '=', spooled.sha256)
    .returning('id')
    .executeTakeFirst();
  if (!known) {
    const key = newKey('set-aside');
    await spooled.pending.commit(key);
    const [sop_class, sop_uid] = [
      spooled.sopClass.slice(0, LIMITS.uidLength),
      spooled.sopInstance.slice(0, LIMITS.uidLength),
    ];
    const added = await ctx.db
      .insertInto('set_aside')
      .values({ ...latest, object_key: key, size: spooled.size, sha256: spooled.sha256, sop_class, sop_uid })
      .onConflict((row) => row.doNothing())
      .returning('id')
      .executeTakeFirst();
    if (!added) await ctx.store.remove(key);
  }
  ctx.changes.announce('set-aside');
}

export async function listSetAside(ctx: Context, page: PageQuery): Promise<Page<SetAsideObject>> {
  const rows = await ctx.db
    .selectFrom('set_aside')
    .select(['id', 'reason', 'source', 'size', 'sop_class', 'sop_uid as sopInstanceUid', 'received_at as receivedAt'])
    .orderBy('received_at', 'desc')
    .limit(page.limit + 1)
    .offset(page.offset)
    .execute();
  return toPage(
    rows.map(({ sop_class, ...row }) => ({ ...row, sopClassName: className(sop_class) })),
    page.limit,
  );
}

/** The bytes as they came. */
export async function* exportSetAside(ctx: Context, actor: Actor, id: number): AsyncGenerator<Buffer> {
  const { object_key, size } = await findSetAside(ctx, id);
  await auditOnce(ctx, actor, { action: 'exported', detail: `Set-aside object ${id}` });
  const reader = await ctx.store.open(object_key);
  try {
    yield* readChunks(reader, { offset: 0, length: size });
  } finally {
    await reader.close();
  }
}

async function findSetAside(ctx: Context, id: number): Promise<{ object_key: string; size: number }> {
  const row = await ctx.db
    .selectFrom('set_aside')
    .select(['object_key', 'size'])
    .where('id', '=', id)
    .executeTakeFirst();
  if (!row) throw new Fault('not-found', 'That object is no longer set aside');
  return row;
}

export async function deleteSetAside(ctx: Context, actor: Actor, id: number): Promise<void> {
  const { object_key } = await findSetAside(ctx, id);
  await ctx.db.transaction().execute(async (db) => {
    await db.deleteFrom('set_aside').where('id', '=', id).execute();
    await audit(db, actor, { action: 'deleted', detail: `Set-aside object ${id}` });
  });
  await ctx.store.remove(object_key);
  ctx.changes.announce('set-aside');
}
