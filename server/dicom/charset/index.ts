/** Specific Character Set: text to bytes and back, strict when writing and tolerant when reading. */
import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { VR, type Vr } from '../vr.js';
import { ASCII } from './graphic-sets.js';
import { decodeIso2022, encodeIso2022, ESC, hasDesignation } from './iso2022.js';
import { parseTerms, type Repertoire, type StandAlone } from './terms.js';

export interface Charset {
  /** The values to write in Specific Character Set: misspelt terms are corrected, unknown ones kept. */
  readonly terms: readonly string[];
  /** A whole element value, with its delimiters and padding. Never throws: a bad code becomes U+FFFD. */
  decode(bytes: Buffer, vr: Vr): string;
  /** Without padding. Undefined when the set cannot hold the text, which never happens with UTF-8. */
  encode(text: string, vr: Vr): Buffer | undefined;
}

type Codec = Omit<Charset, 'terms'>;

const DEFAULT_REPERTOIRE: Repertoire = { g0: ASCII, g1: undefined, sets: [ASCII] };
const PRINTABLE_ASCII = /^[ -~]*$/;

const STAND_ALONE: Record<StandAlone, Codec> = {
  'ISO_IR 192': { decode: decodeUtf8, encode: (text) => Buffer.from(text, 'utf8') },
  GB18030: chinese('gb18030'),
  GBK: chinese('cp936'),
};

/** The keys come from the network, so both their number and their length are limited. */
const CACHE_SIZE = 64;
const LONGEST_KEY = 256;
const cache = new Map<string, Charset>();

export const UTF8: Charset = { terms: ['ISO_IR 192'], ...STAND_ALONE['ISO_IR 192'] };

/** `terms` are the values of Specific Character Set: '' for an empty first value, none when it is absent. */
export function charsetFor(terms: readonly string[]): Charset {
  const key = terms.join('\\');
  const cached = cache.get(key);
  if (cached) return cached;
  const charset = build(key);
  if (cache.size >= CACHE_SIZE) cache.clear();
  if (key.length <= LONGEST_KEY) cache.set(key, charset);
  return charset;
}

export function isKnownCharset(terms: readonly string[]): boolean {
  return parseTerms(terms.join('\\').split('\\')).known;
}

function build(value: string): Charset {
  const { terms, known, encoding } = parseTerms(value.split('\\'));
  if (known && encoding === 'ISO_IR 192') return UTF8;
  return { terms, ...(typeof encoding === 'string' ? STAND_ALONE[encoding] : graphic(encoding)) };
}

function graphic(repertoire: Repertoire): Codec {
  const declaresG1 = repertoire.sets.some((set) => set.element === 'g1');
  const startsInAscii = (vr: Vr): boolean => repertoire.g0 === ASCII || VR[vr].kind === 'ascii';
  return {
    decode(bytes, vr) {
      if (isPlain(bytes) && startsInAscii(vr)) return bytes.toString('latin1');
      if (!declaresG1 && !isAscii(bytes) && isUtf8(bytes)) return bytes.toString('utf8');
      return decodeIso2022(bytes, vr, repertoire);
    },
    encode(text, vr) {
      if (startsInAscii(vr) && PRINTABLE_ASCII.test(text)) return Buffer.from(text, 'latin1');
      return encodeIso2022(text, vr, repertoire);
    },
  };
}

/** Gateways relabel text as UTF-8 without converting it, and devices cut values in the middle of a character. */
function decodeUtf8(bytes: Buffer, vr: Vr): string {
  if (isPlain(bytes)) return bytes.toString('latin1');
  const text = bytes.toString('utf8');
  const valid = isUtf8(bytes);
  const mislabelled = hasDesignation(bytes) ? !valid || isAscii(bytes) : !valid && !/[\x80-\uFFFC]/.test(text);
  return mislabelled ? decodeIso2022(bytes, vr, DEFAULT_REPERTOIRE) : text;
}

/** GB 18030 contains GBK, so it reads both. GBK is written as code page 936: iconv-lite's `gbk` has later additions. */
function chinese(encoding: 'gb18030' | 'cp936'): Codec {
  return {
    decode: (bytes) => (isPlain(bytes) ? bytes.toString('latin1') : iconv.decode(bytes, 'gb18030')),
    encode(text) {
      if (PRINTABLE_ASCII.test(text)) return Buffer.from(text, 'latin1');
      // iconv-lite writes '?' for a character that the set lacks.
      const bytes = iconv.encode(text, encoding);
      return iconv.decode(bytes, 'gb18030') === text ? bytes : undefined;
    },
  };
}

/** ASCII without escapes. Most values are so short that a loop beats two native calls. */
function isPlain(bytes: Buffer): boolean {
  if (bytes.length > 128) return isAscii(bytes) && !bytes.includes(ESC);
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at]!;
    if (byte >= 0x80 || byte === ESC) return false;
  }
  return true;
}
