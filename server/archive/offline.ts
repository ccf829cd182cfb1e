/** Bringing back the files that retention has dropped, when someone wants them. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Actor } from '../access/audit.js';
import type { Context } from '../context.js';
import type { Job } from '../contract/jobs.js';
import { Fault } from '../errors.js';
import { enqueue, findOpenJob, wakeJob } from '../jobs/queue.js';
import { instancesById, requireInstances, type Instance, type Selection } from './instances.js';

const WAIT_MS = 120_000;
const CHECK_MS = 200;

/** The selected instances, each with its file at hand. */
export async function onlineInstances(
  ctx: Context,
  actor: Actor,
  selection: Selection,
): Promise<[Instance, ...Instance[]]> {
  const instances = await requireInstances(ctx.db, selection);
  return (await awaitRestored(ctx, actor, instances)) ? requireInstances(ctx.db, selection) : instances;
}

/** Says whether any of them was offline. If so they must be looked up again, since their files are new. */
export async function awaitRestored(
  ctx: Context,
  actor: Actor,
  instances: readonly Instance[],
  signal?: AbortSignal,
): Promise<boolean> {
  let missing = instances.filter(({ offline }) => offline);
  if (missing.length === 0) return false;
  const jobIds = await requestRestore(ctx, actor, missing);
  const readJobs = (): Promise<Pick<Job, 'id' | 'state' | 'attempts' | 'message'>[]> =>
    ctx.db.selectFrom('jobs').select(['id', 'state', 'attempts', 'message']).where('id', 'in', jobIds).execute();
  // The archive may be back, so a job that is backing off tries again now, and only a new failure counts.
  const failedBefore = new Map((await readJobs()).map(({ id, attempts }) => [id, attempts]));
  for (const id of jobIds) await wakeJob(ctx.db, id);
  for (const deadline = Date.now() + WAIT_MS; !signal?.aborted; await sleep(CHECK_MS)) {
    const jobs = await readJobs();
    missing = (
      await instancesById(
        ctx.db,
        missing.map(({ id }) => id),
      )
    ).filter(({ offline }) => offline);
    if (missing.length === 0) break;
    const stuck = jobs.find(
      ({ id, state, attempts }) =>
        state === 'failed' || state === 'cancelled' || attempts > (failedBefore.get(id) ?? 0),
    );
    if (stuck) throw new Fault('unavailable', `The study is offline and has not come back: ${stuck.message}`);
    if (Date.now() > deadline)
      throw new Fault('unavailable', 'The study is offline and is still being fetched back: try again shortly');
  }
  return true;
}

export async function restoreStudy(ctx: Context, actor: Actor, studyId: number): Promise<number> {
  const offline = (await requireInstances(ctx.db, { studyId })).filter((instance) => instance.offline);
  const [jobId] = await requestRestore(ctx, actor, offline);
  if (jobId === undefined) throw new Fault('conflict', 'That study is online');
  return jobId;
}

/** One job for each study, however many people open it. */
export async function requestRestore(
  ctx: Context,
  actor: Actor,
  studies: readonly Pick<Instance, 'studyId' | 'studyUid'>[],
): Promise<number[]> {
  const jobIds: number[] = [];
  for (const [studyId, studyUid] of new Map(studies.map((study) => [study.studyId, study.studyUid]))) {
    const key = `restore ${studyId}`;
    const job = { kind: 'restore', key, lane: key, study: { studyId, studyUid }, startedBy: actor.name } as const;
    jobIds.push(
      await ctx.db
        .transaction()
        .execute(async (db) => (await findOpenJob(db, key, ['waiting', 'running'])) ?? enqueue(db, job)),
    );
  }
  ctx.changes.announce('jobs');
  return jobIds;
}
