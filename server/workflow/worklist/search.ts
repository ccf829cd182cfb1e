/** Searching the worklist. SQL only passes over rows that cannot match: the matcher has the last word. */
import { setImmediate } from 'node:timers/promises';
import { sql } from 'kysely';
import { narrow, type Condition } from '../../archive/search/narrow.js';
import type { StepStatus } from '../../contract/schedule.js';
import type { Db } from '../../db/schema.js';
import { getItems, pick, type Dataset } from '../../dicom/dataset.js';
import { isPrivate, tagOf, type Keyword } from '../../dicom/dictionary.js';
import { compileMatcher, projectKeys } from '../../dicom/match/index.js';
import { wantedRange, wantedTexts } from '../../dicom/match/values.js';
import { hasWildcard } from '../../dicom/match/wildcard.js';
import { patientItem, stepItem } from './item.js';

const OPEN: StepStatus[] = ['scheduled', 'in-progress'];
const BATCH = 200;
const MAX_LISTED = 100;
const MATCHING = { joinDateAndTime: true };

/** One answer for each open step, in order of time. Without a step sequence, one for each patient in the register. */
export async function* searchWorklist(db: Db, keys: Dataset, signal?: AbortSignal): AsyncGenerator<Dataset> {
  // No order holds a private attribute, and a key that is not supported does not narrow a search (PS3.4 K.2.2.1.1.2).
  const matches = compileMatcher(
    pick(
      keys,
      Object.keys(keys).filter((tag) => !isPrivate(tag)),
    ),
    MATCHING,
  );
  const batches = tagOf('ScheduledProcedureStepSequence') in keys ? openSteps(db, keys) : patients(db, keys);
  for await (const batch of batches) {
    for (const item of batch) {
      if (signal?.aborted) return;
      if (matches(item)) yield projectKeys(keys, item, MATCHING);
    }
    // A long run of rows that do not match must not keep other callers waiting.
    await setImmediate();
  }
}

/** Chosen first and read later, so that a step which is moved meanwhile is neither missed nor given twice. */
async function* openSteps(db: Db, keys: Dataset): AsyncGenerator<Dataset[]> {
  const [step = {}] = getItems(keys, 'ScheduledProcedureStepSequence');
  const conditions = [
    ...byPatient(keys),
    ...exactly('orders.accession', keys, 'AccessionNumber'),
    ...exactly('orders.study_uid', keys, 'StudyInstanceUID'),
    ...exactly('orders.procedure_id', keys, 'RequestedProcedureID'),
    ...exactly('steps.step_id', step, 'ScheduledProcedureStepID'),
    ...exactly('steps.station', step, 'ScheduledStationAETitle'),
    ...exactly('steps.modality', step, 'Modality'),
    ...byDate(step),
  ];
  const steps = db
    .selectFrom('steps')
    .innerJoin('orders', 'orders.id', 'steps.order_ref')
    .innerJoin('patients', 'patients.id', 'orders.patient_ref')
    .orderBy('steps.date')
    .orderBy('steps.time')
    .orderBy('steps.id');
  const chosen = await steps
    .select('steps.id')
    .where('steps.status', 'in', OPEN)
    .where((eb) => eb.and(conditions))
    .execute();
  const ids = chosen.map(({ id }) => id);
  for (let at = 0; at < ids.length; at += BATCH) {
    const rows = await steps
      .selectAll('steps')
      .select([
        'study_uid',
        'accession',
        'procedure_id',
        'placer_number',
        'filler_number',
        'orders.attributes as order',
      ])
      .select(['unscheduled', 'patient_ref', 'patients.attributes as patient', 'details'])
      .where('steps.id', 'in', ids.slice(at, at + BATCH))
      .execute();
    // What a camera began of its own accord is no work for another.
    yield rows
      .filter(({ status, unscheduled }) => (unscheduled ? status === 'scheduled' : OPEN.includes(status)))
      .map((row) =>
        stepItem(
          { id: row.patient_ref, attributes: row.patient, details: row.details },
          { ...row, attributes: row.order },
          row,
        ),
      );
  }
}

async function* patients(db: Db, keys: Dataset): AsyncGenerator<Dataset[]> {
  for (let after: number | undefined = 0; after !== undefined;) {
    const rows: { id: number; attributes: string; details: string | null }[] = await db
      .selectFrom('patients')
      .select(['id', 'attributes', 'details'])
      .where((eb) => eb.and(byPatient(keys)))
      .where('patient_id', '!=', '')
      .where('id', '>', after)
      .orderBy('id')
      .limit(BATCH)
      .execute();
    yield rows.map(patientItem);
    after = rows[BATCH - 1]?.id;
  }
}

function byPatient(keys: Dataset): Condition[] {
  return narrow(pick(keys, [tagOf('PatientID'), tagOf('PatientName')]), 'PATIENT');
}

function exactly(column: string, keys: Dataset, keyword: Keyword): Condition[] {
  const texts = wantedTexts(keys[tagOf(keyword)]);
  if (texts.length === 0 || texts.length > MAX_LISTED || texts.some(hasWildcard)) return [];
  return [sql`${sql.ref(column)} in (${sql.join(texts)})`];
}

function byDate(step: Dataset): Condition[] {
  const tag = tagOf('ScheduledProcedureStepStartDate');
  const [text, ...others] = wantedTexts(step[tag]);
  if (!text || others.length > 0) return [];
  const { from, to } = wantedRange(tag, 'DA', text);
  return [sql`steps.date between ${from?.digits ?? '0'} and ${to?.digits ?? '99999999'}`];
}
