/** Attributes that cost a further query, and so are fetched only when a search names them. */
import { setImmediate } from 'node:timers/promises';
import type { Db } from '../../db/schema.js';
import { dataset, type Dataset } from '../../dicom/dataset.js';
import { tagOf, type Keyword } from '../../dicom/dictionary.js';
import { parseAttributes, type Level } from '../levels.js';
import type { Candidate } from './candidates.js';

const PATIENT_COUNTS: Keyword[] = [
  'NumberOfPatientRelatedStudies',
  'NumberOfPatientRelatedSeries',
  'NumberOfPatientRelatedInstances',
];
const OWNER = {
  PATIENT: 'studies.patient_ref',
  STUDY: 'instances.study_ref',
  SERIES: 'instances.series_ref',
  IMAGE: 'instances.id',
} as const;

export async function addCountedAttributes(
  db: Db,
  keys: Dataset,
  { patientRef, studyRef, attributes }: Candidate,
): Promise<void> {
  if (PATIENT_COUNTS.some((keyword) => tagOf(keyword) in keys)) {
    const row = await db
      .selectFrom('studies')
      .select(({ fn }) => [
        fn.countAll().as('studies'),
        fn.sum('series_count').as('series'),
        fn.sum('instance_count').as('instances'),
      ])
      .where('patient_ref', '=', patientRef)
      .executeTakeFirstOrThrow();
    Object.assign(
      attributes,
      dataset({
        NumberOfPatientRelatedStudies: Number(row.studies),
        NumberOfPatientRelatedSeries: Number(row.series),
        NumberOfPatientRelatedInstances: Number(row.instances),
      }),
    );
  }
  if (studyRef !== undefined && tagOf('SOPClassesInStudy') in keys) {
    const rows = await db
      .selectFrom('instances')
      .select('sop_class')
      .distinct()
      .where('study_ref', '=', studyRef)
      .orderBy('sop_class')
      .execute();
    Object.assign(attributes, dataset({ SOPClassesInStudy: rows.map((row) => row.sop_class) }));
  }
}

/** The full metadata of each object under a candidate, one at a time, since the first is usually enough. */
export async function* objectsUnder(
  db: Db,
  level: Level,
  id: number,
): AsyncGenerator<[instanceId: number, metadata: Dataset]> {
  for (let after = 0; ;) {
    const next = db
      .selectFrom('instances')
      .innerJoin('studies', 'studies.id', 'instances.study_ref')
      .select('instances.id')
      .where(OWNER[level], '=', id)
      .where('instances.id', '>', after)
      .orderBy('instances.id')
      .limit(1);
    const row = await db
      .selectFrom('instance_details')
      .select(['instance_ref', 'metadata'])
      .where('instance_ref', '=', next)
      .executeTakeFirst();
    if (!row) return;
    yield [row.instance_ref, parseAttributes(row.metadata)];
    if (level === 'IMAGE') return;
    after = row.instance_ref;
    await setImmediate();
  }
}
