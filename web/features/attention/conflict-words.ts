import type { Conflict } from '../../../server/contract/archive.js';

/** `subject` names what is claimed twice. */
export const CONFLICT_WORDS: Record<Conflict['kind'], { title: string; subject: string }> = {
  'instance-in-two-series': { title: 'One image is in two series', subject: 'Instance UID' },
  'series-in-two-studies': { title: 'One series is in two studies', subject: 'Series UID' },
  'study-under-two-patients': { title: 'One study is under two patients', subject: 'Study UID' },
  'patient-details-differ': { title: 'One patient ID has two names or birth dates', subject: 'Patient ID' },
};
