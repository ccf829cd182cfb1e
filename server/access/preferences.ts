import type { Context } from '../context.js';
import type { Preferences } from '../contract/preferences.js';
import { readPreferences, writePreferences } from '../db/preferences.js';
import { audit, type Actor } from './audit.js';

export function changePreferences(ctx: Context, actor: Actor, changed: Partial<Preferences>): Promise<Preferences> {
  return ctx.db.transaction().execute(async (db) => {
    await writePreferences(db, changed);
    for (const [name, value] of Object.entries(changed)) {
      await audit(db, actor, { action: 'configured', detail: `Set ${name} to ${JSON.stringify(value)}` });
    }
    return readPreferences(db);
  });
}
