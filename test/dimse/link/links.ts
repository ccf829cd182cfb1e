/** A Link with a scripted peer at its other end, and no server behind it. */
import { once } from 'node:events';
import { connect, createServer, type AddressInfo } from 'node:net';
import { onTestFinished, vi } from 'vitest';
import { acceptProposal, acceptedContexts, awaitProposal } from '../../../server/dimse/link/accept.js';
import { Connection } from '../../../server/dimse/link/connection.js';
import { Link, type LinkOptions } from '../../../server/dimse/link/link.js';
import { NM_CLASS } from '../../support/objects.js';
import { UID, connectPeer, listenAsPeer, type Association, type CallOptions } from '../../support/raw-peer.js';

export const PATIENT_FIND = '1.2.840.10008.5.1.4.1.2.1.1';
export const WORKLIST = '1.2.840.10008.5.1.4.31';
export const IDLE_MS = 600_000;
export const MB = 1024 * 1024;

const CLASSES = [NM_CLASS, PATIENT_FIND, WORKLIST, UID.verification];

/** The peer calls, and every context that it proposes is accepted. */
export async function calledLink(onRequest: LinkOptions['onRequest'], options: CallOptions = {}) {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const [[socket], peer] = await Promise.all([
    once(server, 'connection'),
    connectPeer((server.address() as AddressInfo).port),
  ]);
  server.close();
  const connection = new Connection(socket, IDLE_MS);
  onTestFinished(() => connection.close('The test is over'));
  const proposed = peer.propose({ contexts: CLASSES.map((sopClass) => ({ sopClass })), ...options });
  const proposal = await awaitProposal(connection);
  const answers = proposal.contexts.map(({ id, syntaxes }) => ({ id, result: 0, syntax: syntaxes[0] }));
  const link = acceptProposal(connection, proposal, answers, { idleMs: IDLE_MS, onRequest });
  await proposed;
  return { peer, link, connection, proposal };
}

/** We call, and the peer accepts every context. */
export async function callingLink(changes: Partial<Association> = {}, syntax = UID.explicit) {
  const device = await listenAsPeer();
  const connection = new Connection(connect(device.port, '127.0.0.1'), IDLE_MS);
  onTestFinished(() => connection.close('The test is over'));
  const proposed = CLASSES.map((sopClass, index) => ({ id: 2 * index + 1, sopClass, syntaxes: [syntax] }));
  await once(connection.socket, 'connect');
  connection.pdus.propose({ callingTitle: 'PHOTOPEAK', calledTitle: 'RAWPEER', contexts: proposed });
  const peer = await device.nextCaller();
  await peer.accept(undefined, changes);
  const answer = await connection.next();
  if (answer.kind !== 'accept') throw new Error(`The proposal was answered with ${answer.kind}`);
  const link = new Link(connection, {
    contexts: acceptedContexts(proposed, answer.answers, false),
    peerMaxPduLength: answer.peer.maxPduLength,
    idleMs: IDLE_MS,
    incoming: false,
    onRequest: (request) => request.respond(0),
  });
  return { peer, link, connection, store: link.contexts[0]!, find: link.contexts[1]! };
}

/** Time-outs then pass only when the test says so. Sockets keep their real pace. */
export function stopTheClock(): void {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
}

/** Unlike `expect.poll`, this leaves a stopped clock alone. */
export async function until(isSo: () => unknown): Promise<void> {
  while (!isSo()) await new Promise(setImmediate);
}

/** A promise that the test settles. */
export function gate() {
  let open!: () => void;
  return { opened: new Promise<void>((resolve) => (open = resolve)), open };
}

export async function collect(chunks: AsyncIterable<Buffer>): Promise<Buffer[]> {
  const all = [];
  for await (const chunk of chunks) all.push(chunk);
  return all;
}
