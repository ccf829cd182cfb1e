import type { ReactElement } from 'react';
import type { StudySummary } from '../../../server/contract/archive.js';
import { formatDateTime } from '../../format/dates.js';
import { formatCount } from '../../format/numbers.js';
import { facts } from '../../format/phrases.js';
import { Facts } from '../../ui/Facts.js';
import { PatientLine } from '../patients/PatientLine.js';

/** A dialog hides the banner, so it names the patient and the study itself. */
export function StudyHeading({ study }: { study: StudySummary }): ReactElement {
  return <Facts layout="list" items={{ Patient: <PatientLine patient={study.patient} />, Study: studyFacts(study) }} />;
}

export function studyFacts({ date, time, description, instanceCount }: StudySummary): string {
  return facts(formatDateTime(date, time), description, formatCount(instanceCount, 'object'));
}
