import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { describe, expect, test, vi } from 'vitest';
import { LinkClosed } from '../../../server/dimse/link/association.js';
import type { Request } from '../../../server/dimse/link/messages.js';
import { NM_CLASS } from '../../support/objects.js';
import { FIELD, PDU, UID, dataPdu, pdu, splitPdv, u32, type Message, type RawPeer } from '../../support/raw-peer.js';
import { digest, sample } from '../../support/receiving.js';
import { IDLE_MS, MB, PATIENT_FIND, calledLink, callingLink, collect, gate, stopTheClock, until } from './links.js';

const FIND = { field: FIELD.find, sopClass: PATIENT_FIND };
const ECHO = { field: FIELD.echo, sopClass: UID.verification };
const succeed = (request: Request) => request.respond(0);

describe('serving', () => {
  test('a cancel reaches only the request that it names', async () => {
    const { peer } = await calledLink(async (request, link) => {
      // The answer to this shows that everything sent before it has been read.
      await link.request(request.context, 'C-ECHO', {});
      await request.respond(request.signal.aborted ? 0xfe00 : 0);
    });
    for (const [offset, status] of [
      [1, 0],
      [0, 0xfe00],
    ] as const) {
      await peer.cancel((await peer.send(FIND)) + offset, PATIENT_FIND);
      expect(await peer.responses((request) => peer.respond(request))).toMatchObject([{ status }]);
    }
  });

  test.each(['abort', 'drop'] as const)('a peer’s %s cancels the request being served', async (end) => {
    const [started, cancelled] = [gate(), vi.fn()];
    const { peer, link } = await calledLink(async ({ signal }) => {
      started.open();
      await once(signal, 'abort').then(cancelled);
    });
    await peer.send(FIND);
    await started.opened;
    await peer[end]();
    expect(await link.ended).toMatch(end === 'abort' ? /aborted/ : /connection/);
    expect(cancelled).toHaveBeenCalled();
  });

  test('requests and a release that are sent ahead are served in order', async () => {
    const { peer, link } = await calledLink(async (request) => {
      await new Promise(setImmediate);
      await request.respond(0);
    });
    const { command, data } = sample();
    const pdvs = [ECHO, command, FIND, command].flatMap((fields, messageId) =>
      peer.pdvsOf({ ...fields, messageId }, fields === ECHO ? undefined : data),
    );
    await peer.write(dataPdu(...pdvs), pdu(PDU.release, u32(0)));
    for (const respondsTo of [0, 1, 2, 3]) expect(await peer.receive()).toMatchObject({ respondsTo, status: 0 });
    expect([(await peer.nextPdu())?.type, await link.ended]).toEqual([PDU.released, 'Released']);
  });

  test('a request that was sent ahead is not begun once the association has ended', async () => {
    const onRequest = vi.fn(async (_request, link) => {
      await new Promise(setImmediate);
      link.abort('Stopping');
    });
    const { peer, link } = await calledLink(onRequest);
    await peer.write(dataPdu(...peer.pdvsOf({ ...FIND, messageId: 1 }), ...peer.pdvsOf({ ...FIND, messageId: 2 })));
    expect(await link.ended).toBe('Stopping');
    expect(onRequest).toHaveBeenCalledOnce();
  });

  test.each([
    ['a commitment request', { ...FIND, field: FIELD.action }],
    ['an object', sample().command],
  ])('a report gets its answer even when %s comes first', async (_what, next) => {
    const reported = vi.fn();
    const { peer } = await calledLink(async (request, link) => {
      await request.respond(0);
      if (request.messageId === 1) reported(await link.request(request.context, 'N-EVENT-REPORT', {}));
    });
    await peer.request({ ...FIND, field: FIELD.action });
    const report = await peer.receive();
    const respondsTo = await peer.send(next, Buffer.alloc(8));
    await peer.respond(report);
    expect(await peer.receive()).toMatchObject({ respondsTo, status: 0 });
    await peer.release();
    expect(reported).toHaveBeenCalledWith(expect.objectContaining({ status: 0 }));
  });

  test('a handler that throws aborts the association', async () => {
    const { peer, link } = await calledLink(() => Promise.reject(new Error('A bug')));
    await peer.send(ECHO);
    expect([await peer.next(), peer.ending, await link.ended]).toEqual([undefined, 'aborted', 'A bug']);
  });

  test('tiny PDVs are joined, so that their number costs no memory', async () => {
    const [data, chunks] = [randomBytes(50_000), [] as Buffer[]];
    const { peer } = await calledLink(async (request) => {
      chunks.push(...(await collect(request.stream)));
      await request.respond(0);
    });
    await peer.write(dataPdu(...peer.pdvsOf(sample().command, data).flatMap((pdv) => splitPdv(pdv, [2]))));
    await peer.receive();
    expect(digest(Buffer.concat(chunks))).toBe(digest(data));
    expect(chunks.length).toBeLessThan(50);
  });
});

