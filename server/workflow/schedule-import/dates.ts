/** Dates as people and spreadsheets spell them. */
import type { ImportOptions } from '../../contract/schedule-import.js';
import { calendarDay } from '../messages/moments.js';
import { squash } from './columns.js';

export type DateOrder = NonNullable<ImportOptions['dateOrder']>;

/** YYYYMMDD under each order of day and month; undefined where that gives no day. */
export type Readings = Record<DateOrder, string | undefined>;

export const DATE_ORDERS = ['day-first', 'month-first'] as const;

const LANGUAGES = ['en', 'de', 'de-AT', 'fr', 'es', 'it', 'nl'];
const DAY_MS = 86_400_000;
const SPREADSHEET_EPOCH = Date.UTC(1899, 11, 30);

const MONTHS = namesOf('month', 12, (index) => Date.UTC(2001, index, 1));
const WEEKDAYS = namesOf('weekday', 7, (index) => Date.UTC(2001, 0, index + 1)).flat();

/** Parts a cell into its date and whatever time follows that. */
export function splitDateTime(text: string): [date: string, time: string] {
  const serial = /^(\d{5})[.,](\d+)$/.exec(text);
  if (serial) return [serial[1]!, `0.${serial[2]}`];
  const match =
    /^(\d{8})[T ]?(\d{4}|\d{6})$/.exec(text) ??
    /^(.{6,}?)(?:T|,? (?:at |um |à )?)(\d\d?[:h]\d\d.*|\d\d?(?:\.\d\d)? ?[ap]\.?m\.?|\d\d?\.\d\d(?: Uhr)?)$/i.exec(
      text,
    );
  return match ? [match[1]!, match[2]!] : [text, ''];
}

/** A spreadsheet counts days from 1900, and shows the count in a cell that has lost its format. */
export function isSerial(text: string): boolean {
  return /^\d{5}$/.test(text);
}

/** A two-digit year is the one that puts the date no later than `latest`, which is YYYYMMDD. */
export function readDate(text: string, latest: string): Readings {
  const day = (year: string, month: string | number, date: string): string | undefined => {
    if (year.length === 4) return calendarDay(Number(year), Number(month), Number(date));
    if (year.length !== 2) return undefined;
    const century = Number(latest.slice(0, 2));
    return [century, century - 1]
      .map((each) => calendarDay(each * 100 + Number(year), Number(month), Number(date)))
      .find((each) => each && each <= latest);
  };
  const either = (date: string | undefined): Readings => ({ 'day-first': date, 'month-first': date });

  if (isSerial(text))
    return either(new Date(SPREADSHEET_EPOCH + Number(text) * DAY_MS).toISOString().slice(0, 10).replaceAll('-', ''));
  const compact = /^((?:19|20)\d\d)([01]\d)(\d\d)$/.exec(text) ?? /^(\d\d)(\d\d)(\d{4})$/.exec(text);
  const numbers: string[] = compact?.slice(1) ?? text.match(/\d+/g) ?? [];
  const words = (text.replace(/(?<=\d)(st|nd|rd|th|er)\b|[年月日]/gi, ' ').match(/\p{L}+/gu) ?? [])
    .map(squash)
    .filter((word) => !['de', 'of'].includes(word));
  // "Mar" is also a Tuesday in three languages, so the month is the last word that can be one.
  const monthAt = numbers.length === 2 ? words.findLastIndex(monthOf) : -1;
  if (!words.every((word, at) => at === monthAt || WEEKDAYS.some((name) => name.startsWith(word))))
    return either(undefined);

  const [first = '', second = '', third = ''] = numbers;
  if (monthAt >= 0) {
    const month = monthOf(words[monthAt]!);
    return either(first.length === 4 ? day(first, month, second) : day(second, month, first));
  }
  if (numbers.length !== 3) return either(undefined);
  if (first.length === 4) return either(day(first, second, third));
  return { 'day-first': day(third, second, first), 'month-first': day(third, first, second) };
}

/** As in `2 January 2027`. */
export function spellDate(date: string): string {
  const at = Date.parse(date.replace(/(....)(..)(..)/, '$1-$2-$3'));
  return new Intl.DateTimeFormat('en-GB', { dateStyle: 'long', timeZone: 'UTC' }).format(at);
}

/** From 1, or 0 when the word begins the name of no month, or of two. */
function monthOf(word: string): number {
  const name = word === 'mrz' ? 'marz' : word === 'mrt' ? 'maart' : word;
  const found = MONTHS.flatMap((names, index) =>
    name.length >= 3 && names.some((each) => each.startsWith(name)) ? [index + 1] : [],
  );
  return found.length === 1 ? found[0]! : 0;
}

function namesOf(part: 'month' | 'weekday', count: number, instant: (index: number) => number): string[][] {
  const formats = LANGUAGES.map((language) => new Intl.DateTimeFormat(language, { [part]: 'long', timeZone: 'UTC' }));
  return Array.from({ length: count }, (_, index) => formats.map((format) => squash(format.format(instant(index)))));
}
