/** An established association, at either end: requests and responses in both directions. */
import { getNumber } from '../../dicom/dataset.js';
import { LIMITS } from '../../limits.js';
import { LinkClosed, ProtocolError } from './association.js';
import { unexpected, type Connection } from './connection.js';
import { COMMAND, isPending, readCommand, responseFields, writeCommand } from './messages.js';
import type { AcceptedContext, Command, Fields, Operation, Payload, Request, Response } from './messages.js';
import { MessageReader } from './reader.js';
import { messageWriter, type MessageWriter } from './writer.js';

export const RELEASED = 'Released';

export interface LinkOptions {
  contexts: AcceptedContext[];
  peerMaxPduLength: number;
  idleMs: number;
  /** The peer called us, so it is expected to keep the association busy. */
  incoming: boolean;
  /** Gets one request at a time, and must give each its final response. */
  onRequest(request: Request, link: Link): Promise<void>;
}

export interface RequestOptions {
  data?: Payload;
  onPending?(response: Response): void;
  /** Sends C-CANCEL when it fires. */
  signal?: AbortSignal;
}

interface Outstanding {
  sent: boolean;
  onPending: RequestOptions['onPending'];
  resolve(response: Response): void;
  reject(error: Error): void;
}

export class Link {
  readonly contexts: readonly AcceptedContext[];
  /** Resolves, with how it ended, once the association is over and the last request has been dealt with. */
  readonly ended: Promise<string>;
  private readonly reader: MessageReader;
  private readonly send: MessageWriter;
  private readonly awaited = new Map<number, Outstanding>();
  private serving: { messageId: number; cancel: AbortController; done: Promise<void> } | undefined;
  private lastMessageId = 0;
  private releasing = false;

  constructor(
    private readonly connection: Connection,
    private readonly options: LinkOptions,
  ) {
    this.contexts = options.contexts;
    this.reader = new MessageReader(connection, options.contexts);
    this.send = messageWriter(connection, options.peerMaxPduLength);
    this.setIdleLimit(options.idleMs);
    connection.onClose = (ending) => {
      this.serving?.cancel.abort();
      this.failAwaited(ending);
    };
    this.ended = this.run();
  }

  get isOpen(): boolean {
    return !this.connection.ending && !this.releasing;
  }

  /** Resolves with the final response. */
  async request(
    context: AcceptedContext,
    operation: Operation,
    fields: Fields,
    options: RequestOptions = {},
  ): Promise<Response> {
    if (!this.isOpen) throw new LinkClosed(this.connection.ending ?? RELEASED);
    const id = (this.lastMessageId = (this.lastMessageId % 0xffff) + 1);
    const command = writeCommand(
      { ...fields, CommandField: COMMAND[operation], MessageID: id },
      options.data !== undefined,
    );
    const cancel = (): void => {
      const cancelFields = { CommandField: COMMAND['C-CANCEL'], MessageIDBeingRespondedTo: id };
      this.send(context.id, writeCommand(cancelFields, false)).catch(() => undefined);
    };
    try {
      return await new Promise<Response>((resolve, reject) => {
        const awaited = { sent: false, onPending: options.onPending, resolve, reject };
        this.awaited.set(id, awaited);
        this.send(context.id, command, options.data).then(() => (awaited.sent = true), reject);
        if (options.signal?.aborted) cancel();
        else options.signal?.addEventListener('abort', cancel, { once: true });
      });
    } finally {
      options.signal?.removeEventListener('abort', cancel);
      this.awaited.delete(id);
    }
  }

  async release(): Promise<void> {
    await this.serving?.done;
    if (this.isOpen) this.connection.pdus.sendAssociationReleaseRequest();
    this.releasing = true;
    await this.ended;
  }

  abort(reason: string): void {
    this.connection.abort(reason);
  }

  setIdleLimit(idleMs: number): void {
    const expectsMore = (): boolean =>
      this.reader.inMessage || this.releasing || (this.options.incoming && !this.serving);
    this.connection.watch(idleMs, () => this.awaitsAnswer() || (this.connection.wire.starved && expectsMore()));
  }

  /** Nothing is under way in either direction. */
  isIdle(): boolean {
    return this.connection.wire.starved && !this.reader.inMessage && !this.serving && this.awaited.size === 0;
  }

  private awaitsAnswer(): boolean {
    return [...this.awaited.values()].some(({ sent }) => sent);
  }

  private async run(): Promise<string> {
    try {
      while (!this.connection.ending) await this.takeNext();
    } catch (error) {
      this.connection.fail(error);
    }
    await this.serving?.done;
    return this.connection.ending ?? RELEASED;
  }

  private async takeNext(): Promise<void> {
    const unit = await this.connection.next();
    if (unit.kind === 'release') return this.grantRelease();
    if (unit.kind === 'released' && this.releasing) return this.connection.close(RELEASED);
    if (unit.kind !== 'data') throw unexpected(unit);

    const { context, bytes } = await this.reader.readCommandSet(unit);
    const command = readCommand(bytes);
    if (command.operation === 'C-STORE' && !command.isResponse) return this.serveStore(command, context);
    const data = command.hasData ? await this.reader.gather(context, LIMITS.identifierBytes) : undefined;
    if (command.isResponse) return this.takeResponse(command, data);
    if (command.operation !== 'C-CANCEL') {
      // We offer no asynchronous window, but a peer that sends ahead is served in order.
      await this.serving?.done;
      this.serve(command, context, data);
    } else if (command.messageId === this.serving?.messageId) {
      this.serving.cancel.abort();
    }
  }

  private async grantRelease(): Promise<void> {
    const collided = this.releasing;
    this.releasing = true;
    this.failAwaited('The peer released the association without answering');
    await this.serving?.done;
    this.connection.pdus.sendAssociationReleaseResponse();
    if (!collided) this.connection.close(RELEASED);
  }

  /** The handler reads the wire itself, so nothing else may until it is done. */
  private async serveStore(command: Command, context: AcceptedContext): Promise<void> {
    await this.serving?.done;
    if (command.hasData) this.reader.openData(context);
    this.serve(command, context, undefined);
    await this.serving?.done;
  }

  private serve(command: Command, context: AcceptedContext, data: Buffer | undefined): void {
    const cancel = new AbortController();
    const streams = command.operation === 'C-STORE';
    const respond: Request['respond'] = async (status, fields, payload) => {
      // A request is answered only when all of it has been read, even if it was refused half-way.
      if (streams) await this.reader.skipData();
      await this.send(
        context.id,
        writeCommand({ ...responseFields(command, status), ...fields }, payload !== undefined),
        payload,
      );
    };
    const request = { ...command, context, data, stream: this.reader.data(), signal: cancel.signal, respond };
    const done = Promise.resolve()
      .then(() => this.options.onRequest(request, this))
      .catch((error: unknown) => this.connection.fail(error))
      .finally(() => (this.serving = undefined));
    this.serving = { messageId: command.messageId, cancel, done };
  }

  private takeResponse({ messageId, fields }: Command, data: Buffer | undefined): void {
    const awaited = this.awaited.get(messageId);
    const status = getNumber(fields, 'Status');
    if (!awaited) throw new ProtocolError('A response answers no request');
    if (status === undefined) throw new ProtocolError('A response has no status');
    if (isPending(status)) awaited.onPending?.({ status, fields, data });
    else awaited.resolve({ status, fields, data });
  }

  private failAwaited(reason: string): void {
    for (const awaited of this.awaited.values()) awaited.reject(new LinkClosed(reason));
  }
}
