/**
 * Orders, the procedure catalogue and performed steps. Names, dates and times are spelled as in DICOM, in the
 * department's local time. Changes are announced on the `schedule` topic.
 */
import { z } from 'zod';
import { StudySummary } from './archive.js';
import { PageQuery } from './common.js';
import { AeTitle } from './devices.js';
import { Demographics, calendarDate, dicomText, personName } from './patients.js';

const Id = z.number().int().positive();
const Day = calendarDate('The date').min(1, 'A date is needed');
const Clock = z.string().regex(/^([01]\d|2[0-3])[0-5]\d([0-5]\d)?$/, 'A time is HHMM or HHMMSS');
const Modality = z
  .string()
  .trim()
  .toUpperCase()
  .regex(/^[A-Z\d_ ]{0,16}$/, 'A modality is a short code, such as NM or PT');
const OptionalTitle = z.union([z.literal(''), AeTitle]);

export const Code = z.object({
  value: dicomText('A code', 16).min(1, 'A code is needed'),
  scheme: dicomText('A coding scheme', 16).default(''),
  meaning: dicomText('The meaning of a code', 64).default(''),
});
export type Code = z.infer<typeof Code>;

export const MAX_STEPS = 20;

export const ProcedureStep = z.object({
  description: dicomText('A description', 64).default(''),
  /** After the start of the order. */
  offsetMinutes: z.number().int().min(0).max(43_200, 'A step starts within 30 days of its order').default(0),
  /** Empty takes the procedure's. */
  modality: Modality.default(''),
  station: OptionalTitle.default(''),
  /** What a camera maps to one of its protocols. */
  protocol: Code.nullable().default(null),
});
export type ProcedureStep = z.infer<typeof ProcedureStep>;

/** POST /procedures and PUT /procedures/:id, for admins. DELETE /procedures/:id leaves existing orders as they are. */
export const ProcedureInput = z.object({
  /** As orders name it, whatever the case. */
  code: Code.shape.value,
  /** Empty is our own local scheme. */
  scheme: Code.shape.scheme,
  description: dicomText('A description', 64).min(1, 'A description is needed'),
  modality: Modality.min(1, 'A modality is needed').default('NM'),
  /** Empty takes the `defaultStation` preference. */
  station: OptionalTitle.default(''),
  steps: z.array(ProcedureStep).min(1, 'A procedure needs a step').max(MAX_STEPS),
});
export type ProcedureInput = z.infer<typeof ProcedureInput>;

/** GET /procedures gives an array, in order of code. */
export const Procedure = ProcedureInput.extend({ id: z.number() });
export type Procedure = z.infer<typeof Procedure>;

export const StepInput = z.object({
  /** In an edit, the step that this one is. Without it the step is new. */
  id: Id.optional(),
  date: Day,
  time: Clock,
  /** Each of these, left empty, stays as it is, or comes from the catalogue or else from a default. */
  modality: Modality.default(''),
  station: OptionalTitle.default(''),
  description: dicomText('A description', 64).default(''),
  /** Left out, it stays as it is, or comes from the catalogue. */
  protocol: Code.nullable().optional(),
});
export type StepInput = z.infer<typeof StepInput>;

/** The steps of a catalogue entry, for an order that starts then. */
export function planSteps(procedure: ProcedureInput, date: string, time: string): StepInput[] {
  // UTC has no summer time, so an offset moves the clock on the wall by just that much.
  const start = Date.parse(`${date}${time.padEnd(6, '0')}`.replace(/(....)(..)(..)(..)(..)(..)/, '$1-$2-$3T$4:$5:$6Z'));
  return procedure.steps.map((step) => {
    const digits = new Date(start + step.offsetMinutes * 60_000).toISOString().replace(/\D/g, '');
    return {
      date: digits.slice(0, 8),
      time: digits.slice(8, 14),
      modality: step.modality || procedure.modality,
      station: step.station || procedure.station,
      description: step.description || procedure.description,
      protocol: step.protocol,
    };
  });
}

