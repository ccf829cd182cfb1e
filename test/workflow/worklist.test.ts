import { describe, expect, test } from 'vitest';
import { COMMAND_LINE } from '../../server/access/audit.js';
import { registerPatient } from '../../server/archive/register.js';
import { dataset, getItems, getString, type Dataset } from '../../server/dicom/dataset.js';
import { findSyntax } from '../../server/dicom/tables/transfer-syntaxes.js';
import { readDataset } from '../../server/dicom/read/decode.js';
import { createOrder, type OrderInput } from '../../server/workflow/orders/orders.js';
import { studiesOf } from '../support/archive.js';
import { WORKLIST, addDevice, connectCamera, schedule } from '../support/exams.js';
import { makeFile, type Fields } from '../support/objects.js';
import { FIELD, UID, call } from '../support/raw-peer.js';
import { startTestServer, type TestServer } from '../support/server.js';
import { STRICT_QUERY, strictFaults } from '../support/strict-worklist.js';

const server = await startTestServer();
await addDevice(server, 'CAMERA');
const camera = await connectCamera(server);

const stepOf = (item: Dataset) => getItems(item, 'ScheduledProcedureStepSequence')[0]!;

function receive(patient: Fields, input: OrderInput, { ctx }: TestServer = server) {
  return ctx.db
    .transaction()
    .execute(async (db) =>
      createOrder(db, COMMAND_LINE, await registerPatient(db, dataset(patient), 'separate'), input),
    );
}

describe('matching', async () => {
  const at = (date: string, time: string, station: string) => ({ date, time, station });
  await schedule(server, {
    patient: { id: 'M1', name: 'Novak^Ivan' },
    accession: 'A1',
    procedureCode: 'MPI',
    start: at('20260301', '0900', 'CZT'),
  });
  await schedule(server, {
    patient: { id: 'M2', name: 'Nolan^Eve' },
    accession: 'A2',
    procedureCode: 'PETFDG',
    start: at('20260302', '0800', 'PET'),
  });
  const ALL = ['M1 090000', 'M1 120000', 'M2 080000'];

  test.each<[string, Fields, Fields, string[]]>([
    ['one answer for each step, in order of time', {}, { Modality: '*' }, ALL],
    ['a day', {}, { ScheduledProcedureStepStartDate: '20260302' }, ALL.slice(2)],
    [
      'a date and time range as one span',
      {},
      { ScheduledProcedureStepStartDate: '20260301-20260302', ScheduledProcedureStepStartTime: '1000-0830' },
      ALL.slice(1),
    ],
    [
      'hours of one day',
      {},
      { ScheduledProcedureStepStartDate: '20260301', ScheduledProcedureStepStartTime: '-1000' },
      ALL.slice(0, 1),
    ],
    ['a station', {}, { ScheduledStationAETitle: 'CZT' }, ALL.slice(0, 2)],
    ['either of two modalities', {}, { Modality: ['CT', 'PT'] }, ALL.slice(2)],
    ['wildcards in each part of a name', { PatientName: 'no*^*v*' }, {}, ALL],
    ['a given name', { PatientName: '*^eve' }, {}, ALL.slice(2)],
    ['an accession number', { AccessionNumber: 'A1' }, {}, ALL.slice(0, 2)],
    ['a step description', {}, { ScheduledProcedureStepDescription: 'Stress*' }, ALL.slice(1, 2)],
    ['a procedure code', { RequestedProcedureCodeSequence: [dataset({ CodeValue: 'PETFDG' })] }, {}, ALL.slice(2)],
    ['nothing by a value that no order has', {}, { ScheduledPerformingPhysicianName: 'Who' }, []],
  ])('finds %s', async (_, keys, step, expected) => {
    const found = await camera.find({ PatientID: 'M?', ...keys }, { ScheduledProcedureStepStartTime: null, ...step });
    expect(
      found.map(
        (item) => `${getString(item, 'PatientID')} ${getString(stepOf(item), 'ScheduledProcedureStepStartTime')}`,
      ),
    ).toEqual(expected);
  });

  test('a sequence of zero length comes back whole, and a weight that the order lacks with zero length', async () => {
    const keys = dataset({
      PatientID: 'M2',
      PatientWeight: null,
      RequestedProcedureCodeSequence: null,
      ScheduledProcedureStepSequence: null,
    });
    const [answer] = await camera.query(keys);
    expect(answer!.data!.includes(Buffer.from('\x10\x00\x30\x10DS\x00\x00', 'latin1'))).toBe(true);
    const item = readDataset(answer!.data!, findSyntax(UID.explicit)!);
    expect(Object.keys(item).sort()).toEqual(['00080005', ...Object.keys(keys)].sort());
    expect(getString(getItems(item, 'RequestedProcedureCodeSequence')[0]!, 'CodeMeaning')).toContain('FDG');
    expect(stepOf(item)).toMatchObject(
      dataset({ Modality: 'PT', ScheduledStationAETitle: 'PET', ScheduledStationName: null }),
    );
  });

  test('a query with no step sequence answers from the register, once for each patient', async () => {
    await registerPatient(
      server.ctx.db,
      dataset({ PatientID: 'M3', PatientName: 'Nobel^Al', PatientAddress: '1 Quay' }),
      'refuse',
    );
    const found = await camera.find({ PatientName: 'No*', PatientID: null, PatientAddress: null }, null);
    expect(found.map((item) => getString(item, 'PatientID') + getString(item, 'PatientAddress'))).toEqual([
      'M1',
      'M2',
      'M31 Quay',
    ]);
  });

  test('a malformed date is refused by name', async () => {
    await expect(camera.find({}, { ScheduledProcedureStepStartDate: 'today' })).rejects.toThrow(
      'ScheduledProcedureStepStartDate',
    );
  });
});

