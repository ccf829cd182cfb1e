/** The header and rows of a CSV text, whatever its separator and whatever stands above the header. */
import { CsvError, parse } from 'csv-parse/sync';
import { MAX_IMPORT_ROWS } from '../../contract/schedule-import.js';
import { Fault } from '../../errors.js';
import { checkColumns, readHeaders, type Column } from './columns.js';

export interface Row {
  /** Where it starts, counted from 1. */
  line: number;
  cells: string[];
}

export interface Table {
  separator: string;
  columns: Column[];
  rows: Row[];
}

const SEPARATORS = [',', ';', '\t', '|'];
const HEADER_WITHIN_LINES = 50;
const MAX_LINE_LENGTH = 32_768;

/** Lines end in a line feed alone. */
export function readTable(text: string): Table {
  const lines = text.split('\n');
  if (text.trim() === '') throw new Fault('invalid', 'The file is empty');
  const long = lines.findIndex((line) => line.length > MAX_LINE_LENGTH);
  if (long >= 0)
    throw new Fault('too-large', `Line ${long + 1} has more than ${MAX_LINE_LENGTH} characters, which no schedule has`);
  const { separator, at } = findHeader(lines);
  const [header, ...rest] = readRows(lines, at, separator);
  const columns = readHeaders(header!.cells);
  checkColumns(columns, header!.line);
  // A report repeats its header on each page.
  const rows = rest.filter(({ cells }) => cells.join() !== header!.cells.join());
  // "Start" or "Appointment" may head times alone.
  const dateAt = columns.findIndex(({ meaning }) => meaning === 'date');
  const timesAlone =
    rows.every(({ cells }) => /^(\d\d?:\d\d.{0,8})?$/.test(cells[dateAt] ?? '')) &&
    rows.some(({ cells }) => cells[dateAt]);
  if (timesAlone && !columns.some(({ meaning }) => meaning === 'time')) columns[dateAt]!.meaning = 'time';
  return { separator, columns, rows };
}

/** The line and separator that give the most headers that we know. */
function findHeader(lines: string[]): { separator: string; at: number } {
  const declared = /^"?sep=(.)/i.exec(lines[0]!)?.[1];
  let best = { separator: '', at: 0, known: 1 };
  for (let at = 0; at < Math.min(lines.length, HEADER_WITHIN_LINES); at++) {
    for (const separator of declared ? [declared, ...SEPARATORS] : SEPARATORS) {
      const known = readHeaders(roughCells(lines, at, separator)).filter(({ meaning }) => meaning).length;
      if (known > best.known) best = { separator, at, known };
    }
  }
  if (best.separator) return best;
  throw new Fault(
    'invalid',
    `No header was found in the first ${HEADER_WITHIN_LINES} lines. One line must name the columns, as in: Patient ID, Name, Birth date, Date, Time, Procedure`,
  );
}

/** A header cell may be wrapped over a few lines, inside quotes. */
function roughCells(lines: string[], at: number, separator: string): string[] {
  let text = lines[at]!;
  for (let next = at + 1; next < at + 20 && text.split('"').length % 2 === 0; next++) text += ` ${lines[next] ?? ''}`;
  return (text.split('"').length % 2 === 0 || /^[^"]*[\p{L}\d] ?"/u.test(lines[at]!) ? lines[at]! : text)
    .split(separator, 200)
    .map((cell) => clean(cell.replaceAll('"', '')));
}

function readRows(lines: string[], from: number, delimiter: string): Row[] {
  const rows: Row[] = [];
  let line = from + 1;
  const take = (record: string[]): null => {
    const cells = record.map(clean);
    if (cells.some(Boolean)) rows.push({ line, cells });
    line += record.join('').split('\n').length;
    if (rows.length > MAX_IMPORT_ROWS + 1)
      throw new Fault('too-large', `A file has at most ${MAX_IMPORT_ROWS} rows: split it by day or week`);
    return null;
  };
  const text = lines.slice(from).join('\n').trimEnd();
  if (text.split('\n').length > 20 * MAX_IMPORT_ROWS)
    throw new Fault(
      'too-large',
      `A file has at most ${20 * MAX_IMPORT_ROWS} lines: delete the empty rows below the schedule`,
    );
  try {
    parse(text, {
      delimiter,
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: true,
      ltrim: delimiter !== '\t',
      on_record: take,
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new Fault(
      'unreadable',
      `The row on line ${line} has a quotation mark that is not closed where its cell ends`,
    );
  }
  return rows;
}

/**
 * Full-width forms and curly apostrophes are undone, since a camera would spell the same name without them. `="007"`
 * and `'007` are how people keep a spreadsheet from reading text as a number.
 */
function clean(cell: string): string {
  return cell
    .replace(/[\u200B\u200E\u200F\u2060]/g, '')
    .replace(/[\uFF01-\uFF5E]/g, (wide) => wide.normalize('NFKC'))
    .replace(/[‘’]/g, "'")
    .replace(/[^\S\n]+/g, ' ')
    .trim()
    .replace(/^=?"([^"]*)"$/, '$1')
    .replace(/^'(?=\d)/, '');
}
