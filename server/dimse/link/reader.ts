/** Joins PDVs into a command set and the data set that follows it (PS3.8 Annex E). */
import { LIMITS } from '../../limits.js';
import { ProtocolError } from './association.js';
import { unexpected, type Connection } from './connection.js';
import type { AcceptedContext } from './messages.js';
import type { Piece } from './wire.js';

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
    let { bytes, last } = first;
    while (!last && bytes.length <= LIMITS.commandBytes) {
      const piece = await this.nextPiece(context, true);
      [bytes, last] = [Buffer.concat([bytes, piece.bytes]), piece.last];
    }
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
    while (this.open) {
      // After a protocol error the position on the wire is unknown, so the error stands for good.
      if (this.failure) throw this.failure;
      const piece = await this.nextPiece(this.open, false).catch((error: Error) =>
        Promise.reject((this.failure = error)),
      );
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

  private async nextPiece(context: AcceptedContext, isCommand: boolean): Promise<Piece> {
    const unit = await this.connection.next();
    if (unit.kind !== 'data') throw unexpected(unit);
    if (unit.contextId !== context.id || unit.isCommand !== isCommand)
      throw new ProtocolError('Two messages are interleaved');
    return unit;
  }
}
