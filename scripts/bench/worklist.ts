/** Times a camera's query for one day, over DICOM on loopback, with 10,000 steps on the schedule. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { COMMAND_LINE } from '../../server/access/audit.js';
import { saveDevice } from '../../server/access/devices.js';
import { registerPatient } from '../../server/archive/register.js';
import type { Context } from '../../server/context.js';
import { DeviceInput, type Device } from '../../server/contract/devices.js';
import { dataset, type Dataset } from '../../server/dicom/dataset.js';
import type { Keyword } from '../../server/dicom/dictionary.js';
import { SOP_CLASS } from '../../server/dimse/classes.js';
import { writeIdentifier } from '../../server/dimse/identifiers.js';
import { associate, messageContext } from '../../server/dimse/scu/associate.js';
import { startServer } from '../../server/server.js';
import { parseSettings } from '../../server/settings.js';
import { createOrder } from '../../server/workflow/orders/orders.js';

const DAYS = 100;
const STEPS_A_DAY = 100;
const STATIONS = 4;
const RUNS = 50;
const LIMIT_MS = 50;

const ORDER_KEYS = `AccessionNumber ReferringPhysicianName ReferencedStudySequence PatientName PatientID PatientBirthDate
  PatientSex PatientSize PatientWeight MedicalAlerts Allergies PregnancyStatus StudyInstanceUID RequestingPhysician
  RequestedProcedureDescription RequestedProcedureCodeSequence AdmissionID SpecialNeeds CurrentPatientLocation
  PatientState RequestedProcedureID RequestedProcedurePriority PatientTransportArrangements`;
const STEP_KEYS = `Modality RequestedContrastAgent ScheduledProcedureStepStartTime ScheduledPerformingPhysicianName
  ScheduledProcedureStepDescription ScheduledProtocolCodeSequence ScheduledProcedureStepID ScheduledStationName
  ScheduledProcedureStepLocation PreMedication`;

const data = mkdtempSync(join(tmpdir(), 'photopeak-bench-'));
const server = await startServer(parseSettings({ data, httpPort: 0, dicomPort: 0, hl7Port: 0, logLevel: 'error' }));
try {
  const { ctx, info } = server;
  // The server plays the camera too, so each time includes the caller's work.
  const input = DeviceInput.parse({ aeTitle: info.aeTitle, host: '127.0.0.1', port: info.dicomPort });
  const camera = await saveDevice(ctx, COMMAND_LINE, input);
  await fill(ctx);
  console.log(`${DAYS * STEPS_A_DAY} scheduled steps; ${RUNS} queries each, with a new association every time`);
  await measure(ctx, camera, 'A day, every station', '', STEPS_A_DAY);
  await measure(ctx, camera, 'A day, one station', 'CAMERA0', STEPS_A_DAY / STATIONS);
} finally {
  await server.stop(0);
  rmSync(data, { recursive: true, force: true });
}

async function fill(ctx: Context): Promise<void> {
  await ctx.db.transaction().execute(async (db) => {
    for (let index = 0; index < DAYS * STEPS_A_DAY; index++) {
      const patient = dataset({
        PatientID: `B${index}`,
        PatientName: `Bench${index}^Pat`,
        PatientBirthDate: '19600101',
        PatientSex: 'F',
      });
      const start = {
        date: dateOf(index),
        time: `${10 + (index % 7)}00`,
        station: `CAMERA${Math.floor(index / DAYS) % STATIONS}`,
      };
      await createOrder(db, COMMAND_LINE, await registerPatient(db, patient, 'refuse'), {
        procedureCode: 'BONE',
        referrer: 'Doctor^Ann',
        weightKg: 70,
        start,
      });
    }
  });
}

async function measure(ctx: Context, camera: Device, title: string, station: string, expected: number): Promise<void> {
  const timesMs: number[] = [];
  const cpuBefore = process.cpuUsage();
  for (let run = 0; run < RUNS; run++) {
    const step = {
      ...returnKeys(STEP_KEYS),
      ...dataset({ ScheduledStationAETitle: station, ScheduledProcedureStepStartDate: dateOf(run) }),
    };
    const startedMs = performance.now();
    const count = await query(ctx, camera, {
      ...returnKeys(ORDER_KEYS),
      ...dataset({ ScheduledProcedureStepSequence: [step] }),
    });
    timesMs.push(performance.now() - startedMs);
    if (count !== expected) throw new Error(`${count} answers came, not ${expected}`);
  }
  const { user, system } = process.cpuUsage(cpuBefore);
  const cpuMs = (user + system) / 1000 / RUNS;
  const firstMs = timesMs[0] ?? NaN;
  const percentile = (share: number): number =>
    timesMs.sort((one, other) => one - other)[Math.floor(share * RUNS)] ?? NaN;
  console.log(
    `${title}, ${expected} answers: median ${percentile(0.5).toFixed(1)} ms, 90th percentile ${percentile(0.9).toFixed(1)} ms, ` +
      `fastest ${percentile(0).toFixed(1)} ms, first ${firstMs.toFixed(1)} ms; ${cpuMs.toFixed(1)} ms of CPU each`,
  );
  if (percentile(0.5) >= LIMIT_MS) process.exitCode = 1;
}

function query(ctx: Context, camera: Device, keys: Dataset): Promise<number> {
  return associate(ctx, camera, { contexts: [messageContext(SOP_CLASS.worklist)] }, async (session) => {
    const context = session.contextFor(SOP_CLASS.worklist);
    let count = 0;
    const options = {
      data: writeIdentifier(keys, context.syntax, { pinned: 'ISO_IR 100' }),
      onPending: () => void count++,
    };
    await session.request(context, 'C-FIND', { AffectedSOPClassUID: SOP_CLASS.worklist, Priority: 0 }, options);
    return count;
  });
}

function returnKeys(keywords: string): Dataset {
  return dataset(Object.fromEntries(keywords.split(/\s+/).map((keyword) => [keyword as Keyword, null])));
}

function dateOf(index: number): string {
  return new Date(Date.UTC(2026, 0, 1 + (index % DAYS))).toISOString().slice(0, 10).replaceAll('-', '');
}
