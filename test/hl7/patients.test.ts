import { expect, it } from 'vitest';
import { message, orderSegments, pid, segment, startHl7Server } from '../support/hl7.js';

const { accept, api, lastEntry, ordersOf, patients, send } = await startHl7Server();
const mrg = (id: string) => `MRG|${id}^^^GEN`;
const orderFor = (id: string) => accept('ORM^O01', [pid(id), ...orderSegments('NW', id)]);

it.each(['A01', 'A04', 'A08', 'A31'])('%s adds a patient, and then updates them', async (event) => {
  await accept(`ADT^${event}`, [pid(event)]);
  await accept(`ADT^${event}`, [pid(event, { 5: 'Roe^Jane' })]);
  expect(await patients(event)).toEqual([
    { id: event, issuer: 'GEN', name: 'Roe^Jane', birthDate: '19700131', sex: 'F' },
  ]);
  expect((await api('/corrections')).items[0]).toMatchObject({
    actor: 'RIS (HL7)',
    changes: [{ before: 'Doe^Jane', after: 'Roe^Jane' }],
  });
});

it('clears a field that is null, and leaves one that is absent', async () => {
  await accept('ADT^A04', [pid('N1')]);
  await accept('ADT^A08', [pid('N1', { 5: '', 7: '""', 8: '' })]);
  expect(await patients('N1')).toMatchObject([{ name: 'Doe^Jane', birthDate: '', sex: 'F' }]);
});

it.each([
  [{ 5: 'O\\T\\Neil&van^Ann^B^Jr^Dr^MD^L~Maiden^Ann' }, { name: 'O&Neil^Ann^B^Dr^Jr' }],
  [{ 5: '山田^太郎^^^^^L^I~Yamada^Taro^^^^^L^A' }, { name: 'Yamada^Taro=山田^太郎' }],
  [{ 3: '999^^^SSA^SS~V1^^^&1.2.3&ISO^MR' }, { id: 'V1', issuer: '1.2.3' }],
  [
    { 2: 'V2', 3: '' },
    { id: 'V2', issuer: '' },
  ],
  [
    { 7: '197001312330-1100', 8: 'A' },
    { birthDate: '19700131', sex: 'O' },
  ],
  [
    { 7: '1970', 8: 'U' },
    { birthDate: '', sex: '' },
  ],
])('reads the PID fields %j', async (fields, expected) => {
  await accept('ADT^A04', [pid(`F${(await lastEntry())?.id}`, fields)]);
  expect((await patients(''))[0]).toMatchObject(expected);
});

it.each([
  [{ 3: '9'.repeat(65) }, 'PID-3 is longer than the 64'],
  [{ 3: 'B\\E\\1' }, 'backslash'],
  [{ 3: '""' }, 'must hold a Patient ID'],
  [{ 5: `${'a'.repeat(60)}^Marianne` }, 'PID-5 is longer'],
  [{ 5: '' }, 'needs a name'],
])('refuses the PID fields %j', async (fields, reason) => {
  expect(await send(message('ADT^A04', [pid('B1', fields)]))).toMatchObject({
    code: 'AE',
    reason: expect.stringContaining(reason),
  });
});

it('A40 merges each pair, and the orders follow', async () => {
  for (const id of ['M1', 'M2', 'M3', 'M4']) await orderFor(id);
  await accept('ADT^A40', [pid('M1', { 5: 'Roe^Jane' }), mrg('M2'), pid('M3'), mrg('M4')]);
  expect([await patients('M2'), await patients('M4'), (await ordersOf('M3')).length]).toEqual([[], [], 2]);
  expect((await ordersOf('M1')).map(({ patient }) => patient.name)).toEqual(['Roe^Jane', 'Roe^Jane']);
});

it.each(['A40', 'A47'])('%s works when either patient is unknown', async (event) => {
  const [old, next] = [`OLD${event}`, `NEW${event}`];
  await orderFor(old);
  await accept(`ADT^${event}`, [pid(next), mrg(old)]);
  await accept(`ADT^${event}`, [pid(next, { 5: 'Roe^Jane' }), mrg('NOBODY')]);
  expect([await patients(old), await ordersOf(next)]).toMatchObject([
    [],
    [{ patient: { id: next, name: 'Roe^Jane' } }],
  ]);
});

it('A47 does not join two patients, and a merge needs its MRG', async () => {
  for (const id of ['J1', 'J2']) await accept('ADT^A04', [pid(id)]);
  expect((await send(message('ADT^A47', [pid('J1'), mrg('J2')]))).reason).toContain('send a merge (A40)');
  expect((await send(message('ADT^A40', [pid('J1')]))).reason).toContain('MRG');
  expect(await patients('J2')).toHaveLength(1);
});

it('takes the event from EVN when an old sender leaves it out of MSH-9', async () => {
  await accept('ADT', [segment('EVN', { 1: 'A04' }), pid('E1')], { 12: '2.3' });
  expect(await patients('E1')).toHaveLength(1);
});
