/** What a registration system may do to our patients. Each function resolves with what it did, in words. */
import type { Actor } from '../../access/audit.js';
import { editPatient, mergePatients } from '../../archive/corrections/patients.js';
import { holdersOfId, recognise } from '../../archive/patients.js';
import { findPatientById, registerPatient } from '../../archive/register.js';
import type { Db } from '../../db/schema.js';
import { getString, type Dataset } from '../../dicom/dataset.js';
import { Fault } from '../../errors.js';
import type { Warn } from './instruction.js';

export async function updatePatient(db: Db, actor: Actor, patient: Dataset): Promise<string> {
  const known = await findPatientById(db, patient);
  if (known)
    return (await editPatient(db, actor, known.id, patient)) === null
      ? 'The patient was up to date'
      : 'Updated the patient';
  await registerPatient(db, named(patient), 'refuse');
  return 'Added the patient';
}

/** Makes `prior` into `patient`. Only a merge may join two patients whom we hold apart. */
export async function replacePatient(
  db: Db,
  actor: Actor,
  { patient, prior, kind }: { patient: Dataset; prior: Dataset; kind: 'merge-patients' | 'change-id' },
): Promise<string> {
  const from = await findPatientById(db, prior);
  if (!from) return `The prior Patient ID is not known. ${await updatePatient(db, actor, patient)}`;
  const into = await findPatientById(db, patient);
  if (!into || into.id === from.id) {
    await editPatient(db, actor, from.id, patient);
    return 'Changed the Patient ID';
  }
  if (kind === 'change-id')
    throw new Fault('conflict', 'Another patient has the new Patient ID. If they are one person, send a merge (A40)');
  await editPatient(db, actor, into.id, patient);
  await mergePatients(db, actor, from.id, into.id);
  return 'Merged the patients';
}

/** The patient of a new order, which corrects nobody. */
export async function patientToOrderFor(db: Db, patient: Dataset, warn: Warn): Promise<number> {
  const byIdAlone = getString(patient, 'PatientName') ? undefined : await findPatientById(db, patient);
  if (byIdAlone) return byIdAlone.id;
  const holders = await holdersOfId(db, patient);
  if (holders.length > 0 && !recognise(holders, patient))
    warn(
      'The Patient ID is known with another name or birth date, so the order went to a separate patient. Merge them if they are one person',
    );
  return registerPatient(db, named(patient), 'separate');
}

function named(patient: Dataset): Dataset {
  if (!getString(patient, 'PatientName')) throw new Fault('mismatch', 'The patient is new to us, and needs a name');
  return patient;
}
