/** Migrations describe tables in these few column kinds, so that SQL which differs between engines stands here alone. */
import type { ColumnDefinitionBuilder, CreateTableBuilder, Kysely } from 'kysely';

type Plain = 'text' | 'integer' | 'bigint';

/** `-> table` is a reference whose row goes with its parent; `?` allows null, and a reference is then set to null. */
export type Column = 'id' | Plain | `${Plain}?` | `-> ${string}`;

export interface Keys {
  primary?: string[];
  unique?: string[][];
  indexes?: string[][];
}

export async function createTable(
  db: Kysely<unknown>,
  name: string,
  columns: Record<string, Column>,
  keys: Keys = {},
): Promise<void> {
  let table: CreateTableBuilder<string, string> = db.schema.createTable(name);
  for (const [column, kind] of Object.entries(columns)) {
    table = table.addColumn(column, typeOf(kind), (builder) => constrain(builder, kind));
  }
  if (keys.primary) table = table.addPrimaryKeyConstraint(`${name}_key`, keys.primary);
  await table.execute();
  for (const index of keys.unique ?? []) await createIndex(db, name, index, true);
  for (const index of keys.indexes ?? []) await createIndex(db, name, index);
}

export async function createIndex(
  db: Kysely<unknown>,
  table: string,
  columns: string[],
  unique = false,
): Promise<void> {
  const index = db.schema
    .createIndex(`${table}_by_${columns.join('_')}`)
    .on(table)
    .columns(columns);
  await (unique ? index.unique() : index).execute();
}

/** It has to allow null, for the rows that are there already. */
export async function addColumn(
  db: Kysely<unknown>,
  table: string,
  name: string,
  kind: `${Plain}?` | `-> ${string}?`,
): Promise<void> {
  await db.schema
    .alterTable(table)
    .addColumn(name, typeOf(kind), (column) => constrain(column, kind))
    .execute();
}

/** A whole number that starts at 0, in rows old and new. */
export async function addCounter(db: Kysely<unknown>, table: string, name: string): Promise<void> {
  await db.schema
    .alterTable(table)
    .addColumn(name, 'bigint', (column) => column.notNull().defaultTo(0))
    .execute();
}

function typeOf(kind: Column): Plain {
  if (kind === 'id') return 'integer';
  return kind.startsWith('->') ? 'bigint' : (kind.replace('?', '') as Plain);
}

function constrain(column: ColumnDefinitionBuilder, kind: Column): ColumnDefinitionBuilder {
  // An id is never used twice, so a stale link cannot lead to another patient.
  if (kind === 'id') return column.primaryKey().autoIncrement();
  const optional = kind.endsWith('?');
  const constrained = optional ? column : column.notNull();
  if (!kind.startsWith('->')) return constrained;
  return constrained.references(`${kind.slice(3).replace('?', '')}.id`).onDelete(optional ? 'set null' : 'cascade');
}
