/** The steps of an order while they are typed. */
import type { Procedure, Step, StepInput } from '../../../server/contract/schedule.js';
import { RequestError } from '../../api/request-error.js';
import { formatTime } from '../../format/dates.js';
import { fromInputDate, later, minutesBetween, parseClock, toInputDate, type WallTime } from './clock.js';

export interface StepDraft extends WallTime, Omit<StepInput, keyof WallTime> {
  status: Step['status'];
  /** Its distance from the first step, which it keeps when that one moves. */
  gapMinutes?: number;
}

export function blankStep(date: string, station: string): StepDraft {
  return { date, time: '', station, modality: '', description: '', status: 'scheduled' };
}

export function draftsOfOrder(steps: Step[]): StepDraft[] {
  const drafts = steps
    .filter(({ status }) => status !== 'cancelled')
    .map(({ stepId, date, time, ...step }) => ({ ...step, date: toInputDate(date), time: formatTime(time) }));
  return drafts.map((draft) => ({ ...draft, gapMinutes: minutesBetween(drafts[0] ?? draft, draft) }));
}

/** A procedure's steps in place of the drafts, from the same start. `station` is for those that name none. */
export function draftsOfProcedure(procedure: Procedure | undefined, drafts: StepDraft[], station: string): StepDraft[] {
  const { date = '', time = '' } = drafts[0] ?? {};
  // The protocol is not on show, and the last procedure's must not reach the camera.
  if (!procedure) return [{ ...blankStep(date, station), time, protocol: null }];
  return procedure.steps.map((step, index) => {
    const gapMinutes = step.offsetMinutes - (procedure.steps[0]?.offsetMinutes ?? 0);
    return {
      id: drafts[index]?.id,
      status: 'scheduled',
      ...(index === 0 ? { date, time } : later({ date, time }, gapMinutes)),
      gapMinutes,
      station: step.station || procedure.station || station,
      modality: step.modality || procedure.modality,
      description: step.description || procedure.description,
      protocol: step.protocol,
    };
  });
}

export function changeStep(drafts: StepDraft[], index: number, change: Partial<StepDraft>): StepDraft[] {
  const changed = drafts.map((draft, at) => (at === index ? { ...draft, ...change } : draft));
  const [first] = changed;
  if (!first || !('date' in change || 'time' in change)) return changed;
  return changed.map((draft, at) => {
    if (at === 0) return draft;
    if (at === index) return { ...draft, gapMinutes: minutesBetween(first, draft) };
    const follows = index === 0 && draft.status === 'scheduled';
    return follows && draft.gapMinutes !== undefined ? { ...draft, ...later(first, draft.gapMinutes) } : draft;
  });
}

export function removeStep(drafts: StepDraft[], index: number): StepDraft[] {
  const rest = drafts.toSpliced(index, 1);
  return index > 0 ? rest : rest.map((draft) => ({ ...draft, gapMinutes: minutesBetween(rest[0] ?? draft, draft) }));
}

export function inputOf({ status, gapMinutes, date, time, ...step }: StepDraft, index: number): StepInput {
  const clock = parseClock(time);
  if (!clock) throw new RequestError(400, 'Give a time, as 09:30', `steps.${index}.time`);
  return { ...step, date: fromInputDate(date), time: clock };
}