export const PRIORITIES = ['', 'STAT', 'HIGH', 'ROUTINE', 'MEDIUM', 'LOW'] as const;

/**
 * PATCH /orders/:id gives the Order. Only what is named changes. `steps` is the whole list: a waiting step that it
 * leaves out is cancelled, and one that has begun or ended stays as it is.
 */
export const OrderChange = z
  .strictObject({
    /** Left out or empty in a new order, one is generated. */
    accession: dicomText('An accession number', 16),
    /** It need not be in the catalogue. */
    procedureCode: dicomText('A procedure code', 16),
    /** Left out or empty in a new order, it is the catalogue's. */
    description: dicomText('A description', 64),
    referrer: personName('The referrer'),
    priority: z.enum(PRIORITIES),
    reason: dicomText('A reason', 64),
    comments: z
      .string()
      .trim()
      .max(10_240)
      .regex(/^[\P{Cc}\r\n]*$/u, 'Comments cannot hold a control character'),
    weightKg: z.number().positive().max(1000).nullable(),
    heightM: z.number().positive().max(3, 'Height is in metres').nullable(),
    steps: z.array(StepInput).min(1, 'An order needs a step').max(MAX_STEPS),
  })
  .partial();
export type OrderChange = z.infer<typeof OrderChange>;

/** POST /orders gives the Order. It needs `steps`, or else a `start` from which the catalogue's steps are planned. */
export const NewOrder = OrderChange.extend({
  /** Our own number for a patient that we know, or the demographics of one to register. */
  patient: z.union([Id, Demographics]),
  start: z
    .object({ date: Day, time: Clock, station: OptionalTitle.optional(), modality: Modality.optional() })
    .optional(),
}).refine((order) => order.steps ?? order.start, { path: ['steps'], error: 'An order needs a start or its steps' });
export type NewOrder = z.infer<typeof NewOrder>;

/** The worklist holds what is scheduled or in progress. A discontinued step can be scheduled again. */
export const StepStatus = z.enum(['scheduled', 'in-progress', 'completed', 'discontinued', 'cancelled']);
export type StepStatus = z.infer<typeof StepStatus>;

/** PUT /steps/:id/status gives the Order. It is for a camera that sends no MPPS, and for repeating a step. */
export const StepStatusChange = z.object({ status: z.enum(['scheduled', 'completed', 'cancelled']) });
export type StepStatusChange = z.infer<typeof StepStatusChange>;

export const Step = z.object({
  id: z.number(),
  /** The Scheduled Procedure Step ID. */
  stepId: z.string(),
  date: z.string(),
  /** HHMMSS */
  time: z.string(),
  modality: z.string(),
  station: z.string(),
  description: z.string(),
  protocol: z.object({ value: z.string(), scheme: z.string(), meaning: z.string() }).nullable(),
  status: StepStatus,
});
export type Step = z.infer<typeof Step>;

/** How much of what the performed steps of a study list is in the archive. */
export const Completeness = z.object({
  /** `unknown` has no performed step, `in-progress` has one that has not ended, and `missing` lacks listed objects. */
  state: z.enum(['unknown', 'in-progress', 'missing', 'complete']),
  listed: z.number(),
  arrived: z.number(),
});
export type Completeness = z.infer<typeof Completeness>;

export const TiedStudy = z.object({
  id: z.number(),
  uid: z.string(),
  instanceCount: z.number(),
  completeness: Completeness,
});
export type TiedStudy = z.infer<typeof TiedStudy>;

