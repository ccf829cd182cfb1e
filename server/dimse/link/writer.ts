import type { Connection } from './connection.js';
import type { Payload } from './messages.js';
import type { Piece } from './wire.js';

export type MessageWriter = (contextId: number, command: Buffer, data?: Payload) => Promise<void>;

/** Chunks are gathered up to this size, so that a transcoded header does not go out as a PDU for each element. */
const GATHER_BYTES = 64 * 1024;

/** Writes whole messages, one after another. */
export function messageWriter(connection: Connection, maxPduLength: number): MessageWriter {
  let previous: Promise<void> = Promise.resolve();

  async function write(contextId: number, command: Buffer, data: Payload | undefined): Promise<void> {
    const pieces: Piece[] = [{ contextId, isCommand: true, last: true, bytes: command }];
    let held: Buffer[] = [];
    let heldBytes = 0;
    const flush = (last: boolean): Promise<void> => {
      const bytes = held.length === 1 && held[0] ? held[0] : Buffer.concat(held);
      [held, heldBytes] = [[], 0];
      return connection.wire.write([...pieces.splice(0), { contextId, isCommand: false, last, bytes }], maxPduLength);
    };
    if (!data) return connection.wire.write(pieces, maxPduLength);

    // Something is always held back, since only the end of the source shows which PDV is the last.
    for await (const chunk of Buffer.isBuffer(data) ? [data] : data) {
      if (chunk.length === 0) continue;
      if (heldBytes >= GATHER_BYTES && heldBytes % 2 === 0) await flush(false);
      held.push(chunk);
      heldBytes += chunk.length;
    }
    await flush(true);
  }

  return (contextId, command, data) => {
    const written = previous.then(() => write(contextId, command, data));
    // Half a message cannot be taken back; an abort is the only way to tell the peer that it is not whole.
    previous = written.catch((error: unknown) => connection.fail(error));
    return written;
  };
}
