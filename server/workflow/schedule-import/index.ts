/** Importing a schedule from CSV. A preview is an import that is rolled back, so the two cannot disagree. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { sql } from 'kysely';
import type { Actor } from '../../access/audit.js';
import type { Context } from '../../context.js';
import type { ImportOptions, ImportReport, ImportRow } from '../../contract/schedule-import.js';
import type { Db } from '../../db/schema.js';
import { Fault } from '../../errors.js';
import { listProcedures } from '../orders/catalogue.js';
import { batchesOf } from './batches.js';
import { placeRow, type Placing } from './place.js';
import { readSchedule, type ScheduleFile } from './read.js';
import type { Entry } from './row.js';

export async function previewSchedule(
  ctx: Context,
  actor: Actor,
  bytes: Buffer,
  options: ImportOptions,
): Promise<ImportReport> {
  const file = readSchedule(bytes, options);
  const rows = await inBatches(ctx, file.entries, async (db, batch) => {
    await sql`savepoint preview`.execute(db);
    const { rows, added } = await placeRows(db, actor, batch);
    await sql`rollback to savepoint preview`.execute(db);
    return rows.map((row) => (added.has(row.orderId ?? 0) ? { ...row, orderId: null } : row));
  });
  return report(file, rows);
}

/** Adds the rows that are new, whatever is wrong with the others. */
export async function importSchedule(
  ctx: Context,
  actor: Actor,
  bytes: Buffer,
  options: ImportOptions,
): Promise<ImportReport> {
  const file = readSchedule(bytes, options);
  const [question] = file.questions;
  if (question)
    throw new Fault('invalid', `${question.message} Answer with the option ${question.option}`, {
      field: question.option,
    });
  const rows = await inBatches(ctx, file.entries, async (db, batch) => (await placeRows(db, actor, batch)).rows);
  for (const topic of ['schedule', 'patients'] as const) ctx.changes.announce(topic);
  return report(file, rows);
}

async function inBatches(
  ctx: Context,
  entries: Entry[],
  work: (db: Db, batch: Entry[]) => Promise<ImportRow[]>,
): Promise<ImportRow[]> {
  const rows = entries.map(({ row }) => row).filter(({ result }) => result === 'refused');
  for (const batch of batchesOf(entries.filter(({ row }) => row.result !== 'refused'))) {
    rows.push(...(await ctx.db.transaction().execute((db) => work(db, batch))));
    await nextTurn();
  }
  return rows.sort((one, other) => one.line - other.line);
}

async function placeRows(db: Db, actor: Actor, entries: Entry[]): Promise<{ rows: ImportRow[]; added: Set<number> }> {
  const placing = { db, actor, catalogue: await listProcedures(db), added: new Set<number>() };
  const rows: ImportRow[] = [];
  for (const entry of entries) rows.push(await tryRow(placing, entry));
  return { rows, added: placing.added };
}

/** Only a new row leaves anything behind: not even its patient, otherwise. */
async function tryRow(placing: Placing, entry: Entry): Promise<ImportRow> {
  await sql`savepoint entry`.execute(placing.db);
  const row = await placeRow(placing, entry).catch((error: unknown): ImportRow => {
    if (!(error instanceof Fault)) throw error;
    return { ...entry.row, result: 'refused', problems: [{ column: '', message: error.message }] };
  });
  if (row.result !== 'new') await sql`rollback to savepoint entry`.execute(placing.db);
  await sql`release savepoint entry`.execute(placing.db);
  return row;
}

function report({ entries, ...file }: ScheduleFile, rows: ImportRow[]): ImportReport {
  const count = (result: ImportRow['result']): number => rows.filter((row) => row.result === result).length;
  return { ...file, rows, counts: { new: count('new'), known: count('known'), refused: count('refused') } };
}
