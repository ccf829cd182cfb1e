/** What a file leaves open about its dates, and what it settles by itself. */
import type { ImportOptions, ImportQuestion } from '../../contract/schedule-import.js';
import { DATE_ORDERS, readDate, spellDate, splitDateTime, type DateOrder, type Readings } from './dates.js';
import { latestDates } from './row.js';
import type { Table } from './table.js';

interface Sample {
  line: number;
  text: string;
  readings: Readings;
}

export function settleDates(table: Table, options: ImportOptions): { order: DateOrder; questions: ImportQuestion[] } {
  const samples = (['date', 'birthDate'] as const).flatMap((meaning) => samplesOf(table, meaning));
  const open = samples.find(
    ({ readings }) => DATE_ORDERS.every((order) => readings[order]) && new Set(Object.values(readings)).size > 1,
  );
  // A date such as 25/03 shows the order, and so does a header such as "Date (DD/MM/YYYY)".
  const shown = DATE_ORDERS.filter(
    (order) =>
      samples.some(({ readings }) => readings[order] && !DATE_ORDERS.every((each) => readings[each])) ||
      table.columns.some(({ note }) => (order === 'day-first' ? /^(dd?|tt|jj)\Wm/ : /^mm?\W[dt]/).test(note)),
  );
  const questions: ImportQuestion[] = [];
  const doubtful =
    open ?? (shown.length > 1 ? samples.find(({ readings }) => new Set(Object.values(readings)).size > 1) : undefined);
  if (!options.dateOrder && shown.length !== 1 && doubtful) questions.push(askOrder(doubtful));
  if (!options.date && !table.columns.some(({ meaning }) => meaning === 'date'))
    questions.push({ option: 'date', message: 'The file has no Date column. Which day is it for?', choices: [] });
  return { order: options.dateOrder ?? shown[0] ?? 'day-first', questions };
}

function samplesOf({ columns, rows }: Table, meaning: 'date' | 'birthDate'): Sample[] {
  const at = columns.findIndex((column) => column.meaning === meaning);
  const latest = latestDates()[meaning];
  return rows.map(({ line, cells }) => {
    const [text] = splitDateTime(cells[at] ?? '');
    return { line, text, readings: readDate(text, latest) };
  });
}

function askOrder({ line, text, readings }: Sample): ImportQuestion {
  return {
    option: 'dateOrder',
    message: `Line ${line} has the date ${text}. Does the day or the month come first?`,
    choices: DATE_ORDERS.map((value) => {
      const [words, date] = [value === 'day-first' ? 'Day first' : 'Month first', readings[value]];
      return { value, label: date ? `${words}: ${spellDate(date)}` : words };
    }),
  };
}
