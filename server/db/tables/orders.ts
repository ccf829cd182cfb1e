import type { Generated } from 'kysely';
import type { PerformedStep, StepStatus } from '../../contract/schedule.js';

export interface OrderTables {
  orders: OrdersTable;
  steps: StepsTable;
  procedures: { id: Generated<number>; code_key: string; definition: string };
  performed_steps: PerformedStepsTable;
  /** Each study that a performed step names, with the order and step that it was found to belong to. */
  performed_links: { performed_ref: number; study_uid: string; order_ref: number | null; step_ref: number | null };
  /** The objects that a performed step lists. */
  performed_objects: { performed_ref: number; series_uid: string; uid: string };
  /** `data` is the data set as it came, in Base64. */
  performed_messages: {
    id: Generated<number>;
    performed_ref: number;
    operation: 'N-CREATE' | 'N-SET';
    transfer_syntax: string;
    data: string;
    received_at: string;
  };
  mpps_routes: { id: Generated<number>; device_ref: number; definition: string };
}

/** A requested procedure. */
export interface OrdersTable {
  id: Generated<number>;
  patient_ref: number;
  study_uid: string;
  accession: string;
  procedure_id: string;
  placer_number: string;
  filler_number: string;
  /** DICOM JSON of what its worklist items say above the step and below the patient, apart from the columns here. */
  attributes: string;
  unscheduled: number;
  created_by: string;
  created_at: string;
}

/** A scheduled procedure step. */
export interface StepsTable {
  id: Generated<number>;
  order_ref: number;
  step_id: string;
  /** YYYYMMDD and HHMMSS, in the department's local time. */
  date: string;
  time: string;
  station: string;
  modality: string;
  status: StepStatus;
  /** DICOM JSON of the rest of its item in Scheduled Procedure Step Sequence. */
  attributes: string;
}

export interface PerformedStepsTable {
  id: Generated<number>;
  uid: string;
  status: PerformedStep['status'];
  sender: string;
  date: string;
  /** DICOM JSON of the N-CREATE, with every N-SET applied. */
  attributes: string;
  warning: string;
  /** The ids of the devices that its messages go to. They are chosen once, so that each gets all of them or none. */
  destinations: string;
}
