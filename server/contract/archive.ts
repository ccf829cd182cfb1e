import { z } from 'zod';
import { PageQuery } from './common.js';

export const DicomDate = z.string().regex(/^\d{8}$/, 'A date is YYYYMMDD');

export const StudyQuery = PageQuery.extend({
  /** The starts of words in the patient's name, or the start of a Patient ID or accession number, or a study's UID. */
  text: z.string().trim().max(256).optional(),
  modality: z.string().trim().max(16).optional(),
  /** Our own number for a patient. */
  patientId: z.coerce.number().int().positive().optional(),
  from: DicomDate.optional(),
  to: DicomDate.optional(),
  /** Newest first, by the last arrival or by the study's date. */
  order: z.enum(['received', 'date']).default('received'),
});
export type StudyQuery = z.infer<typeof StudyQuery>;

/** Names, dates and times are spelled as in DICOM, and are empty when absent. */
export const StudySummary = z.object({
  /** Routes use this, because one Study Instance UID can arrive under two patients. */
  id: z.number(),
  uid: z.string(),
  /** Our own number for the patient, which routes use. `patient.id` is the Patient ID. */
  patientId: z.number(),
  patient: z.object({ id: z.string(), issuer: z.string(), name: z.string(), birthDate: z.string(), sex: z.string() }),
  date: z.string(),
  time: z.string(),
  accession: z.string(),
  description: z.string(),
  referrer: z.string(),
  weightKg: z.number().nullable(),
  heightM: z.number().nullable(),
  modalities: z.array(z.string()),
  seriesCount: z.number(),
  instanceCount: z.number(),
  size: z.number(),
  receivedAt: z.string(),
  /** Generated data, not a patient's. */
  synthetic: z.boolean(),
  /** It has a conflict that nobody has resolved. */
  conflicted: z.boolean(),
  /** Another archive has committed every instance. */
  archived: z.boolean(),
  /** Some of its files are dropped, and come back when it is opened. */
  offline: z.boolean(),
});
export type StudySummary = z.infer<typeof StudySummary>;

export const SeriesSummary = z.object({
  id: z.number(),
  uid: z.string(),
  number: z.number().nullable(),
  modality: z.string(),
  description: z.string(),
  date: z.string(),
  time: z.string(),
  instanceCount: z.number(),
  /** Of the middle instance, which the thumbnail shows. */
  sopClassName: z.string(),
  imageType: z.array(z.string()),
  frameCount: z.number(),
  /** Null when the series has no pixels, or is offline. */
  thumbnailUrl: z.string().nullable(),
});
export type SeriesSummary = z.infer<typeof SeriesSummary>;

export const CONFLICT_KINDS = [
  'instance-in-two-series',
  'series-in-two-studies',
  'study-under-two-patients',
  'patient-details-differ',
] as const;

export const Conflict = z.object({
  id: z.number(),
  kind: z.enum(CONFLICT_KINDS),
  /** The UID or Patient ID that is claimed twice. */
  subject: z.string(),
  /** What the archive had, and what then arrived, in words. */
  known: z.string(),
  received: z.string(),
  studyId: z.number(),
  otherStudyId: z.number().nullable(),
  createdAt: z.string(),
});
export type Conflict = z.infer<typeof Conflict>;

export const StudyDetail = StudySummary.extend({
  series: z.array(SeriesSummary),
  conflicts: z.array(Conflict),
  /** How many of its instances each archive has committed. */
  commitments: z.array(z.object({ aeTitle: z.string(), count: z.number() })),
  /** Opens this patient's part of the study in OHIF. */
  viewerUrl: z.string(),
});
export type StudyDetail = z.infer<typeof StudyDetail>;

export const InstanceSummary = z.object({
  id: z.number(),
  uid: z.string(),
  number: z.number().nullable(),
  sopClassName: z.string(),
  transferSyntaxName: z.string(),
  rows: z.number(),
  columns: z.number(),
  frameCount: z.number(),
  size: z.number(),
  source: z.string(),
  receivedAt: z.string(),
  /** Older objects with the same UIDs, newest first. */
  versions: z.array(z.object({ id: z.number(), source: z.string(), receivedAt: z.string(), size: z.number() })),
  renderedUrl: z.string().nullable(),
});
export type InstanceSummary = z.infer<typeof InstanceSummary>;

export const TagRow = z.object({
  /** `(0010,0010)`, or empty on the row that opens a sequence item. */
  tag: z.string(),
  name: z.string(),
  vr: z.string(),
  value: z.string(),
  /** 0 at the top level; an item is one deeper than its sequence, and its attributes one deeper again. */
  depth: z.number(),
  /** The creator of a private attribute. */
  creator: z.string().optional(),
});
export type TagRow = z.infer<typeof TagRow>;

export const SetAsideObject = z.object({
  id: z.number(),
  reason: z.string(),
  source: z.string(),
  sopClassName: z.string(),
  sopInstanceUid: z.string(),
  size: z.number(),
  receivedAt: z.string(),
});
export type SetAsideObject = z.infer<typeof SetAsideObject>;

export const UploadQuery = z.object({ name: z.string().max(1024).default('') });

/** A file that is not stored is answered with an ApiError that gives the reason. */
export const UploadResult = z.object({
  /** `duplicate`: we had it already. `replaced`: the object with these UIDs became an older version. */
  outcome: z.enum(['stored', 'duplicate', 'replaced']),
  studyId: z.number(),
  conflicted: z.boolean(),
});
export type UploadResult = z.infer<typeof UploadResult>;