/** GET /orders/:id. POST /orders/:id/cancel cancels its waiting steps, and gives it too. */
export const Order = z.object({
  id: z.number(),
  /** Our own number for the patient. `patient.id` is the Patient ID. */
  patientId: z.number(),
  patient: StudySummary.shape.patient,
  /** Worked out from its steps. */
  status: StepStatus,
  accession: z.string(),
  studyUid: z.string(),
  requestedProcedureId: z.string(),
  placerNumber: z.string(),
  fillerNumber: z.string(),
  procedureCode: z.string(),
  description: z.string(),
  referrer: z.string(),
  priority: z.string(),
  reason: z.string(),
  comments: z.string(),
  weightKg: z.number().nullable(),
  heightM: z.number().nullable(),
  /** Medical alerts, allergies and pregnancy, in words. */
  alerts: z.array(z.string()),
  /** Nobody ordered it: a device reported that it was performed. */
  unscheduled: z.boolean(),
  createdBy: z.string(),
  createdAt: z.string(),
  /** In order of time. */
  steps: z.array(Step),
  studies: z.array(TiedStudy),
});
export type Order = z.infer<typeof Order>;

/** GET /orders gives a page of Order, newest first. */
export const OrderQuery = PageQuery.extend({
  /** The starts of words in the patient's name, or the start of a Patient ID or accession number. */
  text: z.string().trim().max(256).optional(),
  patientId: z.coerce.number().int().positive().optional(),
});
export type OrderQuery = z.infer<typeof OrderQuery>;

/** GET /schedule gives an array of ScheduleEntry, in order of time. */
export const ScheduleQuery = z.object({ date: Day, station: AeTitle.optional() });
export type ScheduleQuery = z.infer<typeof ScheduleQuery>;

export const ScheduleEntry = z.object({ step: Step, order: Order });
export type ScheduleEntry = z.infer<typeof ScheduleEntry>;

/**
 * GET /stations gives an array: the devices that may read the worklist, the titles that the catalogue and open steps
 * name, and the default. An admin sets the default as the `defaultStation` preference.
 */
export const Station = z.object({ aeTitle: z.string(), description: z.string(), isDefault: z.boolean() });
export type Station = z.infer<typeof Station>;

/** GET /performed-steps?date= gives an array of those that began on a day, in order of time. */
export const PerformedStepQuery = z.object({ date: Day });

export const PerformedStep = z.object({
  id: z.number(),
  uid: z.string(),
  status: z.enum(['in-progress', 'completed', 'discontinued']),
  /** The AE title that reported it. */
  sender: z.string(),
  station: z.string(),
  modality: z.string(),
  description: z.string(),
  /** As the device named the patient. */
  patient: StudySummary.shape.patient,
  startDate: z.string(),
  startTime: z.string(),
  endDate: z.string(),
  endTime: z.string(),
  /** Why it was discontinued. */
  reason: z.string(),
  /** What a person should look into, such as a step of another patient. Usually empty. */
  warning: z.string(),
  orderIds: z.array(z.number()),
  series: z.array(z.object({ uid: z.string(), description: z.string(), listed: z.number(), arrived: z.number() })),
});
export type PerformedStep = z.infer<typeof PerformedStep>;

/** GET /studies/:id/exam */
export const Exam = z.object({
  order: Order.nullable(),
  performedSteps: z.array(PerformedStep),
  completeness: Completeness,
});
export type Exam = z.infer<typeof Exam>;

/** POST /mpps-routes and PUT /mpps-routes/:id, for admins, as is DELETE /mpps-routes/:id. */
export const MppsRouteInput = z.object({
  /** Where the messages go. It needs a DICOM port. */
  deviceId: Id,
  /** Whose messages. With none it is a fixed route, and takes everyone's. */
  senders: z.array(AeTitle).max(200).default([]),
  enabled: z.boolean().default(true),
});
export type MppsRouteInput = z.infer<typeof MppsRouteInput>;

/** GET /mpps-routes gives an array, for admins. */
export const MppsRoute = MppsRouteInput.extend({ id: z.number(), aeTitle: z.string() });
export type MppsRoute = z.infer<typeof MppsRoute>;
