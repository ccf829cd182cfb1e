/** Correcting a patient, and merging two. The interface, HL7 and automatic updates all come here, inside a transaction. */
import type { Actor } from '../../access/audit.js';
import { readPreferences } from '../../db/preferences.js';
import type { Db } from '../../db/schema.js';
import { getString, isEmpty, pick, type Dataset } from '../../dicom/dataset.js';
import { tagOf } from '../../dicom/dictionary.js';
import { Fault } from '../../errors.js';
import { fillIn, parseAttributes, summaryOf } from '../levels.js';
import { holdersOfId, identityOf, isSamePatient, savePatient } from '../patients.js';
import { detailsOf } from '../register.js';
import { differences, type Changes } from './amendments.js';
import { reviewConflicts } from './conflicts.js';
import { openCorrection, patientRow, type Before, type Entry } from './journal.js';
import { refileStudy } from './refile.js';

export { announceCorrection } from './journal.js';

/**
 * Only the attributes that are given change, and an empty one clears. Those that objects carry change in them too; the
 * rest, such as an address, are the register's alone. Gives the correction's id, or null if nothing differs.
 */
export async function editPatient(db: Db, actor: Actor, patientId: number, given: Dataset): Promise<number | null> {
  const row = await patientRow(db, patientId);
  const [old, oldDetails] = [parseAttributes(row.attributes), parseAttributes(row.details ?? '{}')];
  const set = differences(old, { set: summaryOf(given, 'PATIENT') });
  const details = differences(oldDetails, { set: detailsOf(given) });
  const changed = { ...set, ...details };
  if (Object.keys(changed).length === 0) return null;
  const corrected = { ...old, ...set };
  await refuseClash(db, patientId, old, corrected);

  const amendments = Object.keys(set).length > 0 ? await amendmentsFor(db, patientId, old, { set }) : [];
  const id = await openCorrection(db, actor, {
    kind: 'patient',
    old: { ...oldDetails, ...old },
    changed,
    before: { patients: [row], orders: [] },
    amendments,
  });
  await savePatient(db, patientId, corrected);
  if (Object.keys(details).length > 0)
    await db
      .updateTable('patients')
      .set({ details: JSON.stringify({ ...oldDetails, ...details }) })
      .where('id', '=', patientId)
      .execute();
  if (amendments.length > 0)
    for (const study of await studiesOf(db, patientId)) await refileStudy(db, study.id, patientId);
  await reviewConflicts(db, [old, corrected], amendments);
  return id;
}

/** The studies and orders of `fromId` become those of `intoId`, under that patient's ID and name. */
export async function mergePatients(db: Db, actor: Actor, fromId: number, intoId: number): Promise<number> {
  if (fromId === intoId) throw new Fault('invalid', 'A patient cannot be merged into themselves');
  const [from, into] = [await patientRow(db, fromId), await patientRow(db, intoId)];
  const [old, survivor] = [parseAttributes(from.attributes), parseAttributes(into.attributes)];
  if (!into.patient_id) throw new Fault('invalid', 'The patient to merge into has no Patient ID: give them one first');
  // They are one person, so a birth date or sex that only one side knows is kept.
  const set = identityOf(fillIn(survivor, pick(old, [tagOf('PatientBirthDate'), tagOf('PatientSex')])));

  const amendments = await amendmentsFor(db, fromId, old, { set });
  const before: Before = { patients: [from, into], orders: await ordersOf(db, fromId) };
  const id = await openCorrection(db, actor, {
    kind: 'merge',
    old,
    changed: differences(old, { set }),
    before,
    amendments,
  });
  await savePatient(db, intoId, fillIn(survivor, set));
  if (from.details !== null) {
    const details = fillIn(parseAttributes(into.details ?? '{}'), parseAttributes(from.details));
    await db
      .updateTable('patients')
      .set({ details: JSON.stringify(details) })
      .where('id', '=', intoId)
      .execute();
  }
  await db.updateTable('orders').set({ patient_ref: intoId }).where('patient_ref', '=', fromId).execute();
  for (const study of await studiesOf(db, fromId)) await refileStudy(db, study.id, intoId);
  // Deleting a patient would take any study with it, so the check is not left to chance.
  if ((await studiesOf(db, fromId)).length > 0) throw new Error('A merged patient still has a study');
  await db.deleteFrom('patients').where('id', '=', fromId).execute();
  await reviewConflicts(db, [old, survivor], amendments);
  return id;
}

/** Where an admin has asked for it, an arriving object's name, birth date and sex correct the one holder of its ID. */
export async function adoptDemographics(db: Db, sender: Actor, object: Dataset): Promise<boolean> {
  if (!getString(object, 'PatientID') || !(await readPreferences(db)).takeLatestDemographics) return false;
  const [holder, ...others] = await holdersOfId(db, object);
  if (!holder || others.length > 0) return false;
  const stated = Object.entries(identityOf(object)).filter(([, value]) => !isEmpty(value));
  const sexDiffers =
    ![getString(holder.attributes, 'PatientSex'), ''].includes(getString(object, 'PatientSex')) &&
    getString(holder.attributes, 'PatientSex') !== '';
  if (isSamePatient(holder.attributes, object) && !sexDiffers) return false;
  return (await editPatient(db, sender, holder.id, Object.fromEntries(stated))) !== null;
}

async function refuseClash(db: Db, patientId: number, old: Dataset, corrected: Dataset): Promise<void> {
  const id = getString(corrected, 'PatientID');
  if (!id && getString(old, 'PatientID')) throw new Fault('invalid', 'A Patient ID cannot be removed', { field: 'id' });
  const others = id ? (await holdersOfId(db, corrected)).filter((holder) => holder.id !== patientId) : [];
  const sharedBefore = new Set((await holdersOfId(db, old)).map((holder) => holder.id));
  const clashes = ({ id: other, attributes }: (typeof others)[number]): boolean =>
    !sharedBefore.has(other) || (isSamePatient(attributes, corrected) && !isSamePatient(attributes, old));
  if (others.some(clashes))
    throw new Fault('conflict', 'Another patient has that Patient ID. If they are one person, merge them', {
      field: 'id',
    });
}

/** For each study, and for each order too, since a camera may be scanning under the old details right now. */
async function amendmentsFor(
  db: Db,
  patientId: number,
  patient: Dataset,
  changes: Changes,
): Promise<Entry['amendments']> {
  const studies = await studiesOf(db, patientId);
  const amendments: Entry['amendments'] = [];
  for (const studyUid of new Set([
    ...studies.map(({ uid }) => uid),
    ...(await ordersOf(db, patientId)).map((order) => order.study_uid),
  ])) {
    const series = await db
      .selectFrom('series')
      .innerJoin('studies', 'studies.id', 'series.study_ref')
      .select(['series.uid', 'patient_ref'])
      .where('studies.uid', '=', studyUid)
      .execute();
    const ours = series.filter((row) => row.patient_ref === patientId).map(({ uid }) => uid);
    amendments.push({
      studyUid,
      scope: { patient: identityOf(patient), series: ours.length < series.length ? ours : undefined },
      changes,
    });
  }
  return amendments;
}

function studiesOf(db: Db, patientId: number): Promise<{ id: number; uid: string }[]> {
  return db.selectFrom('studies').select(['id', 'uid']).where('patient_ref', '=', patientId).orderBy('id').execute();
}

function ordersOf(db: Db, patientId: number): Promise<Before['orders']> {
  return db
    .selectFrom('orders')
    .select(['id', 'patient_ref', 'study_uid'])
    .where('patient_ref', '=', patientId)
    .execute();
}
