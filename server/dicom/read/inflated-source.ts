import { Readable, pipeline } from 'node:stream';
import { createInflateRaw } from 'node:zlib';
import { Fault } from '../../errors.js';
import type { ByteSource } from './source.js';

/** Reads from a deflated data set as if it were not. Going forward is cheap; going back starts again from the top. */
export function inflatedSource(deflated: () => AsyncIterable<Buffer>): ByteSource & { close(): void } {
  let stream: Readable | undefined;
  let chunks: AsyncIterator<Buffer> | undefined;
  let chunk: Buffer = Buffer.alloc(0);
  let chunkAt = 0;

  function restart(): AsyncIterator<Buffer> {
    stream?.destroy();
    // A failure reaches the reader through the iterator.
    stream = pipeline(Readable.from(deflated()), createInflateRaw({ chunkSize: 256 * 1024 }), () => undefined);
    [chunk, chunkAt] = [Buffer.alloc(0), 0];
    return stream[Symbol.asyncIterator]() as AsyncIterator<Buffer>;
  }

  return {
    async read(offset, length) {
      if (!chunks || offset < chunkAt) chunks = restart();
      const bytes = Buffer.allocUnsafe(length);
      for (let done = 0; done < length;) {
        const from = offset + done - chunkAt;
        if (from < chunk.length) {
          done += chunk.copy(bytes, done, from);
          continue;
        }
        const next = await chunks.next();
        if (next.done) throw new Fault('unreadable', 'The deflated data set ends early');
        [chunk, chunkAt] = [next.value, chunkAt + chunk.length];
      }
      return bytes;
    },
    close: () => void stream?.destroy(),
  };
}
