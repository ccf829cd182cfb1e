import { setImmediate as nextTurn } from 'node:timers/promises';
import { sql } from 'kysely';
import { describe, expect, it } from 'vitest';
import type { Hl7MessageSummary } from '../../server/contract/hl7.js';
import { LIMITS } from '../../server/limits.js';
import { KEPT } from '../../server/workflow/messages/log.js';
import { connectSender, framed, message, orderSegments, pid, startHl7Server } from '../support/hl7.js';
import { startTestServer } from '../support/server.js';

const server = await startHl7Server();
const admit = (id: string, header: Record<number, string> = {}, name = 'Doe^Jane') =>
  message('ADT^A08', [pid(id, { 5: name })], { 10: id, ...header });

describe('a connection', () => {
  it('handles three messages in one write, and one message over three writes, once each', async () => {
    const sender = await connectSender(server.hl7Port);
    sender.socket.write(Buffer.concat(['W1', 'W2', 'W3'].map((id) => framed(admit(id)))));
    const last = framed(admit('W4'));
    const answers = [await sender.answer(), await sender.answer(), await sender.answer()];
    for (const part of [last.subarray(0, 1), last.subarray(1, 50), last.subarray(50)]) {
      sender.socket.write(part);
      await server.api('/server');
    }
    answers.push(await sender.answer());
    expect(answers.map(({ code, controlId }) => `${code} ${controlId}`)).toEqual(['AA W1', 'AA W2', 'AA W3', 'AA W4']);
    expect((await server.api('/hl7/messages?text=W')).items.map((entry: Hl7MessageSummary) => entry.repeats)).toEqual([
      0, 0, 0, 0,
    ]);
  });

  it.each([
    ['a message', framed(admit('H1')), 'AA', undefined],
    ['a message without MLLP', Buffer.from(admit('H2')), 'AR', expect.stringContaining('MLLP start byte')],
    ['half a message', framed(admit('H3')).subarray(0, -5), 'AR', expect.stringContaining('broke off')],
  ])('answers a sender that closes its side after %s', async (_, bytes, code, reason) => {
    const sender = await connectSender(server.hl7Port);
    sender.socket.end(bytes);
    expect(await sender.answer()).toMatchObject({ code, reason });
    await sender.closed;
  });

  it.each([
    ['too large', `${admit('R1')}\rNTE|||${'x'.repeat(LIMITS.hl7MessageBytes)}`, 'AR', 'at most 1 MB'],
    ['not HL7', 'Good morning', 'AR', 'must begin with MSH'],
    ['a batch', `BHS|^~\\&\r${admit('R2')}`, 'AR', 'Batches'],
    ['two messages', `${admit('R3')}\r${admit('R4')}`, 'AR', 'several messages'],
    ['a result', message('ORU^R01', [pid('R5')]), 'AR', 'ORU R01 is not taken'],
    ['version 3', admit('R6', { 12: '3.0' }), 'AR', 'MSH-12'],
    ['without a control ID', admit('R7', { 10: '' }), 'AE', 'MSH-10'],
    ['in an unknown character set', Buffer.from(admit('R8', { 18: 'EBCDIC' }, 'Müller'), 'latin1'), 'AE', 'MSH-18'],
  ])('refuses a frame that is %s, logs it, and goes on', async (_, content, code, reason) => {
    expect(await server.send(content)).toMatchObject({ code, reason: expect.stringContaining(reason) });
    expect((await server.lastEntry()).detail).toContain(reason);
    expect(await server.patients('R')).toEqual([]);
  });

  it('does not acknowledge an acknowledgement', async () => {
    const sender = await connectSender(server.hl7Port);
    sender.socket.write(framed(message('ACK', ['MSA|AA|1'])));
    expect((await sender.send(admit('K1'))).controlId).toBe('K1');
  });

  it("answers in the sender's character set", async () => {
    expect((await server.send(Buffer.from(admit('K2', { 4: 'Zürich' }), 'latin1'))).text).toContain('|RIS|Zürich|');
  });
});

describe('a resent message', () => {
  const nameOf = async (id: string) => (await server.patients(id))[0]!.name;

  it('changes nothing and gets the same answer, even with a new time', async () => {
    const first = await server.send(admit('S1'));
    await server.send(admit('S1', { 10: 'S1b' }, 'Roe^Jane'));
    expect([await server.send(admit('S1')), await server.send(admit('S1', { 7: '20270302' }))]).toEqual([first, first]);
    expect(await nameOf('S1')).toBe('Roe^Jane');
    expect((await server.api('/hl7/messages?text=S1')).items.map((entry: Hl7MessageSummary) => entry.repeats)).toEqual([
      0, 2,
    ]);
  });

  it('is told from a message that reuses its control ID', async () => {
    for (const [minute, name] of ['Doe^Jane', 'Roe^Jane', 'Doe^Jane'].entries()) {
      await server.send(admit('S2', { 7: `20270301080${minute}` }, name));
      expect(await nameOf('S2')).toBe(name);
    }
    await server.send(admit('S2', { 7: '202703010801' }, 'Roe^Jane'));
    expect(await nameOf('S2')).toBe('Doe^Jane');
  });

  it('is tried again if it failed, and no change outlives a log entry that could not be written', async () => {
    const order = message('ORM^O01', [pid('S3'), ...orderSegments('NW', 'S3')]);
    await sql`create trigger broken before insert on hl7_messages begin select raise(abort, 'broken'); end`.execute(
      server.ctx.db,
    );
    const failed = await server.send(order);
    await sql`drop trigger broken`.execute(server.ctx.db);
    expect([failed.code, await server.patients('S3')]).toEqual(['AR', []]);
    expect([(await server.send(order)).code, (await server.ordersOf('S3')).length]).toEqual(['AA', 1]);
  });
});

