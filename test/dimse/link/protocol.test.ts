import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LIMITS } from '../../../server/limits.js';
import { NM_CLASS } from '../../support/objects.js';
import { FIELD, PDU, UID, associatePdu, call, commandSet, connectPeer, dataPdu } from '../../support/raw-peer.js';
import { item, pdu, proposalOf, splitBytes, splitPdv, u16, u32, type Pdv } from '../../support/raw-peer.js';
import { CAMERA_CONTEXTS, camera, filesIn, holds, retrieve, sample, storyOf } from '../../support/receiving.js';
import { startTestServer } from '../../support/server.js';

const server = await startTestServer();
const port = server.dicomPort;

const command = (bytes: Buffer, more: Partial<Pdv> = {}) => ({
  contextId: 1,
  isCommand: true,
  last: true,
  bytes,
  ...more,
});
const data = (bytes: Buffer, more: Partial<Pdv> = {}) => command(bytes, { isCommand: false, ...more });
const object = sample();
const store = command(commandSet({ ...object.command, dataSetType: 0 }));
const begun = dataPdu(store, data(object.data, { last: false }));
const release = pdu(PDU.release, u32(0));

test.each([
  ['an unknown PDU type', pdu(9, u32(0)), 1, 'does not speak DICOM'],
  ['a second request', associatePdu(PDU.request, proposalOf()), 2, 'out of turn'],
  ['a release response', pdu(PDU.released, u32(0)), 2, 'out of turn'],
  ['a release inside an object', Buffer.concat([begun, release]), 2, 'out of turn'],
  ['a PDU too short for a PDV', pdu(PDU.data, u32(0)), 6, 'inside the header'],
  ['a PDV longer than its PDU', pdu(PDU.data, u32(99), u32(0)), 6, 'does not fit'],
  ['a PDV shorter than its header', pdu(PDU.data, u32(1), u32(0)), 6, 'does not fit'],
  ['a context that was not accepted', dataPdu({ ...store, contextId: 9 }), 6, 'not accepted'],
  ['data without a command', dataPdu(data(object.data)), 6, 'without a command'],
  ['data on another context', dataPdu(store, data(object.data, { contextId: 3 })), 6, 'interleaved'],
  ['a command inside an object', Buffer.concat([begun, dataPdu(store)]), 6, 'interleaved'],
  ['a cut command', dataPdu(command(store.bytes.subarray(0, -3))), 6, 'unreadable'],
  ['a command with no field', dataPdu(command(commandSet({ messageId: 1 }))), 6, 'no Command Field'],
  ['an endless command', dataPdu(command(Buffer.alloc(LIMITS.commandBytes + 2), { last: false })), 6, 'exceeds'],
  ['a response to nothing', dataPdu(command(commandSet({ field: 0x8001, status: 0 }))), 6, 'no request'],
])('%s is aborted with its reason, and stores nothing', async (what, bytes, reason, words) => {
  const calling = sample().instance.slice(-16);
  const peer = await camera(port, { calling });
  await peer.write(bytes);
  expect(await peer.remainingPdus(), what).toEqual([{ type: PDU.abort, body: Buffer.of(0, 0, 2, reason) }]);
  expect((await storyOf(server, calling)).ending).toContain(words);
  expect(await retrieve(server, object.path)).toBeUndefined();
});

test('a data set that is not an object has a size limit', async () => {
  const peer = await camera(port, { calling: 'ENDLESS' });
  await peer.send({ field: FIELD.echo, sopClass: UID.verification }, Buffer.alloc(LIMITS.identifierBytes + 2));
  expect((await storyOf(server, 'ENDLESS')).ending).toContain('A data set exceeds');
});

test.each([
  ['HTTP', Buffer.from('GET / HTTP/1.1\r\n\r\n'), 'speaks HTTP'],
  ['TLS', Buffer.of(0x16, 3, 1, 2, 0, 1, 0), 'speaks TLS'],
  ['data', begun, 'out of turn'],
  ['half a request', pdu(PDU.request, Buffer.alloc(40)), 'malformed'],
  [
    'a repeated context ID',
    associatePdu(PDU.request, proposalOf({ contexts: CAMERA_CONTEXTS.map((context) => ({ ...context, id: 1 })) })),
    'malformed',
  ],
])('a caller that opens with %s is aborted, and the log says why', async (_what, bytes, words) => {
  const [peer, from] = [await connectPeer(port), server.logged.length];
  await peer.write(bytes);
  expect((await peer.remainingPdus()).map(({ type }) => type)).toEqual([PDU.abort]);
  await expect.poll(() => server.logged.slice(from).join()).toMatch(new RegExp(`Refused: .*${words}`));
});

