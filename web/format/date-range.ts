import { addDays, parseDate } from './dates.js';

/** As it is kept in a page's address. `from` and `to` are `YYYYMMDD`, and count only when `dates` is `range`. */
export interface DateChoice {
  dates: string;
  from: string;
  to: string;
}

/** Relative, so that a bookmark of today's studies is still that tomorrow. */
export const QUICK_DATES = [
  { value: 'today', label: 'Today', first: 0, last: 0 },
  { value: 'yesterday', label: 'Yesterday', first: -1, last: -1 },
  { value: 'week', label: 'Last 7 days', first: -6, last: 0 },
  { value: 'month', label: 'Last 30 days', first: -29, last: 0 },
  { value: 'year', label: 'Last 365 days', first: -364, last: 0 },
];

/** The first and last day, both included. */
export function daysOf({ dates, from, to }: DateChoice, today: Date): { first?: Date; last?: Date } {
  if (dates === 'range') return { first: parseDate(from), last: parseDate(to) };
  const quick = QUICK_DATES.find(({ value }) => value === dates);
  return quick ? { first: addDays(today, quick.first), last: addDays(today, quick.last) } : {};
}
