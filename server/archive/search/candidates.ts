/** Reads the rows of one level in a stable order, a batch at a time, each with the attributes of the levels above. */
import { setImmediate } from 'node:timers/promises';
import { sql } from 'kysely';
import type { Db } from '../../db/schema.js';
import { dataset, type Dataset } from '../../dicom/dataset.js';
import { depthOf, parseAttributes, type Level } from '../levels.js';
import type { Condition } from './narrow.js';

export interface Candidate {
  /** Of its row at the level that was searched. */
  id: number;
  patientRef: number;
  studyRef: number | undefined;
  attributes: Dataset;
}

interface Row {
  id: number;
  first: string | number;
  second: string | number;
  patient_ref: number;
  patient: string;
  study_ref?: number;
  study?: string;
  modalities?: string;
  series_count?: number;
  study_instances?: number;
  series?: string;
  series_instances?: number;
  instance?: string;
  offline_count?: number;
  offline?: number;
}

const FIRST_BATCH = 128;
const LARGEST_BATCH = 512;

/** Each level adds its table and columns to those above. `order` ends in the row's id, and matches an index. */
const PLANS = [
  { join: 'patients', columns: 'patients.id as patient_ref, patients.attributes as patient', order: ['patients.id'] },
  {
    join: 'join studies on studies.patient_ref = patients.id',
    columns:
      'studies.id as study_ref, studies.attributes as study, modalities, offline_count, series_count, studies.instance_count as study_instances',
    order: ['studies.studied_at', 'studies.id'],
    newestFirst: true,
  },
  {
    join: 'join series on series.study_ref = studies.id',
    columns: 'series.attributes as series, series.instance_count as series_instances',
    order: ['series.study_ref', 'series.number', 'series.id'],
  },
  {
    join: 'join instances on instances.series_ref = series.id',
    columns: 'instances.attributes as instance, offline',
    order: ['instances.series_ref', 'instances.number', 'instances.id'],
  },
];

/** No cursor stays open between batches, so a slow client holds up nobody. */
export async function* readCandidates(
  db: Db,
  level: Level,
  conditions: Condition[],
  skip: number,
): AsyncGenerator<Candidate> {
  const plans = PLANS.slice(0, depthOf(level) + 1);
  const { order = [], newestFirst = false } = plans.at(-1) ?? {};
  const columns = `${order.at(-1)} as id, ${order[0]} as first, ${order.at(-2) ?? order[0]} as second, ${plans.map((plan) => plan.columns).join(', ')}`;
  const select = sql.raw(`select ${columns} from ${plans.map((plan) => plan.join).join(' ')}`);
  const ordering = sql.raw(order.map((column) => (newestFirst ? `${column} desc` : column)).join(', '));
  let after: Condition = sql`1 = 1`;
  for (let [limit, offset] = [FIRST_BATCH, skip]; ; [limit, offset] = [LARGEST_BATCH, 0]) {
    const where = sql.join([...conditions, after], sql` and `);
    const { rows } =
      await sql<Row>`${select} where ${where} order by ${ordering} limit ${limit} offset ${offset}`.execute(db);
    for (const row of rows) yield toCandidate(row);
    const last = rows.at(-1);
    if (!last || rows.length < limit) return;
    const position = [last.first, last.second, last.id].slice(-order.length);
    after = sql`(${sql.raw(order.join(', '))}) ${sql.raw(newestFirst ? '<' : '>')} (${sql.join(position)})`;
    // SQLite answers without ever yielding, and a long search must not starve the other callers.
    await setImmediate();
  }
}

function toCandidate(row: Row): Candidate {
  const stored = [row.patient, row.study, row.series, row.instance].map((json) => (json ? parseAttributes(json) : {}));
  const derived = dataset({
    ModalitiesInStudy: row.modalities?.split('\\').filter(Boolean),
    NumberOfStudyRelatedSeries: row.series_count,
    NumberOfStudyRelatedInstances: row.study_instances,
    NumberOfSeriesRelatedInstances: row.series_instances,
    // What is dropped comes back unaided, and PS3.3 C.4.23.1.1 calls that nearline.
    InstanceAvailability: row.study && ((row.offline ?? row.offline_count) ? 'NEARLINE' : 'ONLINE'),
  });
  return {
    id: row.id,
    patientRef: row.patient_ref,
    studyRef: row.study_ref,
    attributes: Object.assign(derived, ...stored) as Dataset,
  };
}
