import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { ScheduleEntry } from '../../server/contract/schedule.js';
import { dataset, getItems, getString, type Dataset } from '../../server/dicom/dataset.js';
import { readDataset } from '../../server/dicom/read/decode.js';
import { IMPLICIT } from '../../server/dicom/read/element.js';
import { newUid } from '../../server/dicom/uid.js';
import { writeFile } from '../../server/dicom/write/part10.js';
import { studiesOf } from '../support/archive.js';
import { PYTHON, findWorklist, reportStep } from '../support/exam-peers.js';
import { DAY, addDevice, ending, starting } from '../support/exams.js';
import { makeSeries } from '../support/objects.js';
import { FIELD, listenAsPeer } from '../support/raw-peer.js';
import { startTestServer } from '../support/server.js';
import { needs, run, tempDir } from '../support/tools.js';

const ORDER = [
  'MSH|^~\\&|RIS|HOSPITAL|PHOTOPEAK|NM|20260114120000||ORM^O01|EXAM-1|P|2.3.1||||||UNICODE UTF-8',
  'PID|1||4711||Müller^Jörg||19580412|M',
  `ORC|NW|PLACER-1|FILLER-1||SC||^^^${DAY}0900^^R`,
  'OBR|1|PLACER-1|FILLER-1|BONE^Whole-body bone scan^L||||||||||||||ACC-1',
];

const KEYS = [
  'SpecificCharacterSet=ISO_IR 100',
  'PatientName',
  'PatientID',
  'PatientBirthDate',
  'StudyInstanceUID',
  'AccessionNumber',
  'RequestedProcedureID',
  `(0040,0100)[0].ScheduledProcedureStepStartDate=${DAY}`,
  '(0040,0100)[0].ScheduledProcedureStepID',
];

function fileWith(content: string | Buffer) {
  const path = join(tempDir(), 'file');
  writeFileSync(path, content);
  return path;
}

needs(
  'mllp_send',
  'findscu',
  'dcm2json',
  'storescu',
  PYTHON,
)('an exam with outside peers', () => {
  test('goes from an HL7 order to a forwarded MPPS', async () => {
    const [server, ris] = [await startTestServer(), await listenAsPeer()];
    const port = server.dicomPort;
    await addDevice(server, 'CAMERA', { allow: ['worklist', 'mpps', 'store'] });
    const { id: deviceId } = await addDevice(server, 'RIS', { port: ris.port, allow: ['hl7'] });
    await server.api('/mpps-routes', 'POST', { deviceId });
    const worklist = () => findWorklist(port, ...KEYS.flatMap((key) => ['-k', key]));
    const today = () => server.api<ScheduleEntry[]>(`/schedule?date=${DAY}`);

    const sent = await run('mllp_send', [
      '--loose',
      '--port',
      String(server.hl7Port),
      '--file',
      fileWith(ORDER.join('\n')),
      '127.0.0.1',
    ]);
    expect(sent.stdout).toContain('MSA|AA|EXAM-1');

    const items = await worklist();
    expect(items).toMatchObject([dataset({ PatientName: 'Müller^Jörg', PatientID: '4711', AccessionNumber: 'ACC-1' })]);
    const copy = (from: Dataset, ...keywords: Parameters<typeof getString>[1][]) =>
      Object.fromEntries(keywords.map((keyword) => [keyword, getString(from, keyword)]));
    const patient = {
      SpecificCharacterSet: 'ISO_IR 100',
      ...copy(items[0]!, 'PatientName', 'PatientID', 'PatientBirthDate'),
    };
    const request = copy(items[0]!, 'StudyInstanceUID', 'AccessionNumber', 'RequestedProcedureID');
    const step = copy(getItems(items[0]!, 'ScheduledProcedureStepSequence')[0]!, 'ScheduledProcedureStepID');

    const uid = newUid();
    // Odil writes the text of JSON as it is.
    const start = starting(undefined, {
      ...patient,
      SpecificCharacterSet: 'ISO_IR 192',
      ScheduledStepAttributesSequence: [dataset({ ...request, ...step })],
    });
    expect(await reportStep(port, 'create', uid, start)).toBe(0);
    expect(await today()).toMatchObject([{ step: { status: 'in-progress', time: '090000' } }]);

    const images = makeSeries(2, { ...patient, ...request });
    const files = images.map((image) => fileWith(writeFile(image)));
    expect(
      (await run('storescu', ['-aet', 'CAMERA', '-aec', 'PHOTOPEAK', '127.0.0.1', String(port), ...files])).code,
    ).toBe(0);
    expect(await reportStep(port, 'set', uid, ending(images))).toBe(0);

    const completeness = { state: 'complete', listed: 2, arrived: 2 };
    expect(await today()).toMatchObject([{ order: { status: 'completed', studies: [{ completeness }] } }]);
    expect(await studiesOf(server)).toMatchObject([{ patient: { name: 'Müller^Jörg' }, conflicted: false }]);
    expect(await worklist()).toEqual([]);

    for (const [command, expected] of [
      [{ field: FIELD.create, sopInstance: uid }, start],
      [{ field: FIELD.nSet, requestedInstance: uid }, ending(images)],
    ] as const) {
      const peer = await ris.nextCaller();
      await peer.accept();
      const message = await peer.receive();
      await peer.respond(message);
      await peer.next();
      expect(message).toMatchObject(command);
      expect(readDataset(message.data!, IMPLICIT)).toEqual(expected);
    }
  });
});
