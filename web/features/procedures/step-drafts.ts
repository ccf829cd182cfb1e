import type { Code, ProcedureStep } from '../../../server/contract/schedule.js';
import { RequestError } from '../../api/request-error.js';
import { formatOffset, parseOffset } from './offsets.js';

/** A step as it is typed. */
export type StepDraft = Pick<ProcedureStep, 'description' | 'modality' | 'station'> & Code & { offset: string };

export const BLANK_STEP: StepDraft = {
  description: '',
  offset: '',
  modality: '',
  station: '',
  value: '',
  scheme: '',
  meaning: '',
};

export function draftOf({ offsetMinutes, protocol, ...step }: ProcedureStep): StepDraft {
  return { ...BLANK_STEP, ...step, ...protocol, offset: offsetMinutes > 0 ? formatOffset(offsetMinutes) : '' };
}

export function stepOf({ offset, value, scheme, meaning, ...step }: StepDraft, index: number): ProcedureStep {
  const offsetMinutes = parseOffset(offset);
  if (offsetMinutes === undefined)
    throw new RequestError(400, 'Write a delay as 45 min, 3 h or 1 d', `steps.${index}.offsetMinutes`);
  const protocol = (value + scheme + meaning).trim() ? { value, scheme, meaning } : null;
  return { ...step, station: step.station.trim(), offsetMinutes, protocol };
}
