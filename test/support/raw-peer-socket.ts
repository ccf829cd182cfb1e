import type { Socket } from 'node:net';
import { whenFileEnds } from './clean-up.js';

/** A connection that is read one whole PDU at a time. */
export class PduSocket {
  /** Resolves when the other end has closed, or we have. */
  readonly closed: Promise<void>;
  private chunks: Buffer[] = [];
  private size = 0;
  private isClosed = false;
  private wake = () => {};

  constructor(readonly socket: Socket) {
    socket.setNoDelay(true).on('error', () => undefined);
    socket.on('data', (chunk: Buffer) => {
      this.chunks.push(chunk);
      this.size += chunk.length;
      this.wake();
    });
    this.closed = new Promise((resolve) =>
      socket.once('close', () => {
        this.isClosed = true;
        this.wake();
        resolve();
      }),
    );
    whenFileEnds(() => socket.destroy());
  }

  /** Resolves once the system has taken the bytes, or the connection has failed. */
  write(...parts: Buffer[]): Promise<void> {
    return new Promise((resolve) => this.socket.write(Buffer.concat(parts), () => resolve()));
  }

  /** Undefined once the connection is closed and everything has been read. */
  async nextPdu(): Promise<{ type: number; body: Buffer } | undefined> {
    const header = await this.take(6);
    const body = header && (await this.take(header.readUInt32BE(2)));
    return header && body && { type: header[0]!, body };
  }

  /** Everything that comes until the connection closes. */
  async remainingPdus() {
    const pdus = [];
    for (let next; (next = await this.nextPdu());) pdus.push(next);
    return pdus;
  }

  /** Vanishes, as a device that is switched off does. */
  drop(): Promise<void> {
    this.socket.destroy();
    return this.closed;
  }

  private async take(length: number): Promise<Buffer | undefined> {
    while (this.size < length) {
      if (this.isClosed) return undefined;
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
    if (length === 0) return Buffer.alloc(0);
    if (this.chunks[0]!.length < length) this.chunks = [Buffer.concat(this.chunks)];
    const first = this.chunks.shift()!;
    if (first.length > length) this.chunks.unshift(first.subarray(length));
    this.size -= length;
    return first.subarray(0, length);
  }
}
