/**
 * The import of a schedule from CSV, for technologists. Both routes take the file's bytes, undecoded, as the body, and
 * `ImportOptions` as the query, and answer an `ImportReport`:
 *
 * - `POST /api/schedule-import/preview` changes nothing.
 * - `POST /api/schedule-import` adds the rows that are `new`. It fails while the report would hold a question.
 *
 * A file that cannot be read as a schedule at all fails with a message that names the cause.
 */
import { z } from 'zod';

export const MAX_IMPORT_BYTES = 4 * 1024 * 1024;
export const MAX_IMPORT_ROWS = 2000;

/** Code pages for a file that is not Unicode, with the languages that they serve. */
export const CODE_PAGES = {
  'windows-1252': 'Western European',
  'windows-1250': 'Central European',
  'windows-1251': 'Cyrillic',
  'windows-1253': 'Greek',
  'windows-1254': 'Turkish',
  'windows-1255': 'Hebrew',
  'windows-1256': 'Arabic',
  'windows-1257': 'Baltic',
  macintosh: 'Western European (Mac)',
  cp850: 'Western European (DOS)',
  shift_jis: 'Japanese',
  gb18030: 'Simplified Chinese',
  big5: 'Traditional Chinese',
  'euc-kr': 'Korean',
} as const;
export type CodePage = keyof typeof CODE_PAGES;

export const ImportOptions = z.object({
  /** How to read 01/02/2027. */
  dateOrder: z.enum(['day-first', 'month-first']).optional(),
  /** Unicode is recognised, and ignores this. */
  encoding: z.enum(Object.keys(CODE_PAGES) as [CodePage, ...CodePage[]]).optional(),
  /** The day of the rows that name none, as YYYY-MM-DD. */
  date: z.iso.date().optional(),
});
export type ImportOptions = z.infer<typeof ImportOptions>;

/** Something that the file leaves open. Ask it, and call again with `option` set to the answer. */
export const ImportQuestion = z.object({
  option: ImportOptions.keyof(),
  /** Names the line and the value. */
  message: z.string(),
  /** The labels show the value as each choice reads it. There are none for `date`, which takes any day. */
  choices: z.array(z.object({ value: z.string(), label: z.string() })),
});
export type ImportQuestion = z.infer<typeof ImportQuestion>;

/** A row as we read it. Text that is absent or unreadable is empty. Dates and names are spelled as in DICOM. */
export const ImportRow = z.object({
  /** Where the row starts in the file, counted from 1. */
  line: z.number(),
  /** `new` is added by an import; `known` is on the schedule already; `refused` has problems. */
  result: z.enum(['new', 'known', 'refused']),
  patient: z.object({ id: z.string(), name: z.string(), birthDate: z.string(), sex: z.string() }),
  /** YYYYMMDD */
  date: z.string(),
  /** HHMMSS */
  time: z.string(),
  procedure: z.string(),
  modality: z.string(),
  station: z.string(),
  accession: z.string(),
  weightKg: z.number().nullable(),
  heightM: z.number().nullable(),
  /** Why it is refused. `column` is the header as the file spells it, or empty for the row as a whole. */
  problems: z.array(z.object({ column: z.string(), message: z.string() })),
  /** What was left out or shortened, which does not stop the row. */
  warnings: z.array(z.string()),
  /** The order that it matches or became. Null for a `new` row in a preview. */
  orderId: z.number().nullable(),
});
export type ImportRow = z.infer<typeof ImportRow>;

export const ImportReport = z.object({
  /** As in `utf-8` or `windows-1252`. */
  encoding: z.string(),
  separator: z.string(),
  /** Each header, and what we take it for, in words such as `Birth date`. Null for a column that is ignored. */
  columns: z.array(z.object({ header: z.string(), meaning: z.string().nullable() })),
  /** While there is one, `rows` is empty and nothing can be imported. */
  questions: z.array(ImportQuestion),
  rows: z.array(ImportRow),
  counts: z.object({ new: z.number(), known: z.number(), refused: z.number() }),
});
export type ImportReport = z.infer<typeof ImportReport>;
