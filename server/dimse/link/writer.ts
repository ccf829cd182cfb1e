import type { Connection } from './connection.js';
import type { AcceptedContext, Payload } from './messages.js';
import type { Piece } from './wire.js';

export type MessageWriter = (context: AcceptedContext, command: Buffer, data?: Payload) => Promise<void>;

/** Chunks are gathered up to this size, so that a transcoded header does not go out as a PDU for each element. */
const GATHER_BYTES = 64 * 1024;

/** Writes whole messages, one after another. A data set that fails before any of it has gone fails alone. */
export function messageWriter(connection: Connection, maxPduLength: number): MessageWriter {
  let previous: Promise<void> = Promise.resolve();

  async function write({ id: contextId, syntax }: AcceptedContext, command: Buffer, data?: Payload): Promise<void> {
    const unsent: Piece[] = [{ contextId, isCommand: true, last: true, bytes: command }];
    const send = (...pieces: Piece[]): Promise<void> =>
      connection.wire.write([...unsent.splice(0), ...pieces], maxPduLength);
    try {
      if (!data) return await send();
      for await (const part of evenParts(data, syntax.deflated)) await send({ contextId, isCommand: false, ...part });
    } catch (error) {
      // Half a message cannot be taken back; an abort is the only way to tell the peer that it is not whole.
      if (unsent.length === 0) connection.fail(error);
      throw error;
    }
  }

  return (context, command, data) => {
    const written = previous.then(() => write(context, command, data));
    previous = written.catch(() => undefined);
    return written;
  };
}

/** Something is always held back, since only the end of the source shows which PDV is the last. */
async function* evenParts(data: Payload, isDeflated: boolean): AsyncGenerator<Pick<Piece, 'bytes' | 'last'>> {
  let held: Buffer[] = [];
  let heldBytes = 0;
  const joined = (): Buffer => (held.length === 1 && held[0] ? held[0] : Buffer.concat(held));
  for await (const chunk of Buffer.isBuffer(data) ? [data] : data) {
    if (chunk.length === 0) continue;
    if (heldBytes >= GATHER_BYTES) {
      const [bytes, odd] = [joined(), heldBytes % 2];
      [held, heldBytes] = [odd ? [bytes.subarray(-1)] : [], odd];
      yield { bytes: bytes.subarray(0, bytes.length - odd), last: false };
    }
    held.push(chunk);
    heldBytes += chunk.length;
  }
  // PS3.5 A.5. Files often lack this byte, and DCMTK refuses a PDV of odd length.
  if (isDeflated && heldBytes % 2 === 1) held.push(Buffer.alloc(1));
  yield { bytes: joined(), last: true };
}
