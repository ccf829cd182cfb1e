/** The way out for whole objects. */
import type { Context } from '../context.js';
import type { TransferSyntax } from '../dicom/tables/transfer-syntaxes.js';
import { writeFileHead } from '../dicom/write/part10.js';
import { canTranscode, transcode } from '../dicom/write/transcode.js';
import type { Instance } from './instances.js';
import { openStored, syntaxOf, verify, type OpenFile, type StoredFile } from './stored-file.js';

export function canExport(instance: Instance, syntax: TransferSyntax): boolean {
  return syntax === syntaxOf(instance) || canTranscode(syntaxOf(instance), syntax);
}

/** A Part 10 file. A stored file that fails its checksum ends the stream with an error, and never arrives whole. */
export async function* exportFile(
  ctx: Context,
  instance: Instance,
  syntax = syntaxOf(instance),
): AsyncGenerator<Buffer> {
  if (syntax === syntaxOf(instance)) return yield* exportAsStored(ctx, instance);
  const head = writeFileHead({ ...instance, transferSyntax: syntax.uid });
  yield* withHead(head, exportDataset(ctx, instance, syntax));
}

/** The data set alone: the received bytes if `syntax` is the stored one. */
export function exportDataset(ctx: Context, instance: Instance, syntax: TransferSyntax): AsyncGenerator<Buffer> {
  return fromOpenFile(ctx, instance, async function* (open) {
    if (syntax === open.syntax) return yield* open.received();
    await verify(open);
    const transferSyntax = open.syntax.uid;
    yield* transcode(await open.elements(), {
      source: open.source,
      from: open.syntax,
      to: syntax,
      decode: (bytes, format) => ctx.workers.run('decodeFrame', { bytes, format, transferSyntax }),
    });
  });
}

export function exportAsStored(ctx: Context, file: StoredFile): AsyncGenerator<Buffer> {
  return fromOpenFile(ctx, file, async function* (open) {
    yield* withHead(await open.head(), open.received());
  });
}

/** The head waits for the first chunk, so that most failures come before anything has been sent. */
async function* withHead(head: Buffer, chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const waiting = [head];
  for await (const chunk of chunks) yield* [...waiting.splice(0), chunk];
}

async function* fromOpenFile(
  ctx: Context,
  file: StoredFile,
  read: (open: OpenFile) => AsyncIterable<Buffer>,
): AsyncGenerator<Buffer> {
  const open = await openStored(ctx, file);
  try {
    yield* read(open);
  } finally {
    await open.close();
  }
}
