/** The log of HL7 messages, for admins. Its live topic is 'hl7'. */
import { z } from 'zod';
import { PageQuery } from './common.js';

/** Our acknowledgement's AA, AE and AR: taken; understood but not applied; turned away. */
export const Hl7Outcome = z.enum(['accepted', 'error', 'rejected']);
export type Hl7Outcome = z.infer<typeof Hl7Outcome>;

/** `GET /api/hl7/messages` answers a page of these, newest first. Text that a message lacks is empty. */
export const Hl7MessageSummary = z.object({
  id: z.number(),
  receivedAt: z.string(),
  /** The address that it came from. */
  host: z.string(),
  /** The AE title of the device that let it in. Null when no device at that host is allowed `hl7`. */
  device: z.string().nullable(),
  /** MSH-3 and MSH-4, as in `RIS at GENERAL`. */
  sender: z.string(),
  /** As in `ORM^O01`. */
  type: z.string(),
  controlId: z.string(),
  patientId: z.string(),
  outcome: Hl7Outcome,
  /** What it changed; or why it was not taken, and the remedy. */
  detail: z.string(),
  /** What was left out of an accepted message, or shortened. */
  warnings: z.array(z.string()),
  /** How often the same message came again. */
  repeats: z.number(),
});
export type Hl7MessageSummary = z.infer<typeof Hl7MessageSummary>;

export const Hl7MessageQuery = PageQuery.extend({
  /** `failed` is `error` and `rejected` together. */
  outcome: z.enum([...Hl7Outcome.options, 'failed']).optional(),
  /** The start of the type: `ADT` or `ADT^A40`. */
  type: z.string().trim().max(32).optional(),
  /** Part of the control ID, the Patient ID, the sender, the host or the detail. */
  text: z.string().trim().max(256).optional(),
  from: z.iso.datetime({ offset: true }).optional(),
  to: z.iso.datetime({ offset: true }).optional(),
});
export type Hl7MessageQuery = z.infer<typeof Hl7MessageQuery>;

/** `GET /api/hl7/messages/:id` */
export const Hl7MessageDetail = Hl7MessageSummary.extend({
  /** Decoded, with a line feed after each segment but the last. */
  text: z.string(),
  /** The message was longer than the log keeps, and `text` is its start. */
  shortened: z.boolean(),
  /** Our acknowledgement, in the same form. Empty for a message that is itself an acknowledgement. */
  answer: z.string(),
});
export type Hl7MessageDetail = z.infer<typeof Hl7MessageDetail>;
