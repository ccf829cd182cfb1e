/**
 * A scripted DICOM peer that plays raw bytes, so that the server is not tested only against itself.
 *
 *   const peer = await associate(port, { contexts: [{ sopClass, syntaxes: [UID.implicit] }] });
 *   const responses = await peer.request({ field: FIELD.find, sopClass }, identifier);
 *
 *   const device = await listenAsPeer();
 *   const peer = await device.nextCaller();
 *   await peer.accept();
 *   await peer.respond(await peer.receive(), { status: 0 });
 */
import { once } from 'node:events';
import { connect, createServer, type AddressInfo } from 'node:net';
import { whenFileEnds } from './clean-up.js';
import { FIELD, NO_DATA_SET, commandSet, readCommandSet, type RawCommand } from './raw-peer-commands.js';
import { PDU, associatePdu, dataPdu, pdu, readAssociate, readPdvs, u32 } from './raw-peer-pdus.js';
import type { Association, Pdv, RawContext } from './raw-peer-pdus.js';
import { PduSocket } from './raw-peer-socket.js';

export * from './raw-peer-commands.js';
export * from './raw-peer-pdus.js';

export const UID = {
  verification: '1.2.840.10008.1.1',
  implicit: '1.2.840.10008.1.2',
  explicit: '1.2.840.10008.1.2.1',
  deflated: '1.2.840.10008.1.2.1.99',
  big: '1.2.840.10008.1.2.2',
};

export interface Message extends RawCommand {
  contextId: number;
  data?: Buffer;
}

export interface CallOptions extends Partial<Omit<Association, 'contexts'>> {
  /** Verification alone by default. IDs default to 1, 3, 5..., and syntaxes to Explicit VR Little Endian. */
  contexts?: (Partial<RawContext> & { sopClass: string })[];
  /** The loopback address to call from. */
  from?: string;
}

const DEFAULTS: Association = {
  called: 'PHOTOPEAK',
  calling: 'RAWPEER',
  protocolVersion: 1,
  applicationContext: '1.2.840.10008.3.1.1.1',
  contexts: [],
  maxPduLength: 16_384,
  implementationUid: '2.25.1',
  implementationName: 'RAW_PEER',
  roles: [],
  otherItems: [],
};

export class RawPeer extends PduSocket {
  /** What the calling end proposed and the called end accepted, whichever of them we are. */
  proposal = DEFAULTS;
  acceptance: Association | undefined;
  rejection: { result: number; source: number; reason: number } | undefined;
  /** How the other end finished, once `next` has seen it. */
  ending: 'released' | 'aborted' | 'closed' | undefined;
  /** The length of each P-DATA PDU that has been read. */
  readonly pduLengths: number[] = [];
  private theirMaxPduLength = 0;
  private lastMessageId = 0;
  private readonly pdvs: Pdv[] = [];

  /** Sets `acceptance` or `rejection`; or neither, if the other end aborts or closes. */
  async propose(options: CallOptions = {}): Promise<this> {
    await this.write(associatePdu(PDU.request, (this.proposal = proposalOf(options))));
    const { type, body } = (await this.nextPdu()) ?? {};
    if (body && type === PDU.accept) this.theirMaxPduLength = (this.acceptance = readAssociate(body)).maxPduLength ?? 0;
    if (body && type === PDU.reject) this.rejection = { result: body[1]!, source: body[2]!, reason: body[3]! };
    return this;
  }

  async awaitProposal(): Promise<this> {
    const first = await this.nextPdu();
    if (first?.type !== PDU.request) throw new Error('The caller proposed no association');
    this.theirMaxPduLength = (this.proposal = readAssociate(first.body)).maxPduLength ?? 0;
    return this;
  }

  /** `choose` gives each context its syntax, or a result number that refuses it. Roles are granted as asked. */
  accept(
    choose: (context: RawContext) => string | number | undefined = ({ syntaxes }) => syntaxes[0],
    changes: Partial<Association> = {},
  ): Promise<void> {
    const { called, calling, roles } = this.proposal;
    const contexts = this.proposal.contexts.map((context) => {
      const choice = choose(context) ?? 4;
      const [result, syntax] = typeof choice === 'string' ? [0, choice] : [choice, UID.implicit];
      return { id: context.id, sopClass: '', result, syntaxes: [syntax] };
    });
    this.acceptance = { ...DEFAULTS, called, calling, roles, contexts, ...changes };
    return this.write(associatePdu(PDU.accept, this.acceptance));
  }

