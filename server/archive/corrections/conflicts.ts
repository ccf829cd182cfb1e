/** Keeps the list of conflicts between patients true after a correction, or after one is undone. */
import type { Db } from '../../db/schema.js';
import { getString, type Dataset } from '../../dicom/dataset.js';
import { parseAttributes } from '../levels.js';
import { describePatient, holdersOfId, type KnownPatient } from '../patients.js';

interface Side {
  patient: KnownPatient;
  studyId: number | undefined;
}

type Kind = 'patient-details-differ' | 'study-under-two-patients';

/** Lists afresh whatever is still in doubt about these Patient IDs and studies. */
export async function reviewConflicts(db: Db, patients: Dataset[], studies: { studyUid: string }[]): Promise<void> {
  for (const [subject, patient] of new Map(patients.map((each) => [getString(each, 'PatientID'), each]))) {
    if (!subject) continue;
    const sides: Side[] = [];
    for (const holder of await holdersOfId(db, patient)) {
      const study = await db
        .selectFrom('studies')
        .select('id')
        .where('patient_ref', '=', holder.id)
        .orderBy('id')
        .limit(1)
        .executeTakeFirst();
      sides.push({ patient: holder, studyId: study?.id });
    }
    await relist(db, 'patient-details-differ', subject, sides);
  }
  for (const subject of new Set(studies.map(({ studyUid }) => studyUid))) {
    const rows = await db
      .selectFrom('studies')
      .innerJoin('patients', 'patients.id', 'studies.patient_ref')
      .select(['studies.id', 'patient_ref', 'patient_id', 'patients.attributes'])
      .where('uid', '=', subject)
      .orderBy('studies.id')
      .execute();
    // Two patients with one ID are listed for that, and not again for their study.
    const distinct = rows.filter(
      (row, index) => index === 0 || row.patient_id === '' || row.patient_id !== rows[0]?.patient_id,
    );
    await relist(
      db,
      'study-under-two-patients',
      subject,
      distinct.map((row) => ({
        patient: { id: row.patient_ref, attributes: parseAttributes(row.attributes) },
        studyId: row.id,
      })),
    );
  }
}

/** Each later side is set against the first. A pair that a person has dismissed as it stands stays dismissed. */
async function relist(db: Db, kind: Kind, subject: string, [first, ...later]: Side[]): Promise<void> {
  await db
    .deleteFrom('conflicts')
    .where('kind', '=', kind)
    .where('subject', '=', subject)
    .where('resolved_at', 'is', null)
    .execute();
  for (const second of later) {
    // A conflict hangs on a study, and a patient who only has an order has none.
    const [known, received] = second.studyId === undefined ? [second, first] : [first, second];
    if (!known || received?.studyId === undefined) continue;
    const words = {
      known: describePatient(known.patient.attributes),
      received: describePatient(received.patient.attributes),
    };
    const dismissed = await db
      .selectFrom('conflicts')
      .select('id')
      .where('kind', '=', kind)
      .where('subject', '=', subject)
      .where('known', '=', words.known)
      .where('received', '=', words.received)
      .executeTakeFirst();
    if (dismissed) continue;
    const open = {
      ...words,
      other_study_ref: known.studyId ?? null,
      created_at: new Date().toISOString(),
      resolved_at: null,
    };
    await db
      .insertInto('conflicts')
      .values({ ...open, kind, subject, study_ref: received.studyId })
      .onConflict((row) => row.columns(['study_ref', 'kind', 'subject']).doUpdateSet(open))
      .execute();
  }
}
