/** Sending objects to another device, as a job. */
import { z } from 'zod';
import { audit, type Actor } from '../access/audit.js';
import { instancesById, requireInstances, type Instance } from '../archive/instances.js';
import { requestRestore } from '../archive/offline.js';
import type { Context } from '../context.js';
import type { Device } from '../contract/devices.js';
import type { SendRequest } from '../contract/network.js';
import { storeAll, type StoreResult } from '../dimse/scu/store.js';
import { Fault } from '../errors.js';
import { addItems, listItems, saveResults, tallyItems, type ItemResult } from '../jobs/items.js';
import { Doubtful, Unreachable, type Job } from '../jobs/job.js';
import { enqueue } from '../jobs/queue.js';
import { queueCommit } from './commitment/ask.js';
import { outgoing, type OutgoingInstance } from './outgoing.js';
import { requirePeer } from './peers.js';
import { stowAll } from './remote/stow.js';
import { objects } from './words.js';

const Payload = z.object({ commit: z.boolean() });
/** Outcomes are saved this often. After a crash the last few objects go again, which a receiver takes as duplicates. */
const SAVE_EVERY_MS = 500;
const ITEM_STATES = {
  success: 'done',
  warning: 'done',
  temporary: 'waiting',
  doubtful: 'waiting',
  permanent: 'failed',
} as const;

export async function requestSend(
  ctx: Context,
  actor: Actor,
  deviceId: number,
  { part, commit }: SendRequest,
): Promise<number> {
  const jobId = await ctx.db.transaction().execute(async (db) => {
    const device = await requirePeer(db, deviceId, commit);
    const instances = await requireInstances(db, part);
    const [study] = instances;
    const id = await enqueue(db, {
      kind: 'send',
      device,
      study,
      payload: { commit },
      total: instances.length,
      startedBy: actor.name,
    });
    await addItems(db, id, instances);
    const detail = `Queued ${objects(instances.length)} for ${device.aeTitle}`;
    await audit(db, actor, { action: 'exported', detail, patientId: study.patientId, studyUid: study.studyUid });
    return id;
  });
  ctx.changes.announce('jobs');
  return jobId;
}

export async function runSend(ctx: Context, job: Job): Promise<string> {
  const device = await requirePeer(ctx.db, job.deviceId);
  const items = await listItems(ctx.db, job.id, 'waiting');
  const instances = await instancesById(
    ctx.db,
    items.map(({ id }) => id),
  );
  const offline = instances.filter((instance) => instance.offline);
  if (offline.length > 0) throw await reasonToWait(ctx, job, offline);

  // An object that has given trouble goes last, so that one which makes the peer abort cannot hold up the others.
  const troubled = new Set(items.filter(({ note }) => note).map(({ id }) => id));
  instances.sort((one, other) => Number(troubled.has(one.id)) - Number(troubled.has(other.id)));
  const setbacks = await transmit(
    ctx,
    job,
    device,
    instances.map((instance) => outgoing(ctx, instance)),
  );
  job.signal.throwIfAborted();
  const setback = setbacks.find(({ verdict }) => verdict === 'temporary') ?? setbacks[0];
  if (setback) {
    const message = `${objects(setbacks.length)} not taken by ${device.aeTitle} yet: ${setback.note}`;
    throw setback.verdict === 'temporary' ? new Fault('unavailable', message) : new Doubtful(message);
  }

  const { total, done, failed, note } = await tallyItems(ctx.db, job.id);
  if (failed > 0) throw new Fault('refused', `${failed} of ${objects(total)} did not go to ${device.aeTitle}: ${note}`);
  if (total === 0) return 'Nothing was sent: the objects have been deleted';
  if (Payload.parse(job.payload).commit) {
    const sent = await listItems(ctx.db, job.id, 'done');
    const study = { studyId: job.studyId ?? undefined, studyUid: job.studyUid };
    await ctx.db.transaction().execute((db) => queueCommit(db, { device, study, startedBy: job.startedBy }, sent));
  }
  return `Sent ${objects(done)}${note && `. Warning: ${note}`}`;
}

/** If fetching back has failed for good then so has this job, and a person's retry starts both afresh. */
async function reasonToWait(ctx: Context, job: Job, offline: Instance[]): Promise<Fault> {
  const last = await ctx.db
    .selectFrom('jobs')
    .select(['state', 'message'])
    .where('kind', '=', 'restore')
    .where('study_ref', '=', job.studyId)
    .orderBy('id', 'desc')
    .limit(1)
    .executeTakeFirst();
  if (job.attempts > 0 && (last?.state === 'failed' || last?.state === 'cancelled'))
    return new Fault('refused', `The study is offline and has not come back: ${last.message}`);
  await requestRestore(ctx, { name: job.startedBy, address: '' }, offline);
  return new Fault('unavailable', 'Waiting for the study to be fetched back');
}

/** Gives the results that call for another attempt. */
async function transmit(ctx: Context, job: Job, device: Device, waiting: OutgoingInstance[]): Promise<StoreResult[]> {
  const tally = await tallyItems(ctx.db, job.id);
  let { done } = tally;
  job.progress({ done, total: tally.total, message: 'Sending' });
  const setbacks: StoreResult[] = [];
  const unsaved: ItemResult[] = [];
  let tried = 0;
  let savedAt = Date.now();
  const save = (): Promise<void> => ctx.db.transaction().execute((db) => saveResults(db, job.id, unsaved.splice(0)));

  async function onResult({ id, sha256 }: OutgoingInstance, result: StoreResult): Promise<void> {
    tried++;
    const state = ITEM_STATES[result.verdict];
    if (state === 'waiting') setbacks.push(result);
    if (state === 'done') job.progress({ done: ++done });
    unsaved.push({ id, sha256, state, note: result.note });
    if (Date.now() - savedAt < SAVE_EVERY_MS) return;
    savedAt = Date.now();
    await save();
  }

  try {
    await (device.webUrl ? stowAll : storeAll)(ctx, device, waiting, { signal: job.signal, onResult });
  } catch (error) {
    const inFlight = waiting[tried];
    const brokeOff = error instanceof Fault && error.code === 'unavailable' && !(error instanceof Unreachable);
    if (inFlight && brokeOff && !job.signal.aborted)
      unsaved.push({ id: inFlight.id, state: 'waiting', note: error.message });
    throw error;
  } finally {
    await save();
  }
  return setbacks;
}