test('completed and cancelled steps leave the list', async () => {
  const order = await schedule(server, { procedureCode: 'MPI' });
  const count = async () => (await camera.find({ AccessionNumber: order.accession })).length;
  await server.api(`/steps/${order.steps[0]!.id}/status`, 'PUT', { status: 'completed' });
  expect(await count()).toBe(1);
  await server.api(`/orders/${order.id}/cancel`, 'POST');
  expect(await count()).toBe(0);
});

test('an order in UTF-8 and an image in ISO_IR 100 are one patient, with the umlaut intact', async () => {
  const order = await schedule(server, { patient: { id: 'U1', name: 'Müller^Jörg' } });
  const keys = dataset({
    SpecificCharacterSet: 'ISO_IR 100',
    PatientName: 'MÜL*',
    ScheduledProcedureStepSequence: null,
  });
  expect((await camera.query(keys))[0]!.data!.includes(Buffer.from('Müller^Jörg', 'latin1'))).toBe(true);
  await server.store(
    makeFile({
      SpecificCharacterSet: 'ISO_IR 100',
      PatientID: 'U1',
      PatientName: 'Müller^Jörg',
      StudyInstanceUID: order.studyUid,
    }),
  );
  expect(await studiesOf(server, 'text=U1')).toMatchObject([{ patient: { name: 'Müller^Jörg' }, conflicted: false }]);
  expect(await camera.find({ PatientID: 'U1' }, null)).toHaveLength(1);
});

test('a name outside Latin-1 comes in UTF-8 to a device that declares no set', async () => {
  await schedule(server, { patient: { id: 'U2', name: 'Иванова^Анна' } });
  expect(await camera.find({ PatientID: 'U2', PatientName: null })).toMatchObject([
    dataset({ PatientName: 'Иванова^Анна' }),
  ]);
});

test('every item passes the strict check, however thin or wrong its order was', async () => {
  const long = 'x'.repeat(90);
  await receive({ PatientID: 'THIN' }, {});
  await receive(
    {
      PatientID: 'ODD',
      PatientName: `Dvořák${long}^a^b^c^d^e=山田`,
      PatientBirthDate: '1970',
      PatientSex: 'unknown',
      Allergies: ['Iodine\tcontrast', long],
    },
    {
      attributes: dataset({
        StudyInstanceUID: 'not a UID',
        RequestedProcedureID: long,
        RequestedProcedureDescription: `Left\\right\n${long}`,
        RequestedProcedureCodeSequence: [dataset({ CodeValue: long })],
        PatientWeight: 154 * 0.45359237 * (1 / 3),
        PatientSize: 'tall',
        PregnancyStatus: 4,
        RequestedProcedurePriority: long,
      }),
      steps: [
        {
          time: '09',
          modality: 'nm/ct',
          attributes: dataset({ ScheduledProcedureStepID: long, ScheduledStationName: long }),
        },
        { time: '101530.25' },
      ],
    },
  );
  const scanner = await connectCamera(server, 'CAMERA', UID.implicit);
  const answers = (await scanner.query(STRICT_QUERY)).slice(0, -1).map(({ data }) => data!);
  expect(answers.filter((data) => data.includes('THIN') || data.includes('Dvor'))).toHaveLength(3);
  expect(answers.flatMap(strictFaults)).toEqual([]);
  expect(strictFaults(scanner.encode(STRICT_QUERY))).toContain('00400003 has no value');
});

test('a long answer can be cancelled, and stops at the limit', async () => {
  const small = await startTestServer({ maxFindResults: 250 });
  await addDevice(small, 'CAMERA');
  await receive({ PatientID: 'MANY' }, { steps: Array.from({ length: 260 }, () => ({})) }, small);
  const { peer, encode, query } = await connectCamera(small);
  const keys = dataset({ ScheduledProcedureStepSequence: null });
  const limited = await query(keys);
  expect([limited.length, limited.at(-1)!.status]).toEqual([251, 0xa700]);
  expect(new Set(limited.map(({ data }) => data?.toString())).size).toBe(251);

  const request = peer.pdvsOf({ field: FIELD.find, sopClass: WORKLIST, messageId: 9, priority: 0 }, encode(keys));
  await peer.writePdvs([...request, ...peer.pdvsOf({ contextId: 1, field: FIELD.cancel, respondsTo: 9 })]);
  const cancelled = await peer.responses();
  expect([cancelled.length < 250, cancelled.at(-1)!.status]).toEqual([true, 0xfe00]);
});

test('a stranger, and a device that is not allowed the worklist, are turned away', async () => {
  await addDevice(server, 'PRINTER', { allow: ['store', 'query'] });
  for (const calling of ['STRANGER', 'PRINTER'])
    expect((await call(server.dicomPort, { calling, contexts: [{ sopClass: WORKLIST }] })).rejection).toMatchObject({
      reason: 3,
    });
});
