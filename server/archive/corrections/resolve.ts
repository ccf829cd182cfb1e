import type { Actor } from '../../access/audit.js';
import type { ConflictChoice, Corrected } from '../../contract/patients.js';
import type { Db } from '../../db/schema.js';
import { Fault } from '../../errors.js';
import { parseAttributes } from '../levels.js';
import { describePatient, holdersOfId } from '../patients.js';
import { patientRow } from './journal.js';
import { mergePatients } from './patients.js';
import { moveStudy } from './studies.js';

/** Settles a conflict between patients by correcting one side to match the other. */
export async function resolveConflict(db: Db, actor: Actor, id: number, { keep }: ConflictChoice): Promise<Corrected> {
  const conflict = await db
    .selectFrom('conflicts')
    .selectAll()
    .where('id', '=', id)
    .where('resolved_at', 'is', null)
    .executeTakeFirst();
  if (!conflict) throw new Fault('not-found', 'That conflict is no longer open');
  if (conflict.kind !== 'patient-details-differ' && conflict.kind !== 'study-under-two-patients') {
    throw new Fault('invalid', 'This conflict is between UIDs: delete the wrong copy, or keep both');
  }
  const received = await sideOf(db, conflict.study_ref);
  const known =
    (await sideOf(db, conflict.other_study_ref)) ??
    (received && (await namesakeOf(db, received.patientId, conflict.known)));
  const [right, wrong] = keep === 'known' ? [known, received] : [received, known];
  if (!right || !wrong || right.patientId === wrong.patientId) {
    throw new Fault(
      'conflict',
      'The other side is no longer in the archive: correct the study itself, or keep it as it is',
    );
  }
  if (conflict.kind === 'study-under-two-patients' && wrong.studyId)
    return moveStudy(db, actor, wrong.studyId, { patientId: right.patientId });
  return { correctionId: await mergePatients(db, actor, wrong.patientId, right.patientId) };
}

interface Side {
  patientId: number;
  studyId?: number;
}

function sideOf(db: Db, studyId: number | null): Promise<Side | undefined> {
  return db
    .selectFrom('studies')
    .select(['id as studyId', 'patient_ref as patientId'])
    .where('id', '=', studyId ?? 0)
    .executeTakeFirst();
}

/** The patient whom the person saw described, where that one has an order but no study. */
async function namesakeOf(db: Db, patientId: number, described: string): Promise<Side | undefined> {
  const holders = await holdersOfId(db, parseAttributes((await patientRow(db, patientId)).attributes));
  const namesake = holders.find(({ id, attributes }) => id !== patientId && describePatient(attributes) === described);
  return namesake && { patientId: namesake.id };
}
