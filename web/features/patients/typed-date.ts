import { parseDate } from '../../format/dates.js';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');

/** `31 Jan 1970`, `1970-01-31` or `19700131` gives `19700131`. `03/04/1970` gives nothing, as it can be read two ways. */
export function readTypedDate(typed: string): string | undefined {
  const text = typed.trim().toLowerCase();
  const [, day, word, year] = /^(\d\d?)[ ./-]*([a-z]{3,})[ ./-]*(\d{4})$/.exec(text) ?? [];
  const parts = word
    ? [year, MONTHS.findIndex((month) => month.startsWith(word)) + 1, day]
    : (/^(\d{4})[ ./-](\d\d?)[ ./-](\d\d?)$/.exec(text)?.slice(1) ?? [text]);
  const date = parts.map((part) => String(part).padStart(2, '0')).join('');
  return parseDate(date) && date;
}
