import { sql } from 'kysely';
import { expect, it } from 'vitest';
import type { Role } from '../../../server/contract/access.js';
import { MAX_IMPORT_BYTES, type ImportReport, type ImportRow } from '../../../server/contract/schedule-import.js';
import { startTestServer } from '../../support/server.js';

const server = await startTestServer();
const HEADER = 'Patient ID;Name;Date;Time;Procedure;Accession;Weight';
const post = (path: string, body: string, role: Role = 'technologist') =>
  server.fetch(`/api/schedule-import${path}`, { method: 'POST', body }, role);
const report = async (path: string, ...rows: string[]) => (await post(path, [HEADER, ...rows].join('\n'))).json();
const results = ({ rows }: ImportReport) => rows.map((row) => row.result);
const ordersOf = async (id: string) => (await server.api(`/orders?text=${id}`)).items.reverse();

it('previews without a trace, imports what it showed, and adds nothing the second time', async () => {
  const rows = [
    'A1;Doe, Jane;2027-03-02;9:30;mpi;;70,5',
    'A2;Roe, Rita;2027-03-02;10:00;Thyroid scan;ACC2',
    'A3;Poe, Paul;2027-03-02;soon;BONE',
    'A1;Doe, Jane;2027-03-02;9:30;mpi',
  ];
  const counts = async () =>
    Promise.all(
      ['patients', 'orders', 'steps', 'audit_events'].map(
        async (table) => (await sql`select count(*) from ${sql.table(table)}`.execute(server.ctx.db)).rows,
      ),
    );
  await server.token('technologist');
  const before = await counts();
  const preview = await report('/preview', ...rows);
  expect([results(preview), preview.counts, await counts()]).toEqual([
    ['new', 'new', 'refused', 'known'],
    { new: 2, known: 1, refused: 1 },
    before,
  ]);

  const imported = await report('', ...rows);
  expect(imported.rows.map((row: ImportRow) => ({ ...row, orderId: null }))).toEqual(preview.rows);
  const orders = await ordersOf('A');
  expect(orders).toMatchObject([
    {
      id: imported.rows[0].orderId,
      patient: { name: 'Doe^Jane' },
      procedureCode: 'MPI',
      weightKg: 70.5,
      steps: [{ time: '093000' }, { time: '123000' }],
    },
    { procedureCode: 'THYROID', accession: 'ACC2' },
  ]);

  await server.api(`/orders/${orders[0].id}/cancel`, 'POST');
  const again = await report('', ...rows);
  expect([results(again), again.rows[0].warnings, (await ordersOf('A')).length]).toEqual([
    ['known', 'known', 'refused', 'known'],
    ['Its order is cancelled, and stays so'],
    2,
  ]);
});

it("refuses a row with another patient's ID or accession number, and leaves nothing of it", async () => {
  const imported = await report(
    '',
    'B1;Doe, Jane;2027-03-02;9:00;BONE;XB',
    'B1;Roe, Rita;2027-03-02;10:00;BONE',
    'B2;Roe, Rita;2027-03-02;11:00;BONE;XB',
    'B1;JANE DOE;2027-03-02;12:00;RENAL;XB',
  );
  expect(imported.rows.map((row: ImportRow) => row.problems[0]?.message)).toEqual([
    undefined,
    expect.stringContaining('another name'),
    expect.stringContaining("another patient's order"),
    undefined,
  ]);
  expect((await server.api('/patients?text=B')).items).toMatchObject([{ orderCount: 2 }]);
});

it('knows an order that was entered by hand, or whose accession number has moved to another time', async () => {
  await server.api('/orders', 'POST', {
    patient: { id: 'C1', name: 'Doe^Jane' },
    procedureCode: 'BONE',
    accession: 'XC',
    start: { date: '20270302', time: '0900' },
  });
  const imported = await report('', 'C1;Doe, Jane;2027-03-02;9:00;Bone scan', 'C1;Doe, Jane;2027-03-02;15:00;BONE;XC');
  expect([results(imported), imported.rows[1].warnings]).toEqual([
    ['known', 'known'],
    ['Its order is at another time, and stays there'],
  ]);
});

it('previews rows that bear on each other together, however far apart they are', async () => {
  const row = (id: string, accession = '') => `${id};Doe, Jane;2027-03-02;9:00;BONE;${accession}`;
  const others = Array.from({ length: 60 }, (_, index) => row(`E${index}`));
  const preview = await report('/preview', row('F1', 'XF'), ...others, row('F1', 'XF'), row('F2', 'XF'));
  expect(results(preview)).toEqual(['new', ...others.map(() => 'new'), 'known', 'refused']);
});

it('imports nothing until its question is answered', async () => {
  const row = 'D1;Doe, Jane;02/03/2027;9:00;BONE';
  expect((await report('', row)).error).toMatchObject({
    field: 'dateOrder',
    message: expect.stringContaining('02/03/2027'),
  });
  expect((await report('?dateOrder=month-first', row)).rows).toMatchObject([{ result: 'new', date: '20270203' }]);
});

it('is for technologists, and for files of a sane size', async () => {
  for (const path of ['', '/preview']) expect((await post(path, HEADER, 'viewer')).status).toBe(403);
  expect((await post('/preview', 'x'.repeat(2 * MAX_IMPORT_BYTES))).status).toBe(413);
});
