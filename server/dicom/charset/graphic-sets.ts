/** The graphic character sets of PS3.3 Tables C.12-2 to C.12-4, with the ISO 2022 escapes that designate them. */
import iconv from 'iconv-lite';

/** A code is one byte, or two bytes read as a big-endian number. */
export interface GraphicSet {
  /** G0 has the bytes below 0x80, G1 those above. */
  readonly element: 'g0' | 'g1';
  /** What follows ESC. */
  readonly escape: string;
  /** Whether this byte starts a two-byte code. */
  isLead(byte: number): boolean;
  /** Also reads what vendors added to the set. */
  characterOf(code: number): string | undefined;
  /** Gives registered codes only. */
  codeOf(character: string): number | undefined;
}

interface Definition extends Pick<GraphicSet, 'element' | 'escape'> {
  isLead?: (byte: number) => boolean;
  read: (code: number) => string;
  isRegistered?: (code: number) => boolean;
}

export const REPLACEMENT = '\uFFFD';

export const ASCII = define({ element: 'g0', escape: '(B', read: (code) => String.fromCharCode(code) });

/** JIS X 0201 differs from ASCII in two places. */
export const ROMAJI = define({
  element: 'g0',
  escape: '(J',
  read: (code) => (code === 0x5c ? '¥' : code === 0x7e ? '‾' : String.fromCharCode(code)),
});

/** Devices that declare JIS X 0201 often write Shift JIS, which extends it. */
export const KATAKANA = define({
  element: 'g1',
  escape: ')I',
  isLead: (byte) => within(byte, 0x81, 0x9f) || within(byte, 0xe0, 0xfc),
  read: (code) => convert(code, 'shift_jis'),
  isRegistered: (code) => within(code, 0xa1, 0xdf),
});

// Where a Windows code page only adds to the registered set, it is read in its place.
export const LATIN_1 = rightHalf('-A', 'windows-1252');
export const LATIN_2 = rightHalf('-B', 'iso-8859-2');
export const LATIN_3 = rightHalf('-C', 'iso-8859-3');
export const LATIN_4 = rightHalf('-D', 'iso-8859-4');
export const LATIN_5 = rightHalf('-M', 'windows-1254');
export const LATIN_9 = rightHalf('-b', 'iso-8859-15');
export const CYRILLIC = rightHalf('-L', 'iso-8859-5');
export const ARABIC = rightHalf('-G', 'iso-8859-6');
export const GREEK = rightHalf('-F', 'iso-8859-7');
export const HEBREW = rightHalf('-H', 'iso-8859-8');
export const THAI = rightHalf('-T', 'windows-874', 0xa1);

/** iconv-lite follows Windows for these six codes; JIS X 0208 itself names other characters. */
const JIS_SYMBOLS: Record<number, string> = {
  0x2141: '\u301C',
  0x2142: '\u2016',
  0x215d: '\u2212',
  0x2171: '\u00A2',
  0x2172: '\u00A3',
  0x224c: '\u00AC',
};

export const JIS_X_0208 = define({
  element: 'g0',
  escape: '$B',
  isLead: (byte) => within(byte, 0x21, 0x7e),
  read: (code) => JIS_SYMBOLS[code] ?? convert(code | 0x8080, 'euc-jp'),
  // Row 13 and the rows after 84 are NEC's and IBM's.
  isRegistered: (code) => code >> 8 !== 0x2d && code >> 8 <= 0x74,
});

export const JIS_X_0212 = define({
  element: 'g0',
  escape: '$(D',
  isLead: (byte) => within(byte, 0x21, 0x7e),
  read: (code) => convert(code | 0x8f8080, 'euc-jp'),
});

export const KS_X_1001 = define({
  element: 'g1',
  escape: '$)C',
  isLead: (byte) => within(byte, 0x81, 0xfe),
  read: (code) => convert(code, 'cp949'),
  isRegistered: isEucCode,
});

/** The codes that GBK put in the gaps of GB 2312. */
const GBK_SYMBOLS = [
  [0xa2a1, 0xa2b0],
  [0xa2e3, 0xa2e4],
  [0xa6d9, 0xa6fe],
  [0xa8bb, 0xa8c4],
] as const;

export const GB_2312 = define({
  element: 'g1',
  escape: '$)A',
  isLead: (byte) => within(byte, 0x81, 0xfe),
  read: (code) => convert(code, 'cp936'),
  isRegistered: (code) => isEucCode(code) && !GBK_SYMBOLS.some(([first, last]) => within(code, first, last)),
});

/** The tables are built on first use: most archives never meet the large ones. */
function define(definition: Definition): GraphicSet {
  let tables: ReturnType<typeof tabulate> | undefined;
  return {
    element: definition.element,
    escape: definition.escape,
    isLead: definition.isLead ?? (() => false),
    characterOf: (code) => (tables ??= tabulate(definition)).characters.get(code),
    codeOf: (character) => (tables ??= tabulate(definition)).codes.get(character),
  };
}

function tabulate(definition: Definition): { characters: Map<number, string>; codes: Map<string, number> } {
  const characters = new Map<number, string>();
  const codes = new Map<string, number>();
  for (const code of possibleCodes(definition)) {
    const character = definition.read(code);
    if (character.length !== 1 || character === REPLACEMENT) continue;
    characters.set(code, character);
    if (definition.isRegistered?.(code) ?? true) codes.set(character, code);
  }
  return { characters, codes };
}

function* possibleCodes({ element, isLead }: Definition): Generator<number> {
  const [first, last] = element === 'g0' ? [0x21, 0x7e] : [0x80, 0xff];
  for (let byte = first; byte <= last; byte++) {
    if (!isLead?.(byte)) yield byte;
    else for (let trail = 0x21; trail <= last; trail++) yield (byte << 8) | trail;
  }
}

function rightHalf(escape: string, encoding: string, firstCode = 0xa0): GraphicSet {
  return define({
    element: 'g1',
    escape,
    read: (code) => convert(code, encoding),
    isRegistered: (code) => code >= firstCode,
  });
}

function convert(code: number, encoding: string): string {
  return iconv.decode(Buffer.from(code.toString(16), 'hex'), encoding);
}

function isEucCode(code: number): boolean {
  return code >> 8 >= 0xa1 && (code & 0xff) >= 0xa1;
}

function within(value: number, first: number, last: number): boolean {
  return value >= first && value <= last;
}
