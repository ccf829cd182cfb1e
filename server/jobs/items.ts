/** The objects that a job works on. Each remembers its outcome, so that a retry does only what is left. */
import type { Db } from '../db/schema.js';

export interface Item {
  id: number;
  sha256: string;
}

export interface ItemResult {
  id: number;
  state: 'waiting' | 'done' | 'failed';
  note: string;
  /** Of what was worked on, where that may be newer than what was queued. */
  sha256?: string;
}

export interface Tally {
  total: number;
  done: number;
  failed: number;
  /** Of one that failed, or else of one that drew a warning. */
  note: string;
}

/** An item that is there already starts afresh. */
export async function addItems(db: Db, jobId: number, items: readonly Item[]): Promise<void> {
  for (const { id, sha256 } of items) {
    const fresh = { sha256, state: 'waiting', note: '' } as const;
    await db
      .insertInto('job_items')
      .values({ job_ref: jobId, instance_ref: id, ...fresh })
      .onConflict((row) => row.columns(['job_ref', 'instance_ref']).doUpdateSet(fresh))
      .execute();
  }
}

export function listItems(db: Db, jobId: number, state: ItemResult['state']): Promise<(Item & { note: string })[]> {
  return db
    .selectFrom('job_items')
    .select(['instance_ref as id', 'sha256', 'note'])
    .where('job_ref', '=', jobId)
    .where('state', '=', state)
    .orderBy('instance_ref')
    .execute();
}

export async function saveResults(db: Db, jobId: number, results: readonly ItemResult[]): Promise<void> {
  for (const { id, ...result } of results) {
    await db.updateTable('job_items').set(result).where('job_ref', '=', jobId).where('instance_ref', '=', id).execute();
  }
}

export async function tallyItems(db: Db, jobId: number): Promise<Tally> {
  const rows = await db
    .selectFrom('job_items')
    .select(({ fn }) => ['state', fn.countAll().as('count'), fn.max('note').as('note')])
    .where('job_ref', '=', jobId)
    .groupBy('state')
    .execute();
  const [done, failed] = ['done', 'failed'].map((state) => rows.find((row) => row.state === state));
  const total = rows.reduce((sum, { count }) => sum + Number(count), 0);
  return {
    total,
    done: Number(done?.count ?? 0),
    failed: Number(failed?.count ?? 0),
    note: (failed ?? done)?.note ?? '',
  };
}
