import type { Generated } from 'kysely';
import type { Hl7Outcome } from '../../contract/hl7.js';

export interface Hl7Tables {
  hl7_messages: Hl7MessagesTable;
}

export interface Hl7MessagesTable {
  id: Generated<number>;
  /** Each shelf is bounded by itself, so that a flood of one kind does not push out the others. */
  shelf: 'accepted' | 'failed' | 'stranger';
  received_at: string;
  host: string;
  device: string | null;
  sender: string;
  type: string;
  control_id: string;
  /** MSH-7 as it was sent. */
  sent_at: string;
  /** Of the content without MSH-7, which some senders stamp anew when they resend. */
  digest: string;
  patient_id: string;
  outcome: Hl7Outcome;
  detail: string;
  /** A JSON array of text. */
  warnings: string;
  repeats: number;
  shortened: number;
  answer: string;
  text: string;
}
