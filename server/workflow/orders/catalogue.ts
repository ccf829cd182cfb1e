/** The procedure catalogue, which says what steps a procedure code stands for. */
import { audit, type Actor } from '../../access/audit.js';
import type { Context } from '../../context.js';
import { ProcedureInput, type Procedure } from '../../contract/schedule.js';
import type { Db } from '../../db/schema.js';
import { Fault } from '../../errors.js';

export async function listProcedures(db: Db): Promise<Procedure[]> {
  return (await db.selectFrom('procedures').selectAll().orderBy('code_key').execute()).map(toProcedure);
}

export async function findProcedure(db: Db, code: string): Promise<Procedure | undefined> {
  if (!code) return undefined;
  const row = await db
    .selectFrom('procedures')
    .selectAll()
    .where('code_key', '=', code.toUpperCase())
    .executeTakeFirst();
  return row && toProcedure(row);
}

/** Adds a procedure or, given an id, changes one. */
export async function saveProcedure(
  ctx: Context,
  actor: Actor,
  input: ProcedureInput,
  id?: number,
): Promise<Procedure> {
  const procedure = await ctx.db.transaction().execute(async (db) => {
    const holder = await findProcedure(db, input.code);
    if (holder && holder.id !== id)
      throw new Fault('conflict', `The catalogue already has ${holder.code}`, { field: 'code' });
    const row = { code_key: input.code.toUpperCase(), definition: JSON.stringify(input) };
    const write =
      id === undefined
        ? db.insertInto('procedures').values(row).returning('id')
        : db.updateTable('procedures').set(row).where('id', '=', id).returning('id');
    const saved = await write.executeTakeFirst();
    if (!saved) throw new Fault('not-found', 'That procedure is no longer in the catalogue');
    await audit(db, actor, {
      action: 'configured',
      detail: `${id === undefined ? 'Added' : 'Changed'} procedure ${input.code}`,
    });
    return { ...input, id: saved.id };
  });
  ctx.changes.announce('schedule');
  return procedure;
}

export async function removeProcedure(ctx: Context, actor: Actor, id: number): Promise<void> {
  await ctx.db.transaction().execute(async (db) => {
    const row = await db.deleteFrom('procedures').where('id', '=', id).returningAll().executeTakeFirst();
    if (!row) throw new Fault('not-found', 'That procedure is no longer in the catalogue');
    await audit(db, actor, { action: 'configured', detail: `Removed procedure ${toProcedure(row).code}` });
  });
  ctx.changes.announce('schedule');
}

function toProcedure({ id, definition }: { id: number; definition: string }): Procedure {
  return { ...ProcedureInput.parse(JSON.parse(definition)), id };
}
