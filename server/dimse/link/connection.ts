/** One connection's life (PS3.8 9.2): setting up, time-outs, and the ways of ending. */
import type { Socket } from 'node:net';
import { ABORT_REASON, LinkClosed, ProtocolError } from './association.js';
import { ControlPdus, type Control } from './control-pdus.js';
import { Wire, type Piece } from './wire.js';

/** The peer is given this long to read our last PDU and close. */
const LINGER_MS = 2000;

export class Connection {
  readonly wire: Wire;
  readonly pdus: ControlPdus;
  /** How it ended, in words. */
  ending: string | undefined;
  onClose: ((ending: string) => void) | undefined;
  private timer: NodeJS.Timeout;
  private onProgress: (() => void) | undefined;

  /** `setUpMs` is a deadline that no trickle of bytes extends. */
  constructor(
    readonly socket: Socket,
    setUpMs: number,
  ) {
    this.wire = new Wire(socket, () => this.restartIdleTime());
    this.pdus = new ControlPdus(socket);
    this.timer = setTimeout(() => this.abort(`No association was set up within ${setUpMs / 1000} s`), setUpMs);
  }

  /** From now on, aborts when nothing moves for this long while it is the peer's turn. Our own work is never timed. */
  watch(idleMs: number, isPeersTurn: () => boolean): void {
    clearTimeout(this.timer);
    if (this.ending) return;
    const timer = setTimeout(() => {
      if (this.wire.blocked || isPeersTurn()) this.abort(`The peer was silent for ${idleMs / 1000} s`);
      else timer.refresh();
    }, idleMs);
    this.timer = timer;
    this.onProgress = () => timer.refresh();
  }

  restartIdleTime(): void {
    this.onProgress?.();
  }

  /** Throws LinkClosed once the connection has ended, so nothing that follows a rejection or an abort is ever read. */
  async next(): Promise<Control | (Piece & { kind: 'data' })> {
    const unit = await this.wire.next();
    if (!Buffer.isBuffer(unit)) return { ...unit, kind: 'data' };
    const control = await this.pdus.read(unit);
    if (control.kind !== 'abort') return control;
    throw new LinkClosed('The peer aborted the association');
  }

  /** Ends the connection in the way that an error calls for. */
  fail(error: unknown): void {
    if (error instanceof LinkClosed) this.close(error.message);
    else if (error instanceof ProtocolError) this.abort(error.message, error.reason);
    else this.abort(error instanceof Error ? error.message : String(error));
  }

  abort(ending: string, reason: number = ABORT_REASON.unspecified): void {
    if (!this.ending) this.pdus.sendProviderAbort(reason);
    this.close(ending);
  }

  close(ending: string): void {
    if (this.ending) return;
    this.ending = ending;
    this.onProgress = undefined;
    clearTimeout(this.timer);
    this.wire.cut(ending);
    this.onClose?.(ending);
    if (this.socket.connecting) this.socket.destroy();
    if (this.socket.destroyed) return;
    // Closing outright with unread bytes would reset the connection, and the peer might never see why.
    const linger = setTimeout(() => this.socket.destroy(), LINGER_MS).unref();
    this.socket.once('close', () => clearTimeout(linger)).end();
  }
}

export function unexpected(unit: { kind: string }): ProtocolError {
  return new ProtocolError(`A PDU (${unit.kind}) came out of turn`, ABORT_REASON.unexpectedPdu);
}
