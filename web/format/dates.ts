/** Months are spelled, so that no reader takes 03/04 for the wrong one. */
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

/** `20240304` gives `4 Mar 2024`. What is not a date comes back as it is. */
export function formatDate(value: string): string {
  const date = parseDate(value);
  return date ? dayOf(date) : value;
}

/** `093015.25` gives `09:30`. What is not a time comes back as it is. */
export function formatTime(value: string): string {
  const match = /^([01]\d|2[0-3])(?:([0-5]\d)(?:(?:[0-5]\d|60)(?:\.\d{1,6})?)?)?$/.exec(value);
  return match ? `${match[1]}:${match[2] ?? '00'}` : value;
}

export function formatDateTime(date: string, time: string): string {
  return `${formatDate(date)} ${formatTime(time)}`.trim();
}

/** An ISO instant in the browser's time zone. */
export function formatInstant(iso: string, precision: 'minutes' | 'seconds' = 'minutes'): string {
  const date = new Date(iso);
  if (Number.isNaN(date.getTime())) return iso;
  const clock = [date.getHours(), date.getMinutes(), ...(precision === 'seconds' ? [date.getSeconds()] : [])];
  return `${dayOf(date)} ${clock.map(twoDigits).join(':')}`;
}

/** For a narrow column: the time of an instant of today, and the date of any other. */
export function formatRecent(iso: string, today: Date): string {
  const date = new Date(iso);
  if (toDicomDate(date) !== toDicomDate(today)) return dayOf(date);
  return `Today ${twoDigits(date.getHours())}:${twoDigits(date.getMinutes())}`;
}

/** The age on a day: in days, then months, for infants. Empty when the dates give none. */
export function formatAge(birthDate: string, onDate: string): string {
  const [born, on] = [parseDate(birthDate), parseDate(onDate)];
  if (!born || !on || on < born) return '';
  const calendarMonths = (on.getFullYear() - born.getFullYear()) * 12 + on.getMonth() - born.getMonth();
  const months = calendarMonths - (on.getDate() < born.getDate() ? 1 : 0);
  if (months >= 24) return `${Math.floor(months / 12)} y`;
  if (months >= 1) return `${months} mo`;
  return `${Math.round((on.getTime() - born.getTime()) / 86_400_000)} d`;
}

/** Local midnight of a `YYYYMMDD` date. */
export function parseDate(value: string): Date | undefined {
  if (!/^\d{8}$/.test(value)) return undefined;
  const date = new Date(Number(value.slice(0, 4)), Number(value.slice(4, 6)) - 1, Number(value.slice(6)));
  return toDicomDate(date) === value ? date : undefined;
}

export function toDicomDate(date: Date): string {
  return String(date.getFullYear()).padStart(4, '0') + twoDigits(date.getMonth() + 1) + twoDigits(date.getDate());
}

export function addDays(date: Date, days: number): Date {
  return new Date(date.getFullYear(), date.getMonth(), date.getDate() + days);
}

function dayOf(date: Date): string {
  return `${date.getDate()} ${MONTHS[date.getMonth()]} ${date.getFullYear()}`;
}

function twoDigits(value: number): string {
  return String(value).padStart(2, '0');
}
