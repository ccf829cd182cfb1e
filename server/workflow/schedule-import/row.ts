/** One row of the file as a patient and an order, with whatever is wrong with it. */
import type { z } from 'zod';
import { AeTitle } from '../../contract/devices.js';
import { Demographics } from '../../contract/patients.js';
import type { ImportRow } from '../../contract/schedule-import.js';
import { OrderChange } from '../../contract/schedule.js';
import { localNow } from '../orders/clock.js';
import { isBlank, isMangled, readHeight, readModality, readName, readSex, readWeight } from './cells.js';
import { labelOf, type Column, type Meaning } from './columns.js';
import { isSerial, readDate, spellDate, splitDateTime, type DateOrder } from './dates.js';
import type { Row } from './table.js';
import { readMoment } from './times.js';

export interface Entry {
  row: ImportRow;
  /** What the report does not show. */
  more: Record<'issuer' | 'code' | 'referrer' | 'reason' | 'comments', string>;
}

export interface DateRules {
  order: DateOrder;
  /** YYYYMMDD, for a row that names no day. */
  day: string | undefined;
}

interface Cells {
  has(meaning: Meaning): boolean;
  text(meaning: Meaning): string;
  note(meaning: Meaning): string;
  refuse(meaning: Meaning, message: string): void;
  warn(message: string): void;
}

const MAX_CELL_LENGTH = 256;
const FIELDS = OrderChange.shape;

/** The last day that a date with a two-digit year can mean. Nobody is born after today. */
export function latestDates(): Record<'date' | 'birthDate', string> {
  const { date } = localNow();
  return { birthDate: date, date: `${Number(date.slice(0, 4)) + 50}1231` };
}

export function readRow(columns: Column[], { line, cells: raw }: Row, rules: DateRules): Entry {
  const [problems, warnings]: [ImportRow['problems'], string[]] = [[], []];
  const at = (meaning: Meaning): number => columns.findIndex((column) => column.meaning === meaning);
  const cells: Cells = {
    has: (meaning) => at(meaning) >= 0,
    text(meaning) {
      const text = raw[at(meaning)] ?? '';
      return isBlank(text) ? '' : meaning === 'comments' ? text : text.replace(/\s+/g, ' ').slice(0, MAX_CELL_LENGTH);
    },
    note: (meaning) => columns[at(meaning)]?.note ?? '',
    refuse: (meaning, message) => void problems.push({ column: columns[at(meaning)]?.header ?? '', message }),
    warn: (message) => void warnings.push(message),
  };
  if (raw.slice(columns.length).some(Boolean))
    problems.push({
      column: '',
      message: 'The row has more cells than the header. A cell that holds the separator needs quotation marks',
    });

  const code = identifier(cells, 'code', FIELDS.procedureCode);
  const row: ImportRow = {
    line,
    result: 'new',
    patient: readPatient(cells, rules),
    ...readStart(cells, rules),
    procedure: words(cells, 'procedure') || code,
    modality: parsed(cells, 'modality', readModality, 'a modality, such as NM or PT') ?? '',
    station: cells.text('station') && checked(cells, 'station', AeTitle),
    accession: identifier(cells, 'accession', FIELDS.accession),
    weightKg: parsed(cells, 'weight', readWeight, 'a plausible weight in kg or lb') ?? null,
    heightM:
      parsed(cells, 'height', readHeight, 'a plausible height in m, cm or in: name the unit, as in "Height (cm)"') ??
      null,
    problems,
    warnings,
    orderId: null,
  };
  if (!cells.text('procedure') && !cells.text('code'))
    cells.refuse(cells.has('procedure') ? 'procedure' : 'code', 'A procedure is needed');
  const more = {
    code,
    issuer: checked(cells, 'issuer', Demographics.shape.issuer),
    referrer: checked(cells, 'referrer', FIELDS.referrer, readName(cells.text('referrer'))),
    reason: words(cells, 'reason'),
    comments: checked(cells, 'comments', FIELDS.comments, cells.text('comments').replaceAll('\n', '\r\n')),
  };
  return { row: { ...row, result: problems.length > 0 ? 'refused' : 'new' }, more };
}

