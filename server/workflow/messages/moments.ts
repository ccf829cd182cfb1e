/** Times from other systems, as the schedule holds them: on the department's own clock. */

export interface Moment {
  /** YYYYMMDD */
  date: string;
  /** HHMMSS */
  time: string;
}

/** YYYYMMDD, or undefined when there is no such day. */
export function calendarDay(year: number, month: number, day: number): string | undefined {
  const date = new Date(Date.UTC(year, month - 1, day));
  const exists = date.getUTCFullYear() === year && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return exists && year >= 1800 && year < 3000 ? digits(year, month, day) : undefined;
}

/** HHMMSS, or undefined when there is no such time. */
export function clockTime(hours: number, minutes: number, seconds: number): string | undefined {
  return hours < 24 && minutes < 60 && seconds < 60 ? digits(hours, minutes, seconds) : undefined;
}

export function localMoment(at: Date): Moment {
  return {
    date: digits(at.getFullYear(), at.getMonth() + 1, at.getDate()),
    time: digits(at.getHours(), at.getMinutes(), at.getSeconds()),
  };
}

/** `offset` is from UTC, as in `+0100` or `Z`. Undefined when there is no such offset. */
export function fromZone({ date, time }: Moment, offset: string): Moment | undefined {
  const iso = (date + time).replace(/(....)(..)(..)(..)(..)(..)/, '$1-$2-$3T$4:$5:$6');
  const at = new Date(
    iso + offset.replace(/^([+-]\d\d):?(\d\d)?$/, (_, hours: string, minutes = '00') => `${hours}:${minutes}`),
  );
  return Number.isNaN(at.getTime()) ? undefined : localMoment(at);
}

function digits(...parts: number[]): string {
  return parts.map((part) => String(part).padStart(2, '0')).join('');
}
