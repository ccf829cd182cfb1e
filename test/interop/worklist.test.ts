import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { COMMAND_LINE } from '../../server/access/audit.js';
import { dataset, getItems } from '../../server/dicom/dataset.js';
import { newUid } from '../../server/dicom/uid.js';
import { changeOrder } from '../../server/workflow/orders/orders.js';
import { PYTHON, findWorklist, reportStep } from '../support/exam-peers.js';
import { DAY, addDevice, connectCamera, ending, schedule, starting, statusesOf } from '../support/exams.js';
import { UID } from '../support/raw-peer.js';
import { startTestServer } from '../support/server.js';
import { corpusPath, needs, run, tempDir } from '../support/tools.js';

const server = await startTestServer();
const port = server.dicomPort;
await addDevice(server, 'CAMERA');
await schedule(server, {
  patient: { id: 'W1', name: 'Müller^Jörg' },
  weightKg: 81.5,
  procedureCode: 'MPI',
  start: { date: DAY, time: '0930', station: 'AA2' },
});
const named = await schedule(server, { start: { date: DAY, time: '0800', station: 'AA4' } });
await changeOrder(server.ctx.db, COMMAND_LINE, named.id, {
  start: { attributes: dataset({ ScheduledStationName: 'A2' }) },
});

needs('findscu', 'dcm2json')('findscu', () => {
  test.each(['-xi', '-xe'])('reads a step with %s', async (syntax) => {
    const keys = [
      'PatientName=m?ller^*',
      'PatientWeight',
      'PregnancyStatus',
      '(0040,0100)[0].ScheduledProcedureStepStartTime=1200-',
    ];
    const [item, ...others] = await findWorklist(port, syntax, ...keys.flatMap((key) => ['-k', key]));
    expect(item).toMatchObject(dataset({ PatientName: 'Müller^Jörg', PatientWeight: 81.5, PregnancyStatus: null }));
    expect([getItems(item!, 'ScheduledProcedureStepSequence'), others]).toEqual([
      [dataset({ ScheduledProcedureStepStartTime: '123000' })],
      [],
    ]);
  });
});

needs(
  'corpus',
  'findscu',
  'dump2dcm',
)("DCMTK's sample queries", () => {
  /** By the number of the query. The first has no step sequence, and so finds the two patients. */
  const MATCHES = [2, 3, 0, 3, 0, 1, 2, 2, 0, 0, 3, 3, 1];
  const folder = tempDir();
  const files = MATCHES.map((_, index) => join(folder, `${index}.dcm`));
  beforeAll(async () => {
    for (const [index, file] of files.entries())
      await run('dump2dcm', [corpusPath(`hl7/dcmtk_worklist_queries/wlistqry${index}.dump`), file]);
  });

  test.each([
    ['-xi', 'LittleEndianImplicit'],
    ['-xe', 'LittleEndianExplicit'],
  ])('find what they ask for with %s', async (option, syntax) => {
    const { stderr } = await run('findscu', [
      '-W',
      '-d',
      option,
      '-aet',
      'CAMERA',
      '-aec',
      'PHOTOPEAK',
      '127.0.0.1',
      String(port),
      ...files,
    ]);
    expect(/Accepted Transfer Syntax: =(\w+)/.exec(stderr)?.[1]).toBe(syntax);
    const queries = stderr.split(/0x0000: Success/).slice(0, -1);
    expect(queries.map((log) => log.split(/0xff00: Pending/).length - 1)).toEqual(MATCHES);
  });

  // With big endian findscu always offers little endian too, which we prefer.
  test('find the same in big endian', async () => {
    const camera = await connectCamera(server, 'CAMERA', UID.big);
    const counts = [];
    for (const file of files) {
      await run('dcmconv', ['--write-dataset', '--write-xfer-big', file, `${file}.big`]);
      counts.push((await camera.query(readFileSync(`${file}.big`))).filter(({ data }) => data).length);
    }
    expect(counts).toEqual(MATCHES);
  });
});

needs(PYTHON)('Odil', () => {
  test.each([UID.explicit, UID.big])('reports a step in %s', async (syntax) => {
    const [order, uid] = [await schedule(server), newUid()];
    expect(await reportStep(port, 'create', uid, starting(order), syntax)).toBe(0);
    expect(await reportStep(port, 'set', uid, ending(), syntax)).toBe(0);
    expect(await statusesOf(server, order)).toEqual(['completed']);
    expect(await reportStep(port, 'create', newUid(), starting(order, { Modality: undefined }), syntax)).toBe(0x0120);
  });
});
