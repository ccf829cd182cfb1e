/** Storage commitment as user: asking another archive to keep our objects, and taking its report. */
import { setTimeout as sleep } from 'node:timers/promises';
import { audit, type Actor } from '../../access/audit.js';
import { addCommitments, dropCommitments } from '../../archive/commitments.js';
import { instancesById, requireInstances, type Instance } from '../../archive/instances.js';
import type { Context } from '../../context.js';
import type { Device } from '../../contract/devices.js';
import type { Part } from '../../contract/network.js';
import type { Db } from '../../db/schema.js';
import { newUid } from '../../dicom/uid.js';
import { COMMITMENT_INSTANCE, SOP_CLASS } from '../../dimse/classes.js';
import { readIdentifier, writeIdentifier } from '../../dimse/identifiers.js';
import type { Request } from '../../dimse/link/messages.js';
import { answerAfter } from '../../dimse/refusal.js';
import { associate, faultOf, messageContext } from '../../dimse/scu/associate.js';
import { STATUS } from '../../dimse/status.js';
import { statusWords } from '../../dimse/status-words.js';
import { Fault } from '../../errors.js';
import { addItems, listItems, saveResults, tallyItems, type Item, type ItemResult } from '../../jobs/items.js';
import { Postponed, type Job } from '../../jobs/job.js';
import { enqueue, timeIn, wakeJob, type NewJob } from '../../jobs/queue.js';
import { requirePeer } from '../peers.js';
import { objects } from '../words.js';
import { readTransaction, writeTransaction, type Reference } from './messages.js';

/** How long our association stays open for a report on it. */
const LINGER_MS = 3000;
const LOOK_AGAIN_MS = 15_000;
const ASK_AGAIN_MS = 30 * 60_000;
/** Two days. */
const MAX_REQUESTS = 96;

export async function requestCommit(ctx: Context, actor: Actor, deviceId: number, part: Part): Promise<number> {
  const jobId = await ctx.db.transaction().execute(async (db) => {
    const device = await requirePeer(db, deviceId, true);
    const instances = await requireInstances(db, part);
    const [study] = instances;
    const detail = `Asked ${device.aeTitle} to commit ${objects(instances.length)}`;
    await audit(db, actor, { action: 'changed', detail, patientId: study.patientId, studyUid: study.studyUid });
    return queueCommit(db, { device, study, startedBy: actor.name }, instances);
  });
  ctx.changes.announce('jobs');
  return jobId;
}

export async function queueCommit(
  db: Db,
  job: Pick<NewJob, 'device' | 'study' | 'startedBy' | 'key'>,
  items: readonly Item[],
): Promise<number> {
  const id = await enqueue(db, { ...job, kind: 'commit', total: items.length });
  await addItems(db, id, items);
  return id;
}

export async function runCommit(ctx: Context, job: Job): Promise<string> {
  const device = await requirePeer(ctx.db, job.deviceId, true);
  const asked = await ctx.db.selectFrom('commit_requests').select('asked_at').where('job_ref', '=', job.id).execute();
  const waiting = await waitingInstances(ctx.db, job.id);
  if (waiting.length > 0 && asked.every(({ asked_at }) => asked_at < timeIn(-ASK_AGAIN_MS))) {
    if (asked.length >= MAX_REQUESTS)
      throw new Fault('refused', `${device.aeTitle} never sent its report: check that it can call us`);
    await ask(ctx, job, device, waiting);
  }

  const { total, done, failed, note } = await tallyItems(ctx.db, job.id);
  job.progress({ done, total });
  if (done + failed < total) throw new Postponed(`Waiting for the report from ${device.aeTitle}`, LOOK_AGAIN_MS);
  if (failed > 0)
    throw new Fault('refused', `${device.aeTitle} did not commit ${failed} of ${objects(total)}: ${note}`);
  return `${objects(done)} committed`;
}

