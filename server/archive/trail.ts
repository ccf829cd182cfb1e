import { auditOnce, type Actor } from '../access/audit.js';
import type { Context } from '../context.js';
import type { Db } from '../db/schema.js';
import { Fault } from '../errors.js';

/** Whose data something is, as the audit log wants it. */
export interface Trail {
  patientId: string;
  studyUid: string;
}

export async function studyTrail(db: Db, studyId: number): Promise<Trail> {
  const trail = await db
    .selectFrom('studies')
    .innerJoin('patients', 'patients.id', 'studies.patient_ref')
    .select(['patient_id as patientId', 'uid as studyUid'])
    .where('studies.id', '=', studyId)
    .executeTakeFirst();
  if (!trail) throw new Fault('not-found', 'That study is not in the archive');
  return trail;
}

/** Records that someone saw or took these objects: one entry for each patient and study among them. */
export async function auditReading(
  ctx: Context,
  actor: Actor,
  action: 'viewed' | 'exported',
  objects: readonly Trail[],
  detail?: string,
): Promise<void> {
  const trails = new Map(
    objects.map(({ patientId, studyUid }) => [`${studyUid} ${patientId}`, { patientId, studyUid }]),
  );
  for (const trail of trails.values()) await auditOnce(ctx, actor, { action, detail, ...trail });
}
