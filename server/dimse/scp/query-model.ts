/** What C-FIND, C-MOVE and C-GET share (PS3.4 C.6). */
import { LEVELS, type Level } from '../../archive/levels.js';
import { getString, type Dataset } from '../../dicom/dataset.js';
import type { Keyword } from '../../dicom/dictionary.js';
import { Fault } from '../../errors.js';
import { SOP_CLASS } from '../classes.js';
import { readIdentifier } from '../identifiers.js';
import type { Call } from './provider.js';

export const UNIQUE_KEYS = {
  PATIENT: 'PatientID',
  STUDY: 'StudyInstanceUID',
  SERIES: 'SeriesInstanceUID',
  IMAGE: 'SOPInstanceUID',
} as const satisfies Record<Level, Keyword>;

const PATIENT_ROOT: string[] = [SOP_CLASS.patientFind, SOP_CLASS.patientMove, SOP_CLASS.patientGet];

export function readQuery({ request, caller }: Call): { keys: Dataset; level: Level } {
  const keys = readIdentifier(request.data, request.context.syntax, caller.device?.characterSet);
  const levels = LEVELS.slice(PATIENT_ROOT.includes(request.sopClass) ? 0 : 1);
  const level = levels.find((known) => known === getString(keys, 'QueryRetrieveLevel').toUpperCase());
  if (!level)
    throw new Fault('invalid', `QueryRetrieveLevel must be ${levels.join(', ')}`, { field: 'QueryRetrieveLevel' });
  return { keys, level };
}
