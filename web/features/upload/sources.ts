import { messageOf } from '../../../server/errors.js';
import type { Picked, Skipped } from './queue.js';

export function chosenFiles(files: Iterable<File>): Picked[] {
  return Array.from(files, (file) => ({ path: file.webkitRelativePath || file.name, file }));
}

/** Call it during the drop event: the browser empties the transfer afterwards. */
export function droppedFiles(transfer: DataTransfer): AsyncIterable<Picked | Skipped> | Picked[] {
  const entries = Array.from(transfer.items, (item) => item.webkitGetAsEntry()).filter((entry) => entry !== null);
  // Files that are not on a disk, such as mail attachments, have no entries.
  return entries.length > 0 ? walk(entries) : chosenFiles(transfer.files);
}

async function* walk(entries: FileSystemEntry[]): AsyncGenerator<Picked | Skipped> {
  for (const entry of entries) {
    const path = entry.fullPath.replace(/^\//, '');
    try {
      if (entry.isDirectory) yield* walkFolder(entry as FileSystemDirectoryEntry);
      else
        yield { path, file: await new Promise<File>((done, fail) => (entry as FileSystemFileEntry).file(done, fail)) };
    } catch (error) {
      yield { path, reason: `The browser could not read it: ${messageOf(error)}` };
    }
  }
}

async function* walkFolder(folder: FileSystemDirectoryEntry): AsyncGenerator<Picked | Skipped> {
  const reader = folder.createReader();
  for (;;) {
    // Chromium gives at most 100 entries a call.
    const entries = await new Promise<FileSystemEntry[]>((done, fail) => reader.readEntries(done, fail));
    if (entries.length === 0) return;
    yield* walk(entries);
  }
}
