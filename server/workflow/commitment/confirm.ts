/** Asking archives to repeat their commitments, before retention acts on them. */
import { TRUSTED_MS } from '../../archive/droppable.js';
import type { Context } from '../../context.js';
import type { Device } from '../../contract/devices.js';
import type { Db } from '../../db/schema.js';
import { timeIn } from '../../jobs/queue.js';
import { queueCommit } from './ask.js';

/** Says whether anyone was asked. */
export async function enqueueConfirmation(
  ctx: Context,
  keepers: readonly Device[],
  studyId: number,
  startedBy: string,
): Promise<boolean> {
  let asked = false;
  await ctx.db.transaction().execute(async (db) => {
    for (const device of keepers) {
      const key = `confirm ${studyId} with ${device.id}`;
      const items = await db
        .selectFrom('instances')
        .innerJoin('commitments', 'commitments.instance_ref', 'instances.id')
        .innerJoin('studies', 'studies.id', 'instances.study_ref')
        .select(['instances.id', 'sha256', 'studies.uid as studyUid'])
        .where('study_ref', '=', studyId)
        .where('device_ref', '=', device.id)
        .where('offline', '=', 0)
        .execute();
      if (!items[0] || (await askedLately(db, key))) continue;
      await queueCommit(db, { key, device, study: { studyId, studyUid: items[0].studyUid }, startedBy }, items);
      asked = true;
    }
  });
  if (asked) ctx.changes.announce('jobs');
  return asked;
}

/** An archive that refuses is not pestered, and two that hold each other's copies do not ask in turn for ever. */
async function askedLately(db: Db, key: string): Promise<boolean> {
  const jobs = db.selectFrom('jobs').select('id').where('key', '=', key).where('created_at', '>', timeIn(-TRUSTED_MS));
  return (await jobs.executeTakeFirst()) !== undefined;
}
