import { randomBytes } from 'node:crypto';
import { mkdir, open, readdir, rename, rm, stat, statfs, type FileHandle } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { Fault, errorCode } from '../errors.js';
import type { Listed, ObjectReader, ObjectStore, PendingObject } from './object-store.js';

/** A file in `incoming/` that nothing has written to for this long was left by a crash. */
const ABANDONED_AFTER_MS = 60 * 60 * 1000;

/** Objects as plain files. Each is written under `incoming/`, synced, and then renamed, so none is ever seen in part. */
export async function openFolderStore(root: string): Promise<ObjectStore> {
  const incoming = join(root, 'incoming');
  // Patients' data is for this user alone.
  const created = await mkdir(incoming, { recursive: true, mode: 0o700 });
  if (created) await makeDurableFolder(dirname(created), relative(dirname(created), incoming));
  await removeAbandoned(incoming);
  let lastFolder: string | undefined;

  async function moveIn(from: string, key: string): Promise<void> {
    const path = join(root, key);
    const folder = dirname(path);
    if (folder !== lastFolder) await makeDurableFolder(root, dirname(key));
    lastFolder = folder;
    await rename(from, path).catch(async (error: unknown) => {
      // Someone has tidied the empty folder away.
      if (errorCode(error) !== 'ENOENT') throw error;
      await makeDurableFolder(root, dirname(key));
      await rename(from, path);
    });
    await syncFolder(folder);
  }

  async function begin(): Promise<PendingObject> {
    const path = join(incoming, randomBytes(12).toString('hex'));
    const file = await open(path, 'wx');
    return {
      write: (chunks) => writeAll(file, chunks),
      async commit(key) {
        await file.datasync();
        await Promise.all([file.close(), moveIn(path, key)]);
      },
      async discard() {
        await file.close();
        await rm(path, { force: true });
      },
    };
  }

  return {
    begin,
    open: (key) => openReader(root, key),
    remove: (key) => rm(join(root, key), { force: true }),
    list: (area) => listFolder(root, area),
    tidy: () => removeAbandoned(incoming),
    freeBytes: () => statfs(root).then(({ bavail, bsize }) => bavail * bsize),
    async check() {
      const probe = await begin();
      await probe.write([Buffer.alloc(1)]).finally(() => probe.discard());
    },
  };
}

async function openReader(root: string, key: string): Promise<ObjectReader> {
  const file = await open(join(root, key), 'r').catch((error: unknown) => {
    throw errorCode(error) === 'ENOENT' ? new Fault('damaged', `The stored file ${key} is missing`) : error;
  });
  return {
    async read(offset, length) {
      const bytes = Buffer.allocUnsafe(length);
      for (let done = 0; done < length;) {
        const { bytesRead } = await file.read(bytes, done, length - done, offset + done);
        if (bytesRead === 0) throw new Fault('damaged', `The stored file ${key} is shorter than when it was received`);
        done += bytesRead;
      }
      return bytes;
    },
    close: () => file.close(),
  };
}

async function* listFolder(root: string, folder: string): AsyncGenerator<Listed> {
  const gone = (error: unknown): undefined => {
    if (errorCode(error) !== 'ENOENT') throw error;
  };
  for (const name of ((await readdir(join(root, folder)).catch(gone)) ?? []).sort()) {
    const key = `${folder}/${name}`;
    const status = await stat(join(root, key)).catch(gone);
    if (status?.isDirectory()) yield* listFolder(root, key);
    else if (status) yield { key, size: status.size };
  }
}

/** A nearly full disk takes part of a write without an error; the next attempt then reports it. */
async function writeAll(file: FileHandle, chunks: readonly Buffer[]): Promise<void> {
  const total = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
  if (total === 0) return;
  const { bytesWritten } = await file.writev(chunks);
  if (bytesWritten < total) await writeAll(file, [Buffer.concat(chunks).subarray(bytesWritten)]);
}

/** A new folder survives a power cut only once the folder above it is synced. */
async function makeDurableFolder(root: string, folder: string): Promise<void> {
  await mkdir(join(root, folder), { recursive: true });
  for (let level = folder; level !== '.'; level = dirname(level)) await syncFolder(join(root, dirname(level)));
}

async function syncFolder(path: string): Promise<void> {
  // Windows cannot open a folder, and NTFS journals a rename by itself.
  if (process.platform === 'win32') return;
  const folder = await open(path, 'r');
  await folder.sync().finally(() => folder.close());
}

async function removeAbandoned(incoming: string): Promise<void> {
  for (const name of await readdir(incoming)) {
    const path = join(incoming, name);
    const status = await stat(path).catch(() => undefined);
    if (status && Date.now() - status.mtimeMs > ABANDONED_AFTER_MS) await rm(path, { force: true });
  }
}
