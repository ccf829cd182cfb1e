import { Fault } from '../../errors.js';
import { MB } from '../../limits.js';
import type { Extent } from './element.js';

/** Random access to the bytes of a data set, wherever they are kept. */
export interface ByteSource {
  /** Exactly `length` bytes, or a failure. */
  read(offset: number, length: number): Promise<Buffer>;
}

/** A multiple of every word size, so that each chunk can have its byte order changed alone. */
export const CHUNK_BYTES = MB / 2;

export async function* readChunks(source: ByteSource, { offset, length }: Extent): AsyncGenerator<Buffer> {
  for (let done = 0; done < length; done += CHUNK_BYTES) {
    yield await source.read(offset + done, Math.min(CHUNK_BYTES, length - done));
  }
}

export function bufferSource(bytes: Buffer): ByteSource {
  return {
    read: (offset, length) =>
      offset + length <= bytes.length
        ? Promise.resolve(bytes.subarray(offset, offset + length))
        : Promise.reject(new Fault('unreadable', 'The data set is shorter than its elements say')),
  };
}
