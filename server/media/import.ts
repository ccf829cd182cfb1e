/** Importing files and folders from this machine's disks. */
import { createReadStream } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Actor } from '../access/audit.js';
import { ingest, type Ingested } from '../archive/ingest/index.js';
import type { Context } from '../context.js';
import { Fault, asFault, errorCode, type FaultCode } from '../errors.js';
import { MB } from '../limits.js';

export interface Skipped {
  path: string;
  reason: string;
  /** It may be an object, and the archive has not even set it aside. */
  unread?: boolean;
}

export type ImportResult = { path: string; ingested: Ingested } | Skipped;

/** These are the fault of one file. Any other, such as a full disk, would fail every file alike. */
const FILE_FAULTS: FaultCode[] = ['unreadable', 'mismatch', 'unsupported', 'too-large'];
const CAUSES: Record<string, string> = {
  ENOENT: 'There is no such file or folder',
  EACCES: 'There is no permission to read it',
};

/** Every file under the paths, once. A DICOMDIR stands for the folder that it is in. */
export async function findFiles(paths: readonly string[], dataDir: string): Promise<(string | Skipped)[]> {
  const found: (string | Skipped)[] = [];
  const seen = new Set([await realpath(dataDir)]);
  async function visit(path: string): Promise<void> {
    try {
      const real = await realpath(path);
      if (seen.has(real)) return;
      seen.add(real);
      const status = await stat(real);
      if (status.isDirectory()) for (const name of (await readdir(real)).sort()) await visit(join(path, name));
      else found.push(status.isFile() ? path : { path, reason: 'Not a file' });
    } catch (error) {
      found.push({ path, reason: causeOf(error), unread: true });
    }
  }
  for (const path of paths) {
    await stat(path).catch((error: unknown) => Promise.reject(new Fault('not-found', `${path}: ${causeOf(error)}`)));
  }
  for (const path of paths) await visit(/^DICOMDIR(\.?;1)?$/i.test(basename(path)) ? dirname(path) : path);
  return found;
}

export async function importFile(ctx: Context, sender: Actor, path: string): Promise<ImportResult> {
  const file = createReadStream(path, { highWaterMark: MB });
  try {
    return { path, ingested: await ingest(ctx, { bytes: file, sender, mayBeForeign: true }) };
  } catch (error) {
    if (error === file.errored) return { path, reason: causeOf(error), unread: true };
    if (!(error instanceof Fault) || !FILE_FAULTS.includes(error.code)) throw asFault(error) ?? error;
    return { path, reason: error.message, unread: error.code === 'too-large' };
  } finally {
    file.destroy();
  }
}

function causeOf(error: unknown): string {
  const code = errorCode(error);
  if (!code) throw error;
  return CAUSES[code] ?? `It cannot be read (${code})`;
}
