import type { Db } from '../db/schema.js';
import { Fault } from '../errors.js';
import type { StoredFile } from './stored-file.js';
import type { Trail } from './trail.js';

/** An object that a newer one has replaced. */
export async function findVersion(db: Db, id: number): Promise<StoredFile & Trail & { sopInstance: string }> {
  const version = await db
    .selectFrom('instance_versions')
    .innerJoin('instances', 'instances.id', 'instance_versions.instance_ref')
    .innerJoin('studies', 'studies.id', 'instances.study_ref')
    .selectAll('instance_versions')
    .select(['patient_id as patientId', 'studies.uid as studyUid', 'instances.uid as sopInstance'])
    .where('instance_versions.id', '=', id)
    .executeTakeFirst();
  if (!version) throw new Fault('not-found', 'That version is not in the archive');
  return version;
}
