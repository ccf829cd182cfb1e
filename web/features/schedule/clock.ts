/** The schedule is kept by the clock on the department's wall, so none of this depends on a time zone. */

export interface WallTime {
  /** YYYY-MM-DD, as a date input has it. */
  date: string;
  /** As it is typed. */
  time: string;
}

export function toInputDate(dicomDate: string): string {
  return dicomDate.replace(/^(\d{4})(\d\d)/, '$1-$2-');
}

export function fromInputDate(inputDate: string): string {
  return inputDate.replaceAll('-', '');
}

/** HHMM from `9`, `930`, `09:30`, `9.30` or `2:15 pm`. Undefined for what is no time of day. */
export function parseClock(text: string): string | undefined {
  const [, hour, minute = '00', half] =
    /^(\d\d?)(?:[:.h]?([0-5]\d))?\s*(?:([ap])m?)?$/.exec(text.trim().toLowerCase()) ?? [];
  if (hour === undefined || Number(hour) > (half ? 12 : 23)) return undefined;
  const hours = half ? (Number(hour) % 12) + (half === 'p' ? 12 : 0) : Number(hour);
  return String(hours).padStart(2, '0') + minute;
}

export function minutesBetween(from: WallTime, to: WallTime): number | undefined {
  const minutes = (wallMs(to) - wallMs(from)) / 60_000;
  return Number.isNaN(minutes) ? undefined : minutes;
}

/** While the start is incomplete, so is the result. */
export function later(start: WallTime, minutes: number): WallTime {
  const iso = new Date(wallMs(start) + minutes * 60_000).toJSON() as string | null;
  return iso ? { date: iso.slice(0, 10), time: iso.slice(11, 16) } : { date: start.date, time: '' };
}

function wallMs({ date, time }: WallTime): number {
  const clock = parseClock(time);
  return date && clock ? Date.parse(`${date}T${clock.slice(0, 2)}:${clock.slice(2)}Z`) : NaN;
}
