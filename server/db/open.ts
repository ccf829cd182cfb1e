import { join } from 'node:path';
import { Kysely } from 'kysely';
import { Fault, errorCode, messageOf } from '../errors.js';
import { migrate } from './migrate.js';
import type { Db, Tables } from './schema.js';
import { sqliteDialect } from './sqlite.js';

/** Opens the archive's database and brings it up to the current format. */
export async function openDatabase(dataDir: string): Promise<Db> {
  const path = join(dataDir, 'photopeak.db');
  let db: Db | undefined;
  try {
    db = new Kysely<Tables>({ dialect: sqliteDialect(path) });
    await migrate(db);
    return db;
  } catch (error) {
    await db?.destroy();
    if (!errorCode(error)?.startsWith('SQLITE_')) throw error;
    throw new Fault('unavailable', `Cannot open the database ${path}: ${messageOf(error)}`, { cause: error });
  }
}
