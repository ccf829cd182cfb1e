/** MSH-18: the character set of a message (HL7 table 0211). */
import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { charsetFor } from '../dicom/charset/index.js';

export interface Codec {
  decode(bytes: Buffer): string;
  encode(text: string): Buffer;
}

export interface Reading {
  codec: Codec;
  /** `unknown` is a set that we cannot read, and `not-utf8` a false claim to UTF-8. Both are read as Latin-1. */
  doubt?: 'unknown' | 'not-utf8';
}

export const UTF8 = codePage('utf8');
/** What senders call Latin-1 is nearly always its Windows superset. */
const LATIN_1 = codePage('windows-1252');

/** By name, in capitals and without punctuation. */
const SETS: [RegExp, (match: RegExpExecArray) => Codec][] = [
  [/ISOIR(87|159)|JISX02(08|12)|2022JP/, japanese],
  [/^(?:ISO)?8859([2-9]|1[3-6])$/, ([, part]) => codePage(`iso-8859-${part}`)],
  [/^(?:WINDOWS|CP)(125[0-8])$/, ([, page]) => codePage(`windows-${page}`)],
  [/^GB(18030|2312|K)/, () => codePage('gb18030')],
  [/^(KSX1001|EUCKR)$/, () => codePage('euc-kr')],
  [/^BIG5$/, () => codePage('big5')],
  [/^(ISOIR14|SHIFTJIS)$/, () => codePage('shift_jis')],
];
const CLAIMS_UTF8 = /^(UNICODE|(UNICODE)?UTF8|ISOIR192)$/;
const CLAIMS_LATIN_1 = /^((US)?ASCII|ISOIR(6|100)|(ISO)?88591|LATIN1|)$/;

/** It works on bytes, since the second byte of an East Asian character can look like a delimiter. */
export function readingOf(bytes: Buffer): Reading {
  const header = /MSH(.)[^\r\n]*/.exec(bytes.toString('latin1', 0, 4096));
  const declared = (header?.[0].split(header[1]!)[17] ?? '').toUpperCase().replace(/[^A-Z\d]/g, '');
  for (const [name, codecOf] of SETS) {
    const match = name.exec(declared);
    if (match) return { codec: codecOf(match) };
  }
  if (CLAIMS_UTF8.test(declared)) return isUtf8(bytes) ? { codec: UTF8 } : { codec: LATIN_1, doubt: 'not-utf8' };
  // Latin-1 text is hardly ever valid UTF-8 by chance, and gateways convert a message without relabelling it.
  if (!isAscii(bytes) && isUtf8(bytes)) return { codec: UTF8 };
  return { codec: LATIN_1, doubt: isAscii(bytes) || CLAIMS_LATIN_1.test(declared) ? undefined : 'unknown' };
}

function codePage(name: string): Codec {
  return { decode: (bytes) => iconv.decode(bytes, name), encode: (text) => iconv.encode(text, name) };
}

function japanese(): Codec {
  const charset = charsetFor(['', 'ISO 2022 IR 87', 'ISO 2022 IR 159']);
  return {
    decode: (bytes) => charset.decode(bytes, 'UT'),
    encode: (text) => charset.encode(text, 'UT') ?? iconv.encode(text, 'ascii'),
  };
}