test('a proposal is understood with padded UIDs, and with items that we do not use', async () => {
  const peer = await call(port, {
    applicationContext: '1.2.840.10008.3.1.1.1\0',
    contexts: [{ sopClass: `${NM_CLASS}\0`, syntaxes: [`${UID.implicit}\0`] }],
    protocolVersion: 3,
    implementationName: undefined,
    otherItems: [
      item(0x56, u16(NM_CLASS.length), NM_CLASS, Buffer.of(2, 0)),
      item(0x58, Buffer.of(2, 1), u16(4), 'user', u16(4), 'word'),
      item(0x7f, 'unknown'),
    ],
  });
  expect(peer.acceptance).toMatchObject({ contexts: [{ id: 1, result: 0, syntaxes: [UID.implicit] }], otherItems: [] });
});

test('however a message is cut into PDVs, PDUs and writes, every byte is stored', async () => {
  const sizes = (max: number) => fc.array(fc.integer({ min: 1, max }), { minLength: 1, maxLength: 5 });
  const pdvSizes = fc.oneof(sizes(9), sizes(6000)).chain((list) => fc.constantFrom(list, [0, ...list]));
  const peer = await camera(port);
  const property = fc.asyncProperty(
    pdvSizes,
    sizes(6),
    sizes(4000),
    fc.boolean(),
    async (cuts, groups, writes, tail) => {
      const object = sample({ Rows: 48, Columns: 64 });
      const pdvs = peer.pdvsOf(object.command, object.data).flatMap((whole) => {
        const pieces = splitPdv({ ...whole, last: !tail }, cuts);
        // Some toolkits mark the end with an empty PDV.
        return tail ? [...pieces, { ...whole, bytes: Buffer.alloc(0) }] : pieces;
      });
      const pdus = [];
      while (pdvs.length > 0) pdus.push(dataPdu(...pdvs.splice(0, groups[pdus.length % groups.length])));
      for (const bytes of splitBytes(Buffer.concat(pdus), [...writes, 500])) {
        await peer.write(bytes);
        await new Promise(setImmediate);
      }
      expect(await peer.receive()).toMatchObject({ status: 0, sopInstance: object.instance });
      expect(await holds(server, object)).toBe(true);
    },
  );
  await fc.assert(property, { numRuns: 40 });
});

test('random and mutated bytes never crash or wedge the server', async () => {
  const fixed = sample({ SOPInstanceUID: '1.2.3.4', StudyInstanceUID: '1.2.3', SeriesInstanceUID: '1.2.3.1' });
  const roles = [{ sopClass: NM_CLASS, user: true, provider: false }];
  const opening = associatePdu(PDU.request, proposalOf({ contexts: CAMERA_CONTEXTS, roles }));
  const messages = Buffer.concat([
    dataPdu(command(commandSet({ field: FIELD.echo, sopClass: UID.verification }), { contextId: 3 })),
    dataPdu(command(commandSet({ ...fixed.command, dataSetType: 0 })), data(fixed.data)),
    release,
  ]);
  const mutated = (bytes: Buffer) =>
    fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { minLength: 1, maxLength: 4 }).map((changes) => {
      const copy = Buffer.from(bytes);
      for (const [at, value] of changes) copy[at] = value;
      return copy;
    });
  const noise = fc.uint8Array({ maxLength: 300, size: 'max' }).map((bytes) => Buffer.from(bytes));
  const anyPdu = fc.tuple(fc.integer({ min: 1, max: 7 }), noise).map(([type, body]) => pdu(type, body));
  const anyCommand = noise.map((bytes) => dataPdu(command(bytes)));
  const script = fc.oneof(
    fc.tuple(fc.oneof(noise, anyPdu, mutated(opening)), fc.constant(messages)),
    fc.tuple(fc.constant(opening), fc.oneof(noise, anyPdu, anyCommand)),
    fc.tuple(fc.constant(opening), mutated(messages)),
  );
  const target = await startTestServer();
  const bystander = await camera(target.dicomPort, { calling: 'BYSTANDER' });
  let callers = 0;
  const finished = async () => (await target.ctx.db.selectFrom('associations').select('id').execute()).length;
  const property = fc.asyncProperty(script, async ([first, rest]) => {
    const peer = await connectPeer(target.dicomPort);
    await peer.write(first);
    // Closing before the accept would leave the rest unread.
    if (first === opening) await peer.nextPdu();
    peer.socket.end(rest);
    await peer.closed;
    callers++;
    await expect.poll(finished, { interval: 1 }).toBe(callers);
    expect(await bystander.echo()).toBe(0);
  });
  await fc.assert(property, { numRuns: 300 });
  expect(target.logged.filter((line) => JSON.parse(line).level >= 50)).toEqual([]);
  expect(filesIn(target.dataDir, 'incoming')).toEqual([]);
  expect(await (await camera(target.dicomPort)).echo()).toBe(0);
});