describe('asking', () => {
  test.each([64, 4097, 28_672, 0])('no PDU exceeds a peer’s %i, and none is of odd length', async (maxPduLength) => {
    const { peer, link, store } = await callingLink({ maxPduLength });
    const chunks = [3, 70_000, 0, 70_000, 1, maxPduLength ? 2 : 2 * MB].map((size) => randomBytes(size));
    const sent = link.request(store, 'C-STORE', { AffectedSOPClassUID: NM_CLASS }, { data: Readable.from(chunks) });
    const request = await peer.receive();
    await peer.respond(request);
    await sent;
    expect(digest(request.data)).toBe(digest(Buffer.concat(chunks)));
    expect(peer.pduLengths.filter((length) => length > (maxPduLength || MB) || length % 2 === 1)).toEqual([]);
  });

  test('one chunk of odd length does not make the rest of an object wait in memory', async () => {
    const { peer, link, store, connection } = await callingLink();
    let writtenEarly = 0;
    async function* chunks() {
      yield* [1, MB, MB, MB].map((size) => Buffer.alloc(size));
      writtenEarly = connection.socket.bytesWritten;
      yield Buffer.alloc(1);
    }
    const sent = link.request(store, 'C-STORE', {}, { data: chunks() });
    await peer.respond(await peer.receive());
    await sent;
    expect(writtenEarly).toBeGreaterThan(MB);
  });

  test('a deflated data set of odd length is padded (PS3.5 A.5)', async () => {
    const { peer, link, store } = await callingLink({}, UID.deflated);
    const sent = link.request(store, 'C-STORE', {}, { data: Buffer.of(1, 2, 3) });
    const request = await peer.receive();
    await peer.respond(request);
    await sent;
    expect(request.data).toEqual(Buffer.of(1, 2, 3, 0));
  });

  async function* failingAfter(chunkCount: number) {
    for (let count = 0; count < chunkCount; count++) yield Buffer.alloc(MB);
    throw new Error('The file is damaged');
  }

  test('an object that fails half-way is aborted, so the peer never takes it for whole', async () => {
    const { peer, link, store } = await callingLink();
    await expect(link.request(store, 'C-STORE', {}, { data: failingAfter(2) })).rejects.toThrow('damaged');
    expect([await peer.next(), peer.ending, link.isOpen]).toEqual([undefined, 'aborted', false]);
  });

  test('an object that fails before any of it has gone leaves the association to the next', async () => {
    const { peer, link, store } = await callingLink();
    await expect(link.request(store, 'C-STORE', {}, { data: failingAfter(1) })).rejects.toThrow('damaged');
    const sent = link.request(store, 'C-STORE', {}, { data: Buffer.of(1, 2) });
    const request = await peer.receive();
    await peer.respond(request);
    expect([request.data, (await sent).status]).toEqual([Buffer.of(1, 2), 0]);
  });

  test('a signal sends C-CANCEL for its request', async () => {
    const { peer, link, find } = await callingLink();
    const final = link.request(find, 'C-FIND', {}, { signal: AbortSignal.abort() });
    const request = await peer.receive();
    expect(await peer.receive()).toMatchObject({ field: FIELD.cancel, respondsTo: request.messageId, contextId: 3 });
    await peer.respond(request, { status: 0xfe00 });
    expect((await final).status).toBe(0xfe00);
  });

  test.each<[string, (peer: RawPeer, request: Message) => Promise<unknown>, RegExp]>([
    ['aborts', (peer) => peer.abort(), /aborted/],
    ['vanishes', (peer) => peer.drop(), /connection/],
    ['releases', (peer) => peer.release(), /without answering/],
    ['answers another request', (peer, request) => peer.respond(request, { respondsTo: 99 }), /no request/],
    ['gives no status', (peer, request) => peer.respond(request, { status: undefined }), /no status/],
    ['answers another operation', (peer, request) => peer.respond(request, { field: 0x8030 }), /no request/],
  ])('a request fails when the peer %s', async (_what, act, reason) => {
    const { peer, link, store } = await callingLink();
    const outcome = link.request(store, 'C-STORE', {}, { data: Buffer.alloc(2) }).catch((error) => error);
    await act(peer, await peer.receive());
    expect(await outcome).toBeInstanceOf(LinkClosed);
    expect((await outcome).message).toMatch(reason);
    await expect(link.request(store, 'C-ECHO', {})).rejects.toBeInstanceOf(LinkClosed);
  });

  test('two releases that cross both succeed', async () => {
    const { peer, link } = await callingLink();
    const released = link.release();
    expect((await peer.nextPdu())?.type).toBe(PDU.release);
    await peer.write(pdu(PDU.release, u32(0)));
    expect((await peer.nextPdu())?.type).toBe(PDU.released);
    await peer.write(pdu(PDU.released, u32(0)));
    await released;
    expect(await link.ended).toBe('Released');
  });
});

