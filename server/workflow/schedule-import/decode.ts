/** The text of a file, in whatever encoding a spreadsheet saved it. */
import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { CODE_PAGES, type CodePage, type ImportQuestion } from '../../contract/schedule-import.js';
import { Fault } from '../../errors.js';

export interface Decoded {
  text: string;
  encoding: string;
  /** With one, `text` is only a guess. */
  question?: ImportQuestion;
}

const SAVE_AS = 'In the spreadsheet, choose Save As and then CSV UTF-8';
const OTHER_FORMATS: [start: RegExp, what: string][] = [
  [/^504b0304/, 'a workbook (.xlsx or .ods) or a ZIP archive'],
  [/^d0cf11e0/, 'an Excel workbook (.xls)'],
  [/^25504446/, 'a PDF document'],
  [/^1f8b/, 'a compressed file'],
];
/** Byte-order marks, and then the zero bytes that give away UTF-16 without one. */
const UNICODE: [start: RegExp, encoding: string][] = [
  [/^efbbbf/, 'utf-8'],
  [/^fffe0000/, 'utf-32le'],
  [/^0000feff/, 'utf-32be'],
  [/^(fffe|..00..00)/, 'utf-16le'],
  [/^(feff|00..00..)/, 'utf-16be'],
];
const LATIN_PAGES = ['windows-1252', 'windows-1250', 'windows-1254', 'windows-1257'];

export function decodeFile(bytes: Buffer, codePage?: CodePage): Decoded {
  const start = bytes.toString('hex', 0, 4);
  const format = OTHER_FORMATS.find(([pattern]) => pattern.test(start));
  if (format) throw new Fault('unsupported', `This is ${format[1]}, not a CSV file. ${SAVE_AS}`);
  const known = UNICODE.find(([pattern]) => pattern.test(start))?.[1] ?? (isUtf8(bytes) ? 'utf-8' : codePage);
  const encoding = known ?? 'windows-1252';
  // DOS ends a file with Ctrl-Z, and files that were joined keep a byte-order mark each.
  const text = iconv
    .decode(bytes, encoding)
    .replace(/\p{Cc}{1,64}$/u, '')
    .replaceAll('\uFEFF', '')
    .replace(/\r+\n?/g, '\n')
    .normalize('NFC');
  if (text.includes('\0') || /^\s*<[?!a-z]/i.test(text))
    throw new Fault('unsupported', `This is not a CSV file. ${SAVE_AS}`);
  return { text, encoding, question: known ? undefined : doubtAbout(bytes) };
}

/** A file does not say which code page it is in. Accents that every Latin one spells alike leave no doubt. */
function doubtAbout(bytes: Buffer): ImportQuestion | undefined {
  const raw = bytes.toString('latin1');
  const differs = (byte: string): boolean =>
    new Set(LATIN_PAGES.map((page) => iconv.decode(Buffer.from(byte, 'latin1'), page))).size > 1;
  const doubtful = [...new Set(raw.match(/[\xa0-\xff]/g))].filter(differs).join('');
  // Mac and DOS pages have their letters below A0, and other scripts fill whole words with high bytes.
  const at = raw.search(new RegExp(`[\\x80-\\x9f${doubtful}]|[\\xc0-\\xff]{3}`));
  if (at < 0) return undefined;
  const before = raw
    .slice(Math.max(0, at - 30), at)
    .split(/[,;\t"\r\n]/)
    .at(-1)!;
  const sample = Buffer.from(before + raw.slice(at, at + 30).split(/[,;\t"\r\n]/)[0]!, 'latin1');
  const choices = Object.entries(CODE_PAGES).map(([value, languages]) => ({
    value,
    label: `${iconv.decode(sample, value)} (${languages})`,
  }));
  const line = raw.slice(0, at).split(/\r\n?|\n/).length;
  return {
    option: 'encoding',
    message: `The file is not in Unicode. Which spelling on line ${line} is right?`,
    choices,
  };
}
