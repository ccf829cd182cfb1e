/** The record of each correction, with what is needed to undo it. */
import type { Selectable } from 'kysely';
import { audit, type Actor } from '../../access/audit.js';
import type { Context } from '../../context.js';
import { toPage, type Page } from '../../contract/common.js';
import type { Correction, CorrectionQuery } from '../../contract/patients.js';
import type { Db, PatientsTable } from '../../db/schema.js';
import { getString, valueText, type Attribute, type Dataset } from '../../dicom/dataset.js';
import { lookUp } from '../../dicom/dictionary.js';
import { Fault } from '../../errors.js';
import { patientOf } from '../patients.js';
import type { Changes, Scope } from './amendments.js';

export type PatientRow = Selectable<PatientsTable>;

/** How things stood before. Objects need nothing here, since their amendments simply stop applying. */
export interface Before {
  patients: PatientRow[];
  orders: { id: number; patient_ref: number; study_uid: string }[];
  /** Of a move: the order that the study left, and the one that it joined. */
  ties?: { studyUid: string; left: number | null; joined: number | null; reopened?: boolean };
}

export interface Entry {
  kind: Correction['kind'];
  /** Whose it is, and the values that are about to change. */
  old: Dataset;
  changed: Dataset;
  before: Before;
  amendments: { studyUid: string; scope: Scope; changes: Changes }[];
}

const VERBS = {
  patient: 'Corrected the patient',
  merge: 'Merged the patient into another',
  study: 'Corrected the study',
  move: 'Moved the study',
};

export async function openCorrection(
  db: Db,
  actor: Actor,
  { kind, old, changed, before, amendments }: Entry,
): Promise<number> {
  const text = (attribute: Attribute | undefined): string =>
    attribute?.vr === 'SQ' ? '' : (attribute?.Value ?? []).map(valueText).join('\\');
  const changes = Object.entries(changed).map(([tag, value]) => ({
    keyword: lookUp(tag)?.keyword ?? tag,
    before: text(old[tag]),
    after: text(value),
  }));
  const studyUids = [...new Set(amendments.map(({ studyUid }) => studyUid))];
  const summary = JSON.stringify({ patient: patientOf(old), changes, studyUids });
  const { id } = await db
    .insertInto('corrections')
    .values({ kind, at: new Date().toISOString(), actor: actor.name, summary, undo: JSON.stringify(before) })
    .returning('id')
    .executeTakeFirstOrThrow();
  for (const { studyUid, scope, changes } of amendments) {
    await db
      .insertInto('amendments')
      .values({
        correction_ref: id,
        study_uid: studyUid,
        scope: JSON.stringify(scope),
        changes: JSON.stringify(changes),
      })
      .execute();
  }
  const detail = `${VERBS[kind]} (correction ${id}): ${changes.map(({ keyword }) => keyword).join(', ')}`;
  // The entry is found under the old Patient ID and under the new one.
  for (const patientId of new Set([getString(old, 'PatientID'), getString({ ...old, ...changed }, 'PatientID')])) {
    await audit(db, actor, {
      action: 'changed',
      detail,
      patientId,
      studyUid: studyUids.length === 1 ? studyUids[0] : undefined,
    });
  }
  return id;
}

export async function listCorrections(db: Db, query: CorrectionQuery): Promise<Page<Correction>> {
  let select = db.selectFrom('corrections').select(['id', 'kind', 'at', 'actor', 'summary', 'undone_at as undoneAt']);
  if (query.studyUid)
    select = select.where(
      'id',
      'in',
      db.selectFrom('amendments').select('correction_ref').where('study_uid', '=', query.studyUid),
    );
  const rows = await select
    .orderBy('id', 'desc')
    .limit(query.limit + 1)
    .offset(query.offset)
    .execute();
  return toPage(
    rows.map(({ summary, ...row }) => ({ ...row, ...parseSummary(summary) })),
    query.limit,
  );
}

export function parseSummary(json: string): Pick<Correction, 'patient' | 'changes' | 'studyUids'> {
  return JSON.parse(json) as Correction;
}

export async function patientRow(db: Db, id: number): Promise<PatientRow> {
  const row = await db.selectFrom('patients').selectAll().where('id', '=', id).executeTakeFirst();
  if (!row) throw new Fault('not-found', 'That patient is no longer in the archive');
  return row;
}

/** To be called after the transaction of a correction. */
export function announceCorrection(ctx: Context): void {
  for (const topic of ['studies', 'patients', 'conflicts', 'schedule'] as const) ctx.changes.announce(topic);
}

export async function correcting<T>(ctx: Context, work: (db: Db) => Promise<T>): Promise<T> {
  const result = await ctx.db.transaction().execute(work);
  announceCorrection(ctx);
  return result;
}
