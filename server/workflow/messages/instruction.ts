/** What a message from another system asks of us, in DICOM's terms. An absent attribute stays; an empty one is cleared. */
import type { Dataset } from '../../dicom/dataset.js';

export type Instruction =
  | { kind: 'update-patient'; patient: Dataset }
  | { kind: 'merge-patients' | 'change-id'; patient: Dataset; prior: Dataset }
  /** An order that we know can be changed or cancelled without naming its patient. */
  | { kind: 'orders'; patient: Dataset | undefined; requests: OrderRequest[] };

/** One requested procedure. */
export interface OrderRequest {
  action: 'create' | 'change' | 'cancel' | 'complete' | 'leave';
  /** Its worklist item, above the step. */
  order: Dataset;
  /** Items of Scheduled Procedure Step Sequence. There is at least one. */
  steps: Dataset[];
}

/** Tells the reader of the log that something was left out, shortened or assumed. */
export type Warn = (warning: string) => void;
