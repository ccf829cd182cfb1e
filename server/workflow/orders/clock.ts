/** Dates and times of the schedule, which is kept in the server's local time as a department's devices are. */
import { parseMoment } from '../../dicom/match/moments.js';

export interface Start {
  date: string;
  time: string;
}

export function localNow(): Start {
  const now = new Date();
  return startAt(now.getTime() - now.getTimezoneOffset() * 60_000);
}

/** YYYYMMDD, or undefined if the text is no day. */
export function validDate(text: string): string | undefined {
  const date = parseMoment(text, 'DA')?.digits;
  if (!date) return undefined;
  const [month, day] = [Number(date.slice(4, 6)) - 1, Number(date.slice(6))];
  // A day or a month that is out of range rolls over into another month.
  return new Date(Date.UTC(Number(date.slice(0, 4)), month, day)).getUTCMonth() === month ? date : undefined;
}

/** HHMMSS, or undefined if the text is no time of day. */
export function validTime(text: string): string | undefined {
  return /^([01]\d|2[0-3])[0-5]\d[0-5]\d/.exec(parseMoment(text, 'TM')?.digits ?? '')?.[0];
}

/** `start`, moved on the wall clock by as much as `to` is after `from`. */
export function shifted(start: Start, from: Start, to: Start): Start {
  return startAt(wallMs(start) + wallMs(to) - wallMs(from));
}

function wallMs({ date, time }: Start): number {
  return Date.parse((date + time).replace(/(....)(..)(..)(..)(..)(..)/, '$1-$2-$3T$4:$5:$6Z'));
}

function startAt(ms: number): Start {
  const digits = new Date(ms).toISOString().replace(/\D/g, '');
  return { date: digits.slice(0, 8), time: digits.slice(8, 14) };
}
