/** Joins PDVs into a command set and the data set that follows it (PS3.8 Annex E). */
import { LIMITS } from '../../limits.js';
import { ProtocolError } from './association.js';
import { unexpected, type Connection } from './connection.js';
import type { AcceptedContext } from './messages.js';
import type { Piece } from './wire.js';

/** Smaller pieces are joined: each would cost more memory than it holds, and pin the chunk that it came in. */
const MIN_CHUNK_BYTES = 4096;

export class MessageReader {
  private inCommand = false;
  /** The context of the data set that is arriving. */
  private open: AcceptedContext | undefined;
  private failure: Error | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly contexts: readonly AcceptedContext[],
  ) {}

  get inMessage(): boolean {
    return this.inCommand || this.open !== undefined;
  }

  async readCommandSet(first: Piece): Promise<{ context: AcceptedContext; bytes: Buffer }> {
    const context = this.contexts.find(({ id }) => id === first.contextId);
    if (!context) throw new ProtocolError(`Presentation context ${first.contextId} was not accepted`);
    if (!first.isCommand) throw new ProtocolError('A data set came without a command');
    this.inCommand = true;
    const { bytes } = await this.join(first, context, LIMITS.commandBytes + 1);
    if (bytes.length > LIMITS.commandBytes)
      throw new ProtocolError(`A command set exceeds ${LIMITS.commandBytes} bytes`);
    this.inCommand = false;
    return { context, bytes };
  }

  openData(context: AcceptedContext): void {
    this.open = context;
  }

  /** The rest of the open data set. Leaving the loop early loses nothing. */
  async *data(): AsyncGenerator<Buffer> {
    for (let context; (context = this.open);) {
      const piece = await this.nextChunk(context);
      if (piece.last) this.open = undefined;
      if (piece.bytes.length > 0) yield piece.bytes;
    }
  }

  async skipData(): Promise<void> {
    const rest = this.data();
    while (!(await rest.next()).done);
  }

  async gather(context: AcceptedContext, limitBytes: number): Promise<Buffer> {
    this.openData(context);
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of this.data()) {
      if ((size += chunk.length) > limitBytes) throw new ProtocolError(`A data set exceeds ${limitBytes} bytes`);
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  }

  private async nextChunk(context: AcceptedContext): Promise<Piece> {
    // After a protocol error the position on the wire is unknown, so the error stands for good.
    if (this.failure) throw this.failure;
    try {
      return await this.join(await this.nextPiece(context, false), context, MIN_CHUNK_BYTES);
    } catch (error) {
      throw (this.failure = error as Error);
    }
  }

  /** A piece and those after it, until they make `minBytes` or the last has come. */
  private async join(first: Piece, context: AcceptedContext, minBytes: number): Promise<Piece> {
    if (first.last || first.bytes.length >= minBytes) return first;
    const start = Buffer.allocUnsafe(minBytes);
    let [piece, size] = [first, 0];
    while (!piece.last && size + piece.bytes.length < minBytes) {
      size += piece.bytes.copy(start, size);
      piece = await this.nextPiece(context, first.isCommand);
    }
    return { ...piece, bytes: Buffer.concat([start.subarray(0, size), piece.bytes]) };
  }

  private async nextPiece(context: AcceptedContext, isCommand: boolean): Promise<Piece> {
    const unit = await this.connection.next();
    if (unit.kind !== 'data') throw unexpected(unit);
    if (unit.contextId !== context.id || unit.isCommand !== isCommand)
      throw new ProtocolError('Two messages are interleaved');
    return unit;
  }
}
