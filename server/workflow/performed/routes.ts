/** Where the messages of performed steps are forwarded to. */
import { audit, type Actor } from '../../access/audit.js';
import type { Context } from '../../context.js';
import { MppsRouteInput, type MppsRoute } from '../../contract/schedule.js';
import type { Db } from '../../db/schema.js';
import { Fault } from '../../errors.js';
import { requirePeer } from '../peers.js';

export async function listMppsRoutes(db: Db): Promise<MppsRoute[]> {
  const rows = await db
    .selectFrom('mpps_routes')
    .innerJoin('devices', 'devices.id', 'mpps_routes.device_ref')
    .select(['mpps_routes.id', 'mpps_routes.definition', 'name_key'])
    .orderBy('mpps_routes.id')
    .execute();
  return rows.map(({ id, definition, name_key }) => ({
    ...MppsRouteInput.parse(JSON.parse(definition)),
    id,
    aeTitle: name_key,
  }));
}

/** The ids of the devices that take a sender's steps, each once, and never the sender's own. */
export async function destinationsFor(db: Db, sender: string): Promise<number[]> {
  const routes = (await listMppsRoutes(db)).filter(
    ({ enabled, senders, aeTitle }) =>
      enabled && aeTitle !== sender && (senders.length === 0 || senders.includes(sender)),
  );
  return [...new Set(routes.map(({ deviceId }) => deviceId))];
}

/** Adds a route or, given an id, changes one. */
export function saveMppsRoute(ctx: Context, actor: Actor, input: MppsRouteInput, id?: number): Promise<MppsRoute> {
  return ctx.db.transaction().execute(async (db) => {
    const { aeTitle } = await requirePeer(db, input.deviceId, true);
    const row = { device_ref: input.deviceId, definition: JSON.stringify(input) };
    const write =
      id === undefined
        ? db.insertInto('mpps_routes').values(row).returning('id')
        : db.updateTable('mpps_routes').set(row).where('id', '=', id).returning('id');
    const saved = await write.executeTakeFirst();
    if (!saved) throw new Fault('not-found', 'That route no longer exists');
    const detail = `${id === undefined ? 'Added' : 'Changed'} MPPS route to ${aeTitle}${input.enabled ? '' : ' (off)'}`;
    await audit(db, actor, { action: 'configured', detail });
    return { ...input, id: saved.id, aeTitle };
  });
}

export async function removeMppsRoute(ctx: Context, actor: Actor, id: number): Promise<void> {
  await ctx.db.transaction().execute(async (db) => {
    const route = (await listMppsRoutes(db)).find((other) => other.id === id);
    if (!route) throw new Fault('not-found', 'That route no longer exists');
    await db.deleteFrom('mpps_routes').where('id', '=', id).execute();
    await audit(db, actor, { action: 'configured', detail: `Removed MPPS route to ${route.aeTitle}` });
  });
}
