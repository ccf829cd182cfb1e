import { STORAGE_CLASSES } from '../dicom/tables/storage-classes.js';

/** The SOP classes of the services other than storage (PS3.6 Annex A). */
export const SOP_CLASS = {
  verification: '1.2.840.10008.1.1',
  commitment: '1.2.840.10008.1.20.1',
  patientFind: '1.2.840.10008.5.1.4.1.2.1.1',
  patientMove: '1.2.840.10008.5.1.4.1.2.1.2',
  patientGet: '1.2.840.10008.5.1.4.1.2.1.3',
  studyFind: '1.2.840.10008.5.1.4.1.2.2.1',
  studyMove: '1.2.840.10008.5.1.4.1.2.2.2',
  studyGet: '1.2.840.10008.5.1.4.1.2.2.3',
  worklist: '1.2.840.10008.5.1.4.31',
  performedStep: '1.2.840.10008.3.1.2.3.3',
} as const;

/** The one instance of the Storage Commitment Push Model. */
export const COMMITMENT_INSTANCE = '1.2.840.10008.1.20.1.1';

const NAMES = new Map<string, string>([
  [SOP_CLASS.verification, 'Verification'],
  [SOP_CLASS.commitment, 'Storage Commitment Push Model'],
  [SOP_CLASS.patientFind, 'Patient Root Query/Retrieve - FIND'],
  [SOP_CLASS.patientMove, 'Patient Root Query/Retrieve - MOVE'],
  [SOP_CLASS.patientGet, 'Patient Root Query/Retrieve - GET'],
  [SOP_CLASS.studyFind, 'Study Root Query/Retrieve - FIND'],
  [SOP_CLASS.studyMove, 'Study Root Query/Retrieve - MOVE'],
  [SOP_CLASS.studyGet, 'Study Root Query/Retrieve - GET'],
  [SOP_CLASS.worklist, 'Modality Worklist - FIND'],
  [SOP_CLASS.performedStep, 'Modality Performed Procedure Step'],
]);

export function sopClassName(uid: string): string {
  return NAMES.get(uid) ?? STORAGE_CLASSES.get(uid) ?? uid;
}