describe('the idle limit', () => {
  const SILENT = 'The peer was silent for 600 s';

  /** The peer is given the whole limit from now, and no more. */
  async function expectFullLimit(connection: { ending: string | undefined }) {
    await vi.advanceTimersByTimeAsync(IDLE_MS - 1);
    expect(connection.ending).toBeUndefined();
    await vi.advanceTimersByTimeAsync(1);
    expect(connection.ending).toBe(SILENT);
  }

  test('runs from a caller’s last request', async () => {
    stopTheClock();
    const { peer, connection } = await calledLink(succeed);
    await vi.advanceTimersByTimeAsync(IDLE_MS - 1);
    await peer.echo();
    await expectFullLimit(connection);
    expect([await peer.next(), peer.ending]).toEqual([undefined, 'aborted']);
  });

  test('runs from our request, however long the association was at rest', async () => {
    stopTheClock();
    const { peer, link, connection, find } = await callingLink();
    await vi.advanceTimersByTimeAsync(3 * IDLE_MS - 1);
    const outcome = link.request(find, 'C-FIND', {}).catch((error) => error.message);
    await peer.receive();
    await expectFullLimit(connection);
    expect(await outcome).toBe(SILENT);
  });

  test('runs from our release', async () => {
    stopTheClock();
    const { peer, link, connection } = await callingLink();
    await vi.advanceTimersByTimeAsync(IDLE_MS - 1);
    void link.release();
    await peer.nextPdu();
    await expectFullLimit(connection);
  });

  test('runs from when a peer stops taking what we send, however long we took to start', async () => {
    stopTheClock();
    const { peer, connection } = await calledLink(
      async (request) => {
        await vi.advanceTimersByTimeAsync(IDLE_MS - 1);
        await request.respond(0, {}, Buffer.alloc(64 * MB));
      },
      { maxPduLength: 0 },
    );
    peer.socket.pause();
    await peer.send(FIND);
    await until(() => connection.wire.blocked);
    await expectFullLimit(connection);
  });
});
