/** The patient register, and corrections to what was received. */
import { z } from 'zod';
import { StudySummary } from './archive.js';
import { PageQuery } from './common.js';

/** One DICOM value of at most this many characters. */
export function dicomText(what: string, max: number): z.ZodString {
  return z
    .string()
    .trim()
    .max(max, `${what} has at most ${max} characters`)
    .regex(/^[^\\\p{Cc}]*$/u, `${what} cannot hold a backslash or a control character`);
}

/** As DICOM spells it: `Family^Given^Middle^Prefix^Suffix`, with up to two more groups after `=`. */
export function personName(what: string): z.ZodString {
  const isGroup = (group: string): boolean => group.length <= 64 && group.split('^').length <= 5;
  return dicomText(what, 194).refine(
    (name) => name.split('=').length <= 3 && name.split('=').every(isGroup),
    `${what} has at most 64 characters, in five parts`,
  );
}

/** YYYYMMDD of a day that exists, or empty. */
export function calendarDate(what: string): z.ZodString {
  const exists = (date: string): boolean =>
    z.iso.date().safeParse(date.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3')).success;
  return z
    .string()
    .refine((date) => date === '' || (date.length === 8 && exists(date)), `${what} must be a real date, as YYYYMMDD`);
}

export const Demographics = z.object({
  id: dicomText('A Patient ID', 64).min(1, 'A Patient ID is needed'),
  issuer: dicomText('An issuer', 64).default(''),
  name: personName('A name').refine((name) => /[^\s^=]/.test(name), 'A name is needed'),
  birthDate: calendarDate('The birth date').default(''),
  sex: z.enum(['M', 'F', 'O', ''], 'Sex is M, F, O or empty').default(''),
});
export type Demographics = z.infer<typeof Demographics>;

export const Patient = z.object({
  /** Our own number for the patient, which routes use. `patient.id` is the Patient ID. */
  id: z.number(),
  patient: StudySummary.shape.patient,
  studyCount: z.number(),
  orderCount: z.number(),
  /** Another patient has the same Patient ID. */
  sharesId: z.boolean(),
});
export type Patient = z.infer<typeof Patient>;

export const PatientQuery = PageQuery.extend({
  /** The starts of words in the name, or the start of the Patient ID. */
  text: z.string().trim().max(256).optional(),
});
export type PatientQuery = z.infer<typeof PatientQuery>;

const Id = z.number().int().positive();

export const PatientMerge = z.object({ intoPatientId: Id });

/** Only what is named changes. */
export const StudyEdit = z
  .strictObject({
    accession: dicomText('An accession number', 16),
    description: dicomText('A description', 64),
    referrer: personName('The referrer'),
    weightKg: z.number().positive().max(1000).nullable(),
    heightM: z.number().positive().max(3, 'Height is in metres').nullable(),
  })
  .partial();
export type StudyEdit = z.infer<typeof StudyEdit>;

/** To a patient that we know, to a new one, or to an order and its patient. */
export const StudyMove = z.union([
  z.strictObject({ patientId: Id }),
  z.strictObject({ newPatient: Demographics }),
  z.strictObject({ orderId: Id }),
]);
export type StudyMove = z.infer<typeof StudyMove>;

/** Which side of a conflict between patients is right. The other side is corrected to match it. */
export const ConflictChoice = z.object({ keep: z.enum(['known', 'received']) });
export type ConflictChoice = z.infer<typeof ConflictChoice>;

export const Corrected = z.object({
  /** Null when nothing had to change. */
  correctionId: z.number().nullable(),
  /** Where a study is now: a move can join it to another with the same UID. */
  studyId: z.number().optional(),
});
export type Corrected = z.infer<typeof Corrected>;

export const Correction = z.object({
  id: z.number(),
  kind: z.enum(['patient', 'merge', 'study', 'move']),
  at: z.string(),
  actor: z.string(),
  /** Whose it was. Values are spelled as in DICOM. */
  patient: StudySummary.shape.patient,
  changes: z.array(z.object({ keyword: z.string(), before: z.string(), after: z.string() })),
  studyUids: z.array(z.string()),
  undoneAt: z.string().nullable(),
});
export type Correction = z.infer<typeof Correction>;

export const CorrectionQuery = PageQuery.extend({ studyUid: z.string().max(128).optional() });
export type CorrectionQuery = z.infer<typeof CorrectionQuery>;
