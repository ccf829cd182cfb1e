/** The jobs that bring objects in: a study that someone asks for, and the dropped files of one of ours. */
import { audit, type Actor } from '../access/audit.js';
import { findInstances, inBatches, type Instance } from '../archive/instances.js';
import type { Context } from '../context.js';
import { FetchRequest } from '../contract/network.js';
import { Fault } from '../errors.js';
import { Unreachable, type Job } from '../jobs/job.js';
import { enqueue, findOpenJob } from '../jobs/queue.js';
import { requirePeer } from './peers.js';
import { pull } from './remote/pull.js';
import { objects } from './words.js';

/** UIDs in one image-level request: well inside the 64 KB that an attribute holds. */
const UIDS_AT_ONCE = 200;

export async function requestFetch(
  ctx: Context,
  actor: Actor,
  deviceId: number,
  wanted: FetchRequest,
): Promise<number> {
  const key = `fetch ${deviceId} ${wanted.studyUid} ${wanted.seriesUid ?? ''}`;
  const jobId = await ctx.db.transaction().execute(async (db) => {
    const device = await requirePeer(db, deviceId);
    await audit(db, actor, {
      action: 'stored',
      detail: `Asked ${device.aeTitle} for ${wanted.seriesUid ? 'a series' : 'the study'}`,
      studyUid: wanted.studyUid,
    });
    return (
      (await findOpenJob(db, key, ['waiting', 'running'])) ??
      enqueue(db, { kind: 'fetch', key, device, study: wanted, payload: wanted, startedBy: actor.name })
    );
  });
  ctx.changes.announce('jobs');
  return jobId;
}

export async function runFetch(ctx: Context, job: Job): Promise<string> {
  const device = await requirePeer(ctx.db, job.deviceId);
  const wanted = FetchRequest.parse(job.payload);
  job.progress({ message: 'Fetching' });
  const sent = await pull(ctx, device, wanted, {
    signal: job.signal,
    onProgress: (done, total) => job.progress({ done, total }),
  });
  const held = (await findInstances(ctx.db, wanted)).filter(({ offline }) => !offline);
  // An archive that has another system on record under our title reports success all the same.
  if (held.length === 0 || held.length < sent) {
    const why =
      sent > 0
        ? `says that it sent ${objects(sent)}, but ${held.length} are here: check where it sends to`
        : 'sent nothing';
    throw new Fault('refused', `${device.aeTitle} ${why}`);
  }
  await ctx.db.updateTable('jobs').set({ study_ref: held[0]?.studyId }).where('id', '=', job.id).execute();
  const count = sent || held.length;
  job.progress({ done: count, total: count });
  return `Fetched ${objects(count)}`;
}

/** Asks each archive that committed them, in turn, for exactly the instances that are still offline. */
export async function runRestore(ctx: Context, job: Job): Promise<string> {
  const studyId = job.studyId ?? 0;
  const offline = async (): Promise<Instance[]> =>
    (await findInstances(ctx.db, { studyId })).filter((instance) => instance.offline);
  const total = (await offline()).length;
  const commitments = await ctx.db
    .selectFrom('commitments')
    .innerJoin('instances', 'instances.id', 'commitments.instance_ref')
    .select(['device_ref', 'instance_ref'])
    .where('study_ref', '=', studyId)
    .execute();
  const failures: Fault[] = [];
  for (const deviceId of new Set(commitments.map((row) => row.device_ref))) {
    const held = new Set(commitments.filter((row) => row.device_ref === deviceId).map((row) => row.instance_ref));
    const missing = await offline();
    await restoreFrom(
      ctx,
      job,
      deviceId,
      missing.filter(({ id }) => held.has(id)),
      { done: total - missing.length, total },
    ).catch((error: unknown) => {
      if (!(error instanceof Fault)) throw error;
      failures.push(error);
    });
  }
  const left = (await offline()).length;
  job.progress({ done: total - left, total });
  if (left === 0) return `Fetched back ${objects(total)}`;
  throw (
    failures.find(({ code }) => code === 'unavailable') ??
    failures[0] ??
    new Fault('refused', `The archive did not send ${left} of ${objects(total)}`)
  );
}

async function restoreFrom(
  ctx: Context,
  job: Job,
  deviceId: number,
  missing: Instance[],
  { done, total }: { done: number; total: number },
): Promise<void> {
  const device = await requirePeer(ctx.db, deviceId);
  let failure: Fault | undefined;
  for (const seriesUid of new Set(missing.map((instance) => instance.seriesUid))) {
    for (const instances of inBatches(
      missing.filter((instance) => instance.seriesUid === seriesUid),
      UIDS_AT_ONCE,
    )) {
      job.signal.throwIfAborted();
      job.progress({ peer: device.aeTitle, done, total, message: 'Fetching back' });
      await pull(
        ctx,
        device,
        { studyUid: job.studyUid, seriesUid, instances },
        { signal: job.signal, onProgress: (more) => job.progress({ done: done + more }) },
      ).catch((error: unknown) => {
        if (!(error instanceof Fault) || error instanceof Unreachable) throw error;
        // What the archive has lost must not keep the rest from coming back.
        failure ??= error;
      });
      done += instances.length;
    }
  }
  if (failure) throw failure;
}