function readPatient(cells: Cells, { order }: DateRules): ImportRow['patient'] {
  const id = identifier(cells, 'id', Demographics.shape.id);
  const [family, given] = [cells.text('family'), cells.text('given')];
  const spelled = family ? `${family}^${given}`.replace(/\^$/, '') : readName(cells.text('name'));
  const column = family || !cells.has('name') ? 'family' : 'name';
  const name = checked(cells, column, Demographics.shape.name, spelled);
  if (name.includes('\uFFFD')) cells.refuse(column, 'The name has lost a letter to a wrong encoding: type it again');
  const birthDate = dayIn(cells, 'birthDate', order) ?? '';
  if (birthDate > localNow().date) cells.refuse('birthDate', 'The birth date is in the future');
  return { id, name, birthDate, sex: parsed(cells, 'sex', readSex, 'M, F or O') ?? '' };
}

function readStart(cells: Cells, { order, day }: DateRules): Pick<ImportRow, 'date' | 'time'> {
  const date = cells.text('date') ? dayIn(cells, 'date', order) : day;
  if (!date && !cells.text('date')) cells.refuse('date', 'A date is needed');
  // A spreadsheet gives a bare time a date, and a bare date a time, which mean nothing.
  const text = splitDateTime(cells.text('time'))[1] || cells.text('time') || splitDateTime(cells.text('date'))[1];
  if (!text) cells.warn('It has no time, and is put at the start of the day');
  const start = readMoment(date ?? localNow().date, text || '00:00');
  if (!start) cells.refuse(cells.text('time') ? 'time' : 'date', `"${text}" is not a time, such as 14:30`);
  return { date: date ? (start?.date ?? date) : '', time: start?.time ?? '' };
}

function dayIn(cells: Cells, meaning: 'date' | 'birthDate', order: DateOrder): string | undefined {
  const [text] = splitDateTime(cells.text(meaning));
  if (!text) return undefined;
  const readings = readDate(text, latestDates()[meaning]);
  const date = readings[order];
  if (!date)
    cells.refuse(
      meaning,
      `"${text}" is not a date${Object.values(readings).some(Boolean) ? ` with the ${order.replace('-', ' ')}` : ', such as 2027-01-31'}`,
    );
  // The first may count from 1904, and the second may begin with its year.
  else if (isSerial(text) || /^\d\d-\d\d-\d\d$/.test(text))
    cells.warn(`${labelOf(meaning)} ${text} is read as ${spellDate(date)}`);
  return date;
}

function identifier(cells: Cells, meaning: Meaning, schema: z.ZodType<string | undefined>): string {
  const text = cells.text(meaning);
  if (!isMangled(text) || (meaning === 'code' && !/[E#]/i.test(text))) return checked(cells, meaning, schema);
  cells.refuse(meaning, `A spreadsheet has turned it into ${text}: format the column as text, and enter it again`);
  return text;
}

function checked(
  cells: Cells,
  meaning: Meaning,
  schema: z.ZodType<string | undefined>,
  text = cells.text(meaning),
): string {
  const issue = schema.safeParse(text).error?.issues[0];
  if (issue) cells.refuse(meaning, issue.message);
  return text;
}

function parsed<T>(
  cells: Cells,
  meaning: Meaning,
  read: (text: string, note: string) => T | undefined,
  expected: string,
): T | undefined {
  const text = cells.text(meaning);
  const value = text ? read(text, cells.note(meaning)) : undefined;
  if (text && value === undefined) cells.refuse(meaning, `"${text}" is not ${expected}`);
  return value;
}

/** Text that identifies nothing may be shortened. */
function words(cells: Cells, meaning: Meaning): string {
  const text = cells
    .text(meaning)
    .replaceAll('\\', '/')
    .replace(/\p{Cc}/gu, '');
  if (text.length > 64) cells.warn(`${labelOf(meaning)} is shortened to 64 characters`);
  return text
    .slice(0, 64)
    .replace(/\p{Cs}$/u, '')
    .trim();
}
