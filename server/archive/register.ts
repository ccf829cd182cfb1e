/** The patient register: the people whom orders name, in the same rows as those whom objects name. */
import { sql } from 'kysely';
import { toPage, type Page } from '../contract/common.js';
import type { Demographics, Patient, PatientQuery } from '../contract/patients.js';
import type { Db } from '../db/schema.js';
import { dataset, getString, isEmpty, pick, type Dataset } from '../dicom/dataset.js';
import { Fault } from '../errors.js';
import { depthOfTag, parseAttributes } from './levels.js';
import { holdersOfId, patientOf, placePatient, recognise, type KnownPatient } from './patients.js';
import { patientsByText } from './search/narrow.js';

export function demographicsDataset({ id, issuer, name, birthDate, sex }: Demographics): Dataset {
  return dataset({
    PatientID: id,
    IssuerOfPatientID: issuer,
    PatientName: name,
    PatientBirthDate: birthDate,
    PatientSex: sex,
  });
}

/** What the register keeps of a patient beyond what the index keeps: an address, allergies. */
export function detailsOf(demographics: Dataset): Dataset {
  return pick(
    demographics,
    Object.keys(demographics).filter((tag) => depthOfTag(tag) !== 0),
  );
}

/**
 * Finds or adds the patient, who from now on stays when their studies go. It corrects nobody: if the ID is that of
 * someone with another name or birth date, it refuses, or adds a separate patient for a person to look at.
 */
export async function registerPatient(
  db: Db,
  demographics: Dataset,
  onMismatch: 'refuse' | 'separate',
): Promise<number> {
  if (!getString(demographics, 'PatientID')) throw new Fault('invalid', 'A Patient ID is needed', { field: 'id' });
  const holders = await holdersOfId(db, demographics);
  if (onMismatch === 'refuse' && holders.length > 0 && !recognise(holders, demographics)) {
    throw new Fault(
      'conflict',
      'That Patient ID belongs to a patient with another name or birth date: choose or correct that patient',
      { field: 'id' },
    );
  }
  const { id } = await placePatient(db, demographics, []);
  const { details } = await db.selectFrom('patients').select('details').where('id', '=', id).executeTakeFirstOrThrow();
  const stated = Object.entries(detailsOf(demographics)).filter(([, value]) => !isEmpty(value));
  await db
    .updateTable('patients')
    .set({ details: JSON.stringify({ ...parseAttributes(details ?? '{}'), ...Object.fromEntries(stated) }) })
    .where('id', '=', id)
    .execute();
  return id;
}

/** By Patient ID and issuer. Among several holders of the ID the name and birth date have to decide. */
export async function findPatientById(db: Db, demographics: Dataset): Promise<KnownPatient | undefined> {
  const holders = getString(demographics, 'PatientID') ? await holdersOfId(db, demographics) : [];
  const found = holders.length > 1 ? recognise(holders, demographics) : holders[0];
  if (holders.length > 1 && !found)
    throw new Fault('conflict', 'Several patients have that Patient ID: merge or correct them first');
  return found;
}

/** The newest first. */
export async function listPatients(db: Db, query: PatientQuery, id?: number): Promise<Page<Patient>> {
  let select = db
    .selectFrom('patients')
    .select(['id', 'attributes'])
    .select([
      sql`(select count(*) from studies where patient_ref = patients.id)`.as('studies'),
      sql`(select count(*) from orders where patient_ref = patients.id)`.as('orders'),
      sql`(select count(*) from patients as other where other.patient_id = patients.patient_id and other.patient_id <> ''
      and (other.issuer = patients.issuer or other.issuer = '' or patients.issuer = ''))`.as('holders'),
    ]);
  if (id !== undefined) select = select.where('id', '=', id);
  if (query.text) select = select.where(patientsByText(query.text));
  const rows = await select
    .orderBy('id', 'desc')
    .limit(query.limit + 1)
    .offset(query.offset)
    .execute();
  const patients = rows.map((row) => ({
    id: row.id,
    patient: patientOf(parseAttributes(row.attributes)),
    studyCount: Number(row.studies),
    orderCount: Number(row.orders),
    sharesId: Number(row.holders) > 1,
  }));
  return toPage(patients, query.limit);
}

export async function getPatient(db: Db, id: number): Promise<Patient> {
  const [patient] = (await listPatients(db, { limit: 1, offset: 0 }, id)).items;
  if (!patient) throw new Fault('not-found', 'That patient is no longer in the archive');
  return patient;
}
