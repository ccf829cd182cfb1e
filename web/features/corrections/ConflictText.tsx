import type { ReactElement } from 'react';
import { PatientLine } from '../patients/PatientLine.js';
import { readDescribed } from './conflict-sides.js';

/** One side of a conflict: a patient, or else a study or series by its UID. */
export function ConflictText({ text, stacked }: { text: string; stacked?: boolean }): ReactElement {
  const patient = readDescribed(text);
  return patient ? <PatientLine patient={patient} stacked={stacked} /> : <bdi>{text}</bdi>;
}
