import { Preferences } from '../contract/preferences.js';
import type { Db } from './schema.js';

/** What an admin sets in the interface, as opposed to the settings that a process is started with. */
export async function readPreferences(db: Db): Promise<Preferences> {
  const rows = await db.selectFrom('preferences').selectAll().execute();
  return Preferences.parse(Object.fromEntries(rows.map((row) => [row.name, JSON.parse(row.value)])));
}

export async function writePreferences(db: Db, changed: Partial<Preferences>): Promise<void> {
  const rows = Object.entries(changed).map(([name, value]) => ({ name, value: JSON.stringify(value) }));
  if (rows.length === 0) return;
  await db
    .insertInto('preferences')
    .values(rows)
    .onConflict((row) => row.column('name').doUpdateSet((eb) => ({ value: eb.ref('excluded.value') })))
    .execute();
}
