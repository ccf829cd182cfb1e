/** The Jobs page: listing, retrying and cancelling. */
import { audit, type Actor } from '../access/audit.js';
import { parseAttributes } from '../archive/levels.js';
import type { Context } from '../context.js';
import { toPage, type Page } from '../contract/common.js';
import type { Job, JobDetail, JobQuery, JobState } from '../contract/jobs.js';
import type { Db } from '../db/schema.js';
import { getString } from '../dicom/dataset.js';
import { Fault } from '../errors.js';
import { timeIn } from '../jobs/queue.js';

const MAX_PROBLEMS = 200;

export async function listJobs(db: Db, query: JobQuery, id?: number): Promise<Page<Job>> {
  let select = db
    .selectFrom('jobs')
    .leftJoin('studies', 'studies.id', 'jobs.study_ref')
    .leftJoin('patients', 'patients.id', 'studies.patient_ref')
    .select(['jobs.id', 'kind', 'state', 'peer', 'done', 'total', 'message', 'attempts', 'run_at', 'study_ref'])
    .select([
      'started_by as startedBy',
      'study_uid as studyUid',
      'created_at as createdAt',
      'jobs.updated_at as updatedAt',
    ])
    .select(['studies.attributes as studyJson', 'patients.attributes as patientJson']);
  if (id !== undefined) select = select.where('jobs.id', '=', id);
  if (query.studyId !== undefined) select = select.where('study_ref', '=', query.studyId);
  if (query.state)
    select = select.where('state', 'in', query.state === 'active' ? ['waiting', 'running'] : [query.state]);
  const rows = await select
    .orderBy('jobs.id', 'desc')
    .limit(query.limit + 1)
    .offset(query.offset)
    .execute();
  const jobs = rows.map(({ run_at, study_ref, studyJson, patientJson, ...job }) => {
    const known = { ...parseAttributes(patientJson ?? '{}'), ...parseAttributes(studyJson ?? '{}') };
    const about = {
      patientName: getString(known, 'PatientName'),
      patientId: getString(known, 'PatientID'),
      description: getString(known, 'StudyDescription'),
    };
    return {
      ...job,
      nextRunAt: job.state === 'waiting' ? run_at : null,
      study: study_ref === null ? null : { id: study_ref, ...about },
    };
  });
  return toPage(jobs, query.limit);
}

export async function getJob(db: Db, id: number): Promise<JobDetail> {
  const [job] = (await listJobs(db, { limit: 1, offset: 0 }, id)).items;
  if (!job) throw new Fault('not-found', 'There is no such job');
  const problems = await db
    .selectFrom('job_items')
    .innerJoin('instances', 'instances.id', 'job_items.instance_ref')
    .select(['uid as sopInstanceUid', 'note'])
    .where('job_ref', '=', id)
    .where('note', '!=', '')
    .orderBy('instances.id')
    .limit(MAX_PROBLEMS)
    .execute();
  return { ...job, problems };
}

/** Tries a stopped job again, or a waiting one now. Objects that went through are not repeated. */
export function retryJob(ctx: Context, actor: Actor, id: number): Promise<void> {
  return changeJob(ctx, actor, id, 'Retried', ['waiting', 'failed', 'cancelled'], async (db) => {
    await db
      .updateTable('job_items')
      .set({ state: 'waiting', note: '' })
      .where('job_ref', '=', id)
      .where('state', '=', 'failed')
      .execute();
    // With no request on record, a commitment job asks again.
    await db.deleteFrom('commit_requests').where('job_ref', '=', id).execute();
    await db
      .updateTable('jobs')
      .set({ state: 'waiting', attempts: 0, message: '', run_at: timeIn(0), updated_at: timeIn(0) })
      .where('id', '=', id)
      .execute();
  });
}

/** Cancelling a failed job says that a person has seen it. */
export function cancelJob(ctx: Context, actor: Actor, id: number): Promise<void> {
  return changeJob(ctx, actor, id, 'Cancelled', ['waiting', 'running', 'failed'], async (db, job) => {
    const message = `Cancelled by ${actor.name}${job.state === 'failed' ? `. ${job.message}` : ''}`;
    await db
      .updateTable('jobs')
      .set({ state: 'cancelled', message, updated_at: timeIn(0) })
      .where('id', '=', id)
      .execute();
  });
}

async function changeJob(
  ctx: Context,
  actor: Actor,
  id: number,
  verb: string,
  from: JobState[],
  change: (db: Db, job: Job) => Promise<void>,
): Promise<void> {
  await ctx.db.transaction().execute(async (db) => {
    const job = await getJob(db, id);
    if (!from.includes(job.state))
      throw new Fault('conflict', `A job that is ${job.state} cannot be ${verb.toLowerCase()}`);
    await change(db, job);
    await audit(db, actor, {
      action: 'changed',
      detail: `${verb} job ${id} (${job.kind}, ${job.peer})`,
      studyUid: job.studyUid,
      patientId: job.study?.patientId,
    });
  });
  ctx.changes.announce('jobs');
}