  async reject(result = 1, source = 1, reason = 1): Promise<void> {
    await this.write(pdu(PDU.reject, Buffer.of(0, result, source, reason)));
    this.socket.end();
  }

  /** The accepted contexts. */
  get contexts() {
    return this.proposal.contexts.flatMap(({ id, sopClass }) => {
      const answer = this.acceptance?.contexts.find((context) => context.id === id);
      return answer?.result === 0 ? [{ id, sopClass, syntax: answer.syntaxes[0]! }] : [];
    });
  }

  /** A message as PDVs that the other end can take, for a test to regroup or break. Its context follows from its class. */
  pdvsOf(command: RawCommand & { contextId?: number }, data?: Buffer): Pdv[] {
    const sopClass = command.sopClass ?? command.requestedClass;
    const contextId = command.contextId ?? this.contexts.find((context) => context.sopClass === sopClass)?.id;
    if (contextId === undefined) throw new Error(`No context was accepted for ${sopClass}`);
    const room = (this.theirMaxPduLength || 1 << 20) - 6;
    const bytes = commandSet({ dataSetType: data ? 0 : NO_DATA_SET, ...command });
    return [
      ...splitPdv({ contextId, isCommand: true, last: true, bytes }, [room]),
      ...(data ? splitPdv({ contextId, isCommand: false, last: true, bytes: data }, [room]) : []),
    ];
  }

  /** Sends a request without waiting for an answer, and gives its message ID. */
  async send(command: RawCommand & { contextId?: number }, data?: Buffer): Promise<number> {
    const messageId = command.messageId ?? ++this.lastMessageId;
    const priority = (command.field ?? 0) <= FIELD.move ? 0 : undefined;
    await this.writePdvs(this.pdvsOf({ priority, ...command, messageId }, data));
    return messageId;
  }

  respond(request: Message, command: RawCommand = {}, data?: Buffer): Promise<void> {
    const response = {
      contextId: request.contextId,
      field: request.field! | FIELD.response,
      respondsTo: request.messageId,
      sopClass: request.sopClass ?? request.requestedClass,
      sopInstance: request.sopInstance ?? request.requestedInstance,
      status: 0,
    };
    return this.writePdvs(this.pdvsOf({ ...response, ...command }, data));
  }

  cancel(messageId: number, sopClass: string): Promise<void> {
    const contextId = this.contexts.find((context) => context.sopClass === sopClass)?.id;
    return this.writePdvs(this.pdvsOf({ contextId, field: FIELD.cancel, respondsTo: messageId }));
  }

  /** One PDU for each. */
  writePdvs(pdvs: Pdv[]): Promise<void> {
    return this.write(Buffer.concat(pdvs.map((pdv) => dataPdu(pdv))));
  }

  /** The next message, or undefined once the other end has finished. A release is granted. */
  async next(): Promise<Message | undefined> {
    const first = await this.gather(true);
    if (!first) return undefined;
    const message = { ...readCommandSet(first.bytes), contextId: first.contextId };
    if (message.dataSetType === NO_DATA_SET) return message;
    const data = await this.gather(false);
    return data && { ...message, data: data.bytes };
  }

  async receive(): Promise<Message> {
    const message = await this.next();
    if (!message) throw new Error(`No message came: the association was ${this.ending}`);
    return message;
  }

  /** Every response up to the final one. Requests that come meanwhile, as in C-GET, go to `onRequest`. */
  async responses(onRequest?: (request: Message) => Promise<void>): Promise<Message[]> {
    const responses = [];
    for (;;) {
      const message = await this.receive();
      if (message.field! & FIELD.response) responses.push(message);
      else if (onRequest) await onRequest(message);
      else throw new Error('A request came instead of a response');
      if (message.status !== undefined && message.status >> 1 !== 0xff00 >> 1) return responses;
    }
  }

  async request(command: RawCommand & { contextId?: number }, data?: Buffer): Promise<Message[]> {
    await this.send(command, data);
    return this.responses();
  }

  async echo(): Promise<number | undefined> {
    return (await this.request({ field: FIELD.echo, sopClass: UID.verification }))[0]!.status;
  }

