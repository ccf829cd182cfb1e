/** Writes an object's index entry, inside one transaction. */
import type { Selectable } from 'kysely';
import { audit, type Actor } from '../../access/audit.js';
import type { Db, InstancesTable, StoredFileColumns } from '../../db/schema.js';
import { getString } from '../../dicom/dataset.js';
import { writeJson } from '../../dicom/write/json.js';
import { raiseConflicts } from '../conflicts.js';
import { summaryOf } from '../levels.js';
import { addToTotals, settleSeries } from '../totals.js';
import type { Ingested } from './arrival.js';
import type { Entry } from './entry.js';
import { ordinalOf, placeObject } from './place.js';

const FRAME_ROWS_AT_ONCE = 500;

type Current = Selectable<InstancesTable> & { patient_id: string };

export interface Recorded extends Pick<Ingested, 'outcome' | 'instanceId' | 'studyId' | 'conflicted'> {
  /** A file with the same content that the index no longer points to. */
  spareKey?: string;
}

/** The object that is served under an entry's three UIDs. */
export function findCurrent(db: Db, entry: Entry): Promise<Current | undefined> {
  return db
    .selectFrom('instances')
    .innerJoin('series', 'series.id', 'instances.series_ref')
    .innerJoin('studies', 'studies.id', 'instances.study_ref')
    .innerJoin('patients', 'patients.id', 'studies.patient_ref')
    .selectAll('instances')
    .select('patients.patient_id')
    .where('instances.uid', '=', entry.sopInstance)
    .where('series.uid', '=', entry.seriesUid)
    .where('studies.uid', '=', entry.studyUid)
    .executeTakeFirst();
}

export async function recordObject(db: Db, entry: Entry, file: StoredFileColumns, sender: Actor): Promise<Recorded> {
  const current = await findCurrent(db, entry);
  if (current?.sha256 === file.sha256 && current.transfer_syntax === file.transfer_syntax) {
    const { object_key, size, dataset_offset } = file;
    await db.updateTable('instances').set({ object_key, size, dataset_offset }).where('id', '=', current.id).execute();
    await settleSeries(db, current.series_ref);
    return {
      outcome: 'duplicate',
      instanceId: current.id,
      studyId: current.study_ref,
      conflicted: false,
      spareKey: current.object_key,
    };
  }

  const place = await placeObject(db, entry, { overwrite: current !== undefined, receivedAt: file.received_at });
  const conflicted = await raiseConflicts(db, entry, place);
  const trail = { patientId: getString(entry.metadata, 'PatientID'), studyUid: entry.studyUid };
  const row = {
    ...file,
    study_ref: place.studyId,
    series_ref: place.seriesId,
    uid: entry.sopInstance,
    sop_class: entry.sopClass,
    number: ordinalOf(entry.metadata, 'InstanceNumber'),
    attributes: JSON.stringify(summaryOf(entry.metadata, 'IMAGE')),
    pixels: entry.pixels ? JSON.stringify(entry.pixels.layout) : null,
  };
  if (!current) {
    const { id } = await db.insertInto('instances').values(row).returning('id').executeTakeFirstOrThrow();
    await writeDetails(db, id, entry);
    await addToTotals(db, place, file);
    if (place.seriesChanged)
      await audit(db, sender, { action: 'stored', detail: `Series ${entry.seriesUid}`, ...trail });
    return { outcome: 'stored', instanceId: id, studyId: place.studyId, conflicted };
  }

  await keepAsVersion(db, current, file.received_at);
  await db.updateTable('instances').set(row).where('id', '=', current.id).execute();
  await writeDetails(db, current.id, entry);
  await db.updateTable('studies').set({ updated_at: file.received_at }).where('id', '=', place.studyId).execute();
  for (const seriesId of new Set([place.seriesId, current.series_ref])) await settleSeries(db, seriesId);
  await audit(db, sender, { action: 'changed', detail: `New version of instance ${entry.sopInstance}`, ...trail });
  return { outcome: 'replaced', instanceId: current.id, studyId: place.studyId, conflicted };
}

async function keepAsVersion(db: Db, current: Current, replacedAt: string): Promise<void> {
  const { object_key, transfer_syntax, size, dataset_offset, sha256, source, received_at, patient_id } = current;
  const file = { object_key, transfer_syntax, size, dataset_offset, sha256, source, received_at };
  await db
    .insertInto('instance_versions')
    .values({ ...file, instance_ref: current.id, patient_id, replaced_at: replacedAt })
    .execute();
  await db.deleteFrom('instance_details').where('instance_ref', '=', current.id).execute();
  await db.deleteFrom('frames').where('instance_ref', '=', current.id).execute();
}

async function writeDetails(db: Db, instanceId: number, { metadata, bulk, pixels }: Entry): Promise<void> {
  await db
    .insertInto('instance_details')
    .values({ instance_ref: instanceId, metadata: writeJson(metadata), bulk: JSON.stringify(bulk) })
    .execute();
  const rows = (pixels?.frames ?? []).map((extents, index) => ({
    instance_ref: instanceId,
    number: index + 1,
    extents: JSON.stringify(extents),
  }));
  for (let at = 0; at < rows.length; at += FRAME_ROWS_AT_ONCE) {
    await db
      .insertInto('frames')
      .values(rows.slice(at, at + FRAME_ROWS_AT_ONCE))
      .execute();
  }
}