describe('the log', () => {
  it('shows admins the text and the answer, by filter, and keeps names out of the server log', async () => {
    const sent = message('ADT^A04', [pid('L1', { 5: 'Zebedee^Quill', 7: '19700230' })]);
    const { text } = await server.send(sent);
    const { items } = await server.api('/hl7/messages?outcome=failed&type=adt^a04&text=l1&from=2020-01-01T00:00:00Z');
    expect(items).toMatchObject([
      { device: 'RIS', sender: 'RIS at GENERAL', type: 'ADT^A04', patientId: 'L1', outcome: 'error' },
    ]);
    expect(await server.api(`/hl7/messages/${items[0].id}`)).toMatchObject({
      text: sent.replaceAll('\r', '\n'),
      answer: text.trim().replaceAll('\r', '\n'),
    });
    for (const filter of ['outcome=accepted', 'type=ORM', 'to=2020-01-01T00:00:00Z'])
      expect((await server.api(`/hl7/messages?text=L1&${filter}`)).items).toEqual([]);
    for (const path of ['', `/${items[0].id}`])
      expect((await server.fetch(`/api/hl7/messages${path}`, {}, 'technologist')).status).toBe(403);
    expect(server.logged.join()).toContain('PID-7');
    expect(server.logged.join()).not.toMatch(/Zebedee|Doe/);
  });
});

it('refuses a host without a device allowed HL7, says the remedy, and keeps only so many such messages', async () => {
  const { api, hl7Port, logged } = await startTestServer();
  const device = { aeTitle: 'RIS', host: '127.0.0.1', port: 104, allow: ['store'] };
  const { id } = await api('/devices', 'POST', device);
  const sendAlone = async (content: string) => (await connectSender(hl7Port)).send(content);
  const remedy = expect.stringContaining('register a device at that host and allow it HL7');
  for (let count = 0; count <= KEPT.stranger; count++)
    expect(await sendAlone(admit(`X${count}`))).toMatchObject({ code: 'AR', reason: remedy });
  const { items } = await api('/hl7/messages?limit=500');
  expect([items.length, items.at(-1), logged.join(), (await api('/patients')).items]).toMatchObject([
    KEPT.stranger,
    { controlId: 'X1', device: null, detail: remedy },
    remedy,
    [],
  ]);
  await api(`/devices/${id}`, 'PUT', { ...device, allow: ['hl7'] });
  expect((await sendAlone(admit('X5'))).code).toBe('AA');
});

it('makes room for a connection by closing the one that has been idle longest', async () => {
  const { hl7Port, send } = await startHl7Server();
  const oldest = await connectSender(hl7Port);
  await oldest.send(admit('N'));
  for (let count = 1; count < LIMITS.hl7Connections; count++) {
    await (await connectSender(hl7Port)).send(admit('N'));
    await send(admit('N'));
  }
  await oldest.closed;
  expect((await send(admit('N'))).code).toBe('AA');
});

it('hangs up on a message that stalls, but not on a quiet connection', async () => {
  const { hl7Port, send, lastEntry } = await startHl7Server({ idleTimeout: 1 });
  await send(admit('I1'));
  const stalled = await connectSender(hl7Port);
  stalled.socket.write(framed(admit('I2')).subarray(0, -5));
  await stalled.closed;
  await expect.poll(lastEntry).toMatchObject({ controlId: 'I2', outcome: 'rejected' });
  expect((await send(admit('I3'))).code).toBe('AA');
});

it('on stopping, closes idle connections and answers a message that has begun', async () => {
  const { hl7Port, stop } = await startHl7Server();
  const [idle, busy] = [await connectSender(hl7Port), await connectSender(hl7Port)];
  const late = framed(admit('G2'));
  busy.socket.write(Buffer.concat([framed(admit('G1')), late.subarray(0, 30)]));
  await busy.answer();
  await nextTurn();
  const stopped = stop(30_000);
  await idle.closed;
  busy.socket.write(late.subarray(30));
  expect(await busy.answer()).toMatchObject({ code: 'AA', controlId: 'G2' });
  await Promise.all([stopped, busy.closed]);
});