  async store(sopClass: string, sopInstance: string, data: Buffer, contextId?: number): Promise<Message> {
    return (await this.request({ field: FIELD.store, sopClass, sopInstance, contextId }, data))[0]!;
  }

  /** Fails unless the next PDU grants it. */
  async release(): Promise<void> {
    await this.write(pdu(PDU.release, u32(0)));
    const answer = await this.nextPdu();
    if (answer?.type !== PDU.released) throw new Error(`A release was answered with PDU type ${answer?.type}`);
    this.socket.end();
    await this.closed;
  }

  async abort(): Promise<void> {
    await this.write(pdu(PDU.abort, u32(0)));
    this.socket.end();
    await this.closed;
  }

  private async gather(isCommand: boolean) {
    const parts = [];
    for (let pdv; (pdv = await this.nextPdv());) {
      if (pdv.isCommand !== isCommand) throw new Error('A command and a data set are interleaved');
      parts.push(pdv.bytes);
      if (pdv.last) return { contextId: pdv.contextId, bytes: Buffer.concat(parts) };
    }
    return undefined;
  }

  private async nextPdv(): Promise<Pdv | undefined> {
    while (this.pdvs.length === 0 && !this.ending) {
      const next = await this.nextPdu();
      if (next?.type === PDU.data) {
        this.pduLengths.push(next.body.length);
        this.pdvs.push(...readPdvs(next.body));
        continue;
      }
      if (next && next.type !== PDU.release && next.type !== PDU.abort) throw new Error(`PDU type ${next.type} came`);
      if (next?.type === PDU.release) await this.write(pdu(PDU.released, u32(0)));
      this.ending = !next ? 'closed' : next.type === PDU.release ? 'released' : 'aborted';
      this.socket.end();
    }
    return this.pdvs.shift();
  }
}

export function proposalOf({ contexts = [{ sopClass: UID.verification }], ...options }: CallOptions = {}): Association {
  const filled = contexts.map((context, index) => ({ id: 2 * index + 1, syntaxes: [UID.explicit], ...context }));
  return { ...DEFAULTS, ...options, contexts: filled };
}

/** Cuts a PDV into pieces of these sizes, which are used round and round. */
export function splitPdv(pdv: Pdv, sizes: number[]): Pdv[] {
  const pieces = splitBytes(pdv.bytes, sizes);
  return pieces.map((bytes, index) => ({ ...pdv, bytes, last: pdv.last && index === pieces.length - 1 }));
}

export function splitBytes(bytes: Buffer, sizes: number[]): Buffer[] {
  const pieces: Buffer[] = [];
  let at = 0;
  do pieces.push(bytes.subarray(at, (at += sizes[pieces.length % sizes.length]!)));
  while (at < bytes.length);
  return pieces;
}

/** A connection on which nothing has been said yet. */
export async function connectPeer(port: number, from = '127.0.0.1'): Promise<RawPeer> {
  const socket = connect({ host: '127.0.0.1', port, localAddress: from });
  await once(socket, 'connect');
  return new RawPeer(socket);
}

/** Proposes an association, and leaves the answer to be inspected. */
export async function call(port: number, options: CallOptions = {}): Promise<RawPeer> {
  return (await connectPeer(port, options.from)).propose(options);
}

/** As `call`, but fails unless the association is accepted. */
export async function associate(port: number, options: CallOptions = {}): Promise<RawPeer> {
  const peer = await call(port, options);
  if (!peer.acceptance) throw new Error(`The association was not accepted: ${JSON.stringify(peer.rejection)}`);
  return peer;
}

/** The called end, on loopback until the test file ends. Each caller is handed over once it has made its proposal. */
export async function listenAsPeer(port = 0) {
  const [waiting, open] = [[] as RawPeer[], new Set<RawPeer>()];
  const server = createServer((socket) => {
    const peer = new RawPeer(socket);
    waiting.push(peer);
    open.add(peer);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const close = () => (server.close(), Promise.all([...open].map((peer) => peer.drop())));
  whenFileEnds(close);
  async function nextCaller(): Promise<RawPeer> {
    while (waiting.length === 0) await once(server, 'connection');
    return waiting.shift()!.awaitProposal();
  }
  return { port: (server.address() as AddressInfo).port, nextCaller, close, connectionCount: () => open.size };
}
