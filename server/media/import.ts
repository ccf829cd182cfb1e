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
const DICOMDIR = /^DICOMDIR(\.?;1)?$/i;
const CAUSES: Record<string, string> = {
  ENOENT: 'There is no such file or folder',
  EACCES: 'There is no permission to read it',
};

/**
 * Every file under the paths, once. A DICOMDIR stands for the folder that it is in. A file's path is given as bytes,
 * since names on old discs are not UTF-8, and would not open again as text.
 */
export async function findFiles(paths: readonly string[], dataDir: string): Promise<(Buffer | Skipped)[]> {
  const found: (Buffer | Skipped)[] = [];
  const seen = new Set([await realpath(dataDir, 'latin1')]);
  async function visit(path: Buffer): Promise<void> {
    try {
      const real = await realpath(path, 'latin1');
      if (seen.has(real)) return;
      seen.add(real);
      const status = await stat(path);
      if (status.isDirectory()) for (const entry of await entriesOf(path)) await visit(entry);
      else found.push(status.isFile() ? path : { path: String(path), reason: 'Not a file' });
    } catch (error) {
      found.push({ path: String(path), reason: causeOf(error), unread: true });
    }
  }
  for (const path of paths) {
    await stat(path).catch((error: unknown) => Promise.reject(new Fault('not-found', `${path}: ${causeOf(error)}`)));
  }
  for (const path of paths) await visit(Buffer.from(DICOMDIR.test(basename(path)) ? dirname(path) : path));
  return found;
}

export async function importFile(ctx: Context, sender: Actor, location: Buffer): Promise<ImportResult> {
  const path = String(location);
  const file = createReadStream(location, { highWaterMark: MB });
  try {
    return { path, ingested: await ingest(ctx, { bytes: file, sender, mayBeForeign: true, fileName: path }) };
  } catch (error) {
    if (error === file.errored) return { path, reason: causeOf(error), unread: true };
    if (!(error instanceof Fault) || !FILE_FAULTS.includes(error.code)) throw asFault(error) ?? error;
    return { path, reason: error.message, unread: error.code === 'too-large' };
  } finally {
    file.destroy();
  }
}

/** Latin-1 has a character for every byte, so it carries any name unchanged. */
async function entriesOf(folder: Buffer): Promise<Buffer[]> {
  const names = await readdir(folder, 'latin1');
  return names.sort().map((name) => Buffer.from(join(folder.toString('latin1'), name), 'latin1'));
}

function causeOf(error: unknown): string {
  const code = errorCode(error);
  if (!code) throw error;
  return CAUSES[code] ?? `It cannot be read (${code})`;
}
