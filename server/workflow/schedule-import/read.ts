/** From the bytes of a file to its rows. It needs no database. */
import type { ImportOptions, ImportReport } from '../../contract/schedule-import.js';
import { Fault } from '../../errors.js';
import { labelOf } from './columns.js';
import { decodeFile } from './decode.js';
import { settleDates } from './questions.js';
import { readRow, type Entry } from './row.js';
import { readTable } from './table.js';

export interface ScheduleFile extends Omit<ImportReport, 'rows' | 'counts'> {
  entries: Entry[];
}

export function readSchedule(bytes: Buffer, options: ImportOptions): ScheduleFile {
  const { text, encoding, question } = decodeFile(bytes, options.encoding);
  // Even the headers may be misspelt until the encoding is known.
  if (question) return { encoding, separator: '', columns: [], questions: [question], entries: [] };
  const table = readTable(text);
  if (table.rows.length === 0) throw new Fault('invalid', 'The file has a header, but no rows below it');
  const { order, questions } = settleDates(table, options);
  const rules = { order, day: options.date?.replaceAll('-', '') };
  return {
    encoding,
    separator: table.separator,
    columns: table.columns
      .filter(({ header }) => header)
      .map(({ header, meaning }) => ({ header, meaning: meaning ? labelOf(meaning) : null })),
    questions,
    entries: questions.length > 0 ? [] : table.rows.map((row) => readRow(table.columns, row, rules)),
  };
}
