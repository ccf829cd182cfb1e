/** Brings the index of a study into line with its objects and the amendments that now stand. */
import type { Db } from '../../db/schema.js';
import { getString, type Dataset } from '../../dicom/dataset.js';
import { writeJson } from '../../dicom/write/json.js';
import { placeObject, type Place } from '../ingest/place.js';
import { inBatches } from '../instances.js';
import { parseAttributes, summaryOf } from '../levels.js';
import { placePatient, prunePatient } from '../patients.js';
import { settleSeries } from '../totals.js';
import { amendmentsOf, applyAmendments, type Amended } from './amendments.js';

interface Member {
  id: number;
  seriesId: number;
  /** Its patient, study and series attributes, as JSON: the same text for most objects of a series. */
  summary: string;
}

/** The columns of `instance_details` that amendments decide. */
export function detailColumns(
  received: Dataset,
  { metadata, changes }: Amended,
): { metadata: string; received: string | null; changes: string | null } {
  return {
    metadata: writeJson(metadata),
    received: changes ? writeJson(received) : null,
    changes: changes ? JSON.stringify(changes) : null,
  };
}

/** Without `patientId`, each object goes to the patient that it names. Gives the studies that the objects are now in. */
export async function refileStudy(db: Db, studyId: number, patientId?: number): Promise<number[]> {
  const study = await db
    .selectFrom('studies')
    .innerJoin('patients', 'patients.id', 'studies.patient_ref')
    .select(['uid', 'patient_ref', 'updated_at', 'patients.attributes'])
    .where('studies.id', '=', studyId)
    .executeTakeFirst();
  if (!study) return [];
  const members = await amendMembers(db, studyId, study.uid);
  const owners = new Map<string, number>();
  const current = [{ id: study.patient_ref, attributes: parseAttributes(study.attributes) }];
  for (const { summary } of members) {
    if (!owners.has(summary))
      owners.set(summary, patientId ?? (await placePatient(db, parseAttributes(summary), current)).id);
  }
  await keepRowFor(db, studyId, study.uid, [...new Set(owners.values())], study.patient_ref);

  // Emptied, the rows are filled in again from what their objects now say.
  await db.updateTable('studies').set({ attributes: '{}' }).where('id', '=', studyId).execute();
  await db.updateTable('series').set({ attributes: '{}' }).where('study_ref', '=', studyId).execute();
  const places = new Map<string, Place>();
  for (const [summary, owner] of owners) {
    const metadata = parseAttributes(summary);
    const object = { metadata, studyUid: study.uid, seriesUid: getString(metadata, 'SeriesInstanceUID') };
    places.set(
      summary,
      await placeObject(db, object, { overwrite: false, receivedAt: study.updated_at, patientId: owner }),
    );
  }
  const touched = new Set(members.map(({ seriesId }) => seriesId));
  for (const { id, seriesId, summary } of members) {
    const place = places.get(summary);
    if (!place || place.seriesId === seriesId) continue;
    await db
      .updateTable('instances')
      .set({ study_ref: place.studyId, series_ref: place.seriesId })
      .where('id', '=', id)
      .execute();
    touched.add(place.seriesId);
  }
  for (const seriesId of touched) await settleSeries(db, seriesId);
  await prunePatient(db, study.patient_ref);
  return [...new Set([...places.values()].map((place) => place.studyId))];
}

/** A study that goes whole to a patient who has none of that UID keeps its row, and so its address and its jobs. */
async function keepRowFor(
  db: Db,
  studyId: number,
  uid: string,
  [owner, ...others]: number[],
  currentOwner: number,
): Promise<void> {
  if (owner === undefined || owner === currentOwner || others.length > 0) return;
  const twin = await db
    .selectFrom('studies')
    .select('id')
    .where('uid', '=', uid)
    .where('patient_ref', '=', owner)
    .executeTakeFirst();
  if (!twin) await db.updateTable('studies').set({ patient_ref: owner }).where('id', '=', studyId).execute();
}

async function amendMembers(db: Db, studyId: number, studyUid: string): Promise<Member[]> {
  const amendments = await amendmentsOf(db, studyUid);
  const instances = await db
    .selectFrom('instances')
    .select(['id', 'series_ref'])
    .where('study_ref', '=', studyId)
    .orderBy('id')
    .execute();
  const members: Member[] = [];
  for (const batch of inBatches(instances, 32)) {
    const rows = await db
      .selectFrom('instance_details')
      .select(['instance_ref', 'metadata', 'received'])
      .where(
        'instance_ref',
        'in',
        batch.map(({ id }) => id),
      )
      .execute();
    for (const { id, series_ref: seriesId } of batch) {
      const row = rows.find(({ instance_ref }) => instance_ref === id);
      const received = parseAttributes(row?.received ?? row?.metadata ?? '{}');
      const amended = applyAmendments(received, amendments);
      if (amended.changes || row?.received) {
        await db
          .updateTable('instance_details')
          .set(detailColumns(received, amended))
          .where('instance_ref', '=', id)
          .execute();
        await db
          .updateTable('instances')
          .set({ corrected: amended.changes ? 1 : 0 })
          .where('id', '=', id)
          .execute();
      }
      const { metadata } = amended;
      members.push({
        id,
        seriesId,
        summary: JSON.stringify({
          ...summaryOf(metadata, 'PATIENT'),
          ...summaryOf(metadata, 'STUDY'),
          ...summaryOf(metadata, 'SERIES'),
        }),
      });
    }
  }
  return members;
}
