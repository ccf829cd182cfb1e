/** Putting work on the durable queue. Given the transaction of a change, the job and the change stand or fall together. */
import type { JobKind, JobState } from '../contract/jobs.js';
import type { Db } from '../db/schema.js';

export interface NewJob {
  kind: JobKind;
  startedBy: string;
  device?: { id: number; aeTitle: string };
  study?: { studyId?: number; studyUid: string };
  payload?: unknown;
  total?: number;
  key?: string;
  /** By default, jobs of one kind for one device run one at a time. */
  lane?: string;
  /** It never overtakes an earlier job of its lane, nor a failed one with its key. */
  ordered?: boolean;
  delayMs?: number;
}

export async function enqueue(db: Db, { kind, device, study, ...job }: NewJob): Promise<number> {
  const row = await db
    .insertInto('jobs')
    .values({
      kind,
      state: 'waiting',
      lane: job.lane ?? `${kind} ${device?.id}`,
      ordered: Number(job.ordered ?? false),
      key: job.key ?? '',
      payload: JSON.stringify(job.payload ?? {}),
      device_ref: device?.id ?? null,
      peer: device?.aeTitle ?? '',
      study_ref: study?.studyId ?? null,
      study_uid: study?.studyUid ?? '',
      started_by: job.startedBy,
      done: 0,
      total: job.total ?? 0,
      message: '',
      attempts: 0,
      run_at: timeIn(job.delayMs ?? 0),
      owner: '',
      created_at: timeIn(0),
      updated_at: timeIn(0),
    })
    .returning('id')
    .executeTakeFirstOrThrow();
  return row.id;
}

export async function findOpenJob(db: Db, key: string, states: JobState[]): Promise<number | undefined> {
  return (
    await db
      .selectFrom('jobs')
      .select('id')
      .where('key', '=', key)
      .where('state', 'in', states)
      .limit(1)
      .executeTakeFirst()
  )?.id;
}

/** Makes a waiting job due now, because what it waited for has come. */
export async function wakeJob(db: Db, id: number): Promise<void> {
  await db
    .updateTable('jobs')
    .set({ run_at: timeIn(0) })
    .where('id', '=', id)
    .where('state', '=', 'waiting')
    .execute();
}

export function timeIn(ms: number): string {
  return new Date(Date.now() + ms).toISOString();
}