/** Takes an N-EVENT-REPORT, on either association. Only the device that was asked can answer. */
export async function takeReport(ctx: Context, device: Device | undefined, { data, context }: Request): Promise<void> {
  const { uid, references } = readTransaction(readIdentifier(data, context.syntax));
  await ctx.db.transaction().execute(async (db) => {
    const job = await db
      .selectFrom('commit_requests')
      .innerJoin('jobs', 'jobs.id', 'commit_requests.job_ref')
      .select(['id', 'device_ref', 'created_at'])
      .where('transaction_uid', '=', uid)
      .executeTakeFirst();
    if (!job || !device || job.device_ref !== device.id)
      throw new Fault('invalid', 'We have not asked you for this transaction');
    const listed = new Map((await listItems(db, job.id, 'waiting')).map(({ id, sha256 }) => [id, sha256]));
    // Failures come last, so an instance that is in both lists has failed.
    const reported = new Map(references.map((reference) => [reference.sopInstance, reference]));
    const instances = await instancesById(db, [...listed.keys()]);
    const results = instances.map((instance) =>
      judge(instance, listed.get(instance.id), reported.get(instance.sopInstance)),
    );
    await saveResults(db, job.id, results);
    await addCommitments(
      db,
      device.id,
      instances.filter((_, index) => results[index]?.state === 'done'),
      job.created_at,
    );
    // An archive may take back what an earlier report on this transaction said.
    const settled = await instancesById(
      db,
      (await listItems(db, job.id, 'done')).map(({ id }) => id),
    );
    await dropCommitments(
      db,
      device.id,
      [...instances, ...settled].filter(({ sopInstance }) => reported.get(sopInstance)?.failure !== undefined),
    );
    await wakeJob(db, job.id);
  });
  ctx.changes.announce('studies');
  ctx.changes.announce('jobs');
}

function judge(
  { id, sha256, sopClass }: Instance,
  listedSha256: string | undefined,
  reported: Reference | undefined,
): ItemResult {
  if (!reported) return { id, state: 'waiting', note: '' };
  if (reported.failure !== undefined) return { id, state: 'failed', note: statusWords(reported.failure) };
  if (reported.sopClass !== sopClass) return { id, state: 'failed', note: statusWords(STATUS.classInstanceConflict) };
  if (sha256 !== listedSha256)
    return { id, state: 'failed', note: 'A newer version arrived meanwhile: send that first' };
  return { id, state: 'done', note: '' };
}

async function ask(ctx: Context, job: Job, device: Device, instances: Instance[]): Promise<void> {
  const uid = newUid();
  // The report can overtake the response, so the transaction is on record first, but not yet as asked.
  await ctx.db.insertInto('commit_requests').values({ transaction_uid: uid, job_ref: job.id, asked_at: '' }).execute();
  const onRequest = (request: Request): Promise<void> =>
    answerAfter(request, ctx.log, () => takeReport(ctx, device, request));
  const record = ctx.db.updateTable('commit_requests').where('transaction_uid', '=', uid);
  try {
    await associate(
      ctx,
      device,
      { contexts: [messageContext(SOP_CLASS.commitment)], onRequest, signal: job.signal },
      async (session) => {
        const context = session.contextFor(SOP_CLASS.commitment);
        const fields = {
          RequestedSOPClassUID: SOP_CLASS.commitment,
          RequestedSOPInstanceUID: COMMITMENT_INSTANCE,
          ActionTypeID: 1,
        };
        const data = writeIdentifier(writeTransaction({ uid, references: instances }), context.syntax);
        const response = await session.request(context, 'N-ACTION', fields, { data });
        if (response.status !== STATUS.success) throw faultOf(device.aeTitle, response, 'N-ACTION');
        await record.set({ asked_at: timeIn(0) }).execute();
        for (
          const until = Date.now() + LINGER_MS;
          Date.now() < until && session.link.isOpen && !job.signal.aborted;
          await sleep(50)
        ) {
          if ((await listItems(ctx.db, job.id, 'waiting')).length === 0) return;
        }
      },
    );
  } finally {
    await ctx.db.deleteFrom('commit_requests').where('job_ref', '=', job.id).where('asked_at', '=', '').execute();
  }
}

async function waitingInstances(db: Db, jobId: number): Promise<Instance[]> {
  return instancesById(
    db,
    (await listItems(db, jobId, 'waiting')).map(({ id }) => id),
  );
}
