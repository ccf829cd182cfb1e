import { readPreferences } from '../db/preferences.js';
import type { Db } from '../db/schema.js';
import { STORAGE_CLASSES } from '../dicom/tables/storage-classes.js';

/** The classes that devices may store: the built-in ones, and those that an admin has added. */
export async function storableClasses(db: Db): Promise<(uid: string) => boolean> {
  const { extraStorageClasses } = await readPreferences(db);
  return (uid) => STORAGE_CLASSES.has(uid) || extraStorageClasses.some((extra) => extra.uid === uid);
}

export function className(uid: string): string {
  return STORAGE_CLASSES.get(uid) ?? uid;
}
