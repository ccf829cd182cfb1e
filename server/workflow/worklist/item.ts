/** One worklist item (PS3.4 K.6.1.2.2), with a value for every key that a scanner may insist on. */
import { depthOfTag, fillIn, parseAttributes } from '../../archive/levels.js';
import { dataset, getString, type Dataset } from '../../dicom/dataset.js';
import { orderDataset, stepDataset, type OrderColumns, type StepColumns } from '../orders/attributes.js';
import { conform } from './conform.js';

export interface PatientColumns {
  id: number;
  attributes: string;
  details: string | null;
}

const DETACHED_STUDY_CLASS = '1.2.840.10008.3.1.2.3.1';

/** A step that is asked for whole has no keys of its own, so it brings its type 2 attributes with it. */
const EMPTY_STEP = dataset({
  ScheduledPerformingPhysicianName: null,
  ScheduledStationName: null,
  ScheduledProcedureStepLocation: null,
  PreMedication: null,
  RequestedContrastAgent: null,
});

const UNDESCRIBED = 'Unspecified procedure';

export function patientItem({ id, attributes, details }: PatientColumns): Dataset {
  const patient = conform(fillIn(parseAttributes(attributes), parseAttributes(details ?? '{}')));
  return Object.assign(
    patient,
    /[^\s^=]/.test(getString(patient, 'PatientName')) ? {} : dataset({ PatientName: 'UNKNOWN' }),
    getString(patient, 'PatientID') ? {} : dataset({ PatientID: `NO-ID-${id}` }),
  );
}

export function stepItem(
  patient: PatientColumns,
  order: OrderColumns,
  step: StepColumns & { status: string },
): Dataset {
  const request = conform(orderDataset(order));
  const description = getString(request, 'RequestedProcedureDescription') || UNDESCRIBED;
  const scheduled = conform(Object.assign({}, EMPTY_STEP, stepDataset(step)));
  const stepDefaults = dataset({ ScheduledProcedureStepDescription: description, Modality: 'OT' });
  const status = dataset({ ScheduledProcedureStepStatus: step.status === 'scheduled' ? 'SCHEDULED' : 'STARTED' });
  const item = patientItem(patient);
  // What the order says, such as a weight, is newer than the register's details, but it cannot say who the patient is.
  for (const [tag, value] of Object.entries(request)) if (depthOfTag(tag) !== 0) item[tag] = value;
  return Object.assign(
    item,
    dataset({
      RequestedProcedureDescription: description,
      ReferencedStudySequence: [
        dataset({ ReferencedSOPClassUID: DETACHED_STUDY_CLASS, ReferencedSOPInstanceUID: order.study_uid }),
      ],
      ScheduledProcedureStepSequence: [Object.assign(fillIn(scheduled, stepDefaults), status)],
    }),
  );
}
