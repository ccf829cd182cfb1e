import { describe, expect, it } from 'vitest';
import { charsetFor, isKnownCharset, UTF8 } from '../../server/dicom/charset/index.js';
import type { Vr } from '../../server/dicom/vr.js';

/** Each character of `bytes` is one byte. */
type Case = [title: string, terms: string, vr: Vr, text: string, bytes: string];

const decode = (terms: string, vr: Vr, bytes: string): string =>
  charsetFor(terms.split('\\')).decode(Buffer.from(bytes, 'latin1'), vr);
const encode = (terms: string, vr: Vr, text: string): string | undefined =>
  charsetFor(terms.split('\\')).encode(text, vr)?.toString('latin1');

const JAPANESE = '\\ISO 2022 IR 87';
const KOREAN = '\\ISO 2022 IR 149';
const CHINESE = '\\ISO 2022 IR 58';

// prettier-ignore
const ANNEXES: Case[] = [
  ['H.3.1', JAPANESE, 'PN', 'Yamada^Tarou=山田^太郎=やまだ^たろう',
    'Yamada^Tarou=\x1b$B;3ED\x1b(B^\x1b$BB@O:\x1b(B=\x1b$B$d$^$@\x1b(B^\x1b$B$?$m$&\x1b(B'],
  ['H.3.2', 'ISO 2022 IR 13\\ISO 2022 IR 87', 'PN', 'ﾔﾏﾀﾞ^ﾀﾛｳ=山田^太郎=やまだ^たろう',
    '\xd4\xcf\xc0\xde^\xc0\xdb\xb3=\x1b$B;3ED\x1b(J^\x1b$BB@O:\x1b(J=\x1b$B$d$^$@\x1b(J^\x1b$B$?$m$&\x1b(J'],
  ['I.2', KOREAN, 'PN', 'Hong^Gildong=洪^吉洞=홍^길동',
    'Hong^Gildong=\x1b$)C\xfb\xf3^\x1b$)C\xd1\xce\xd4\xd7=\x1b$)C\xc8\xab^\x1b$)C\xb1\xe6\xb5\xbf'],
  ['I.3', KOREAN, 'LT', 'First 한글.\r\nSecond 한글, too.\r\nThird',
    '\x1b$)CFirst \xc7\xd1\xb1\xdb.\r\n\x1b$)CSecond \xc7\xd1\xb1\xdb, too.\r\nThird'],
  ['J.1', 'ISO_IR 192', 'PN', 'Wang^XiaoDong=王^小東=', 'Wang^XiaoDong=\xe7\x8e\x8b^\xe5\xb0\x8f\xe6\x9d\xb1='],
  ['J.2', 'ISO_IR 192', 'LT', 'First中文.\r\nSecond', 'First\xe4\xb8\xad\xe6\x96\x87.\r\nSecond'],
  ['J.3', 'GB18030', 'PN', 'Wang^XiaoDong=王^小东=', 'Wang^XiaoDong=\xcd\xf5^\xd0\xa1\xb6\xab='],
  ['J.4', 'GB18030', 'LT', 'First中文.\r\nSecond', 'First\xd6\xd0\xce\xc4.\r\nSecond'],
  ['K.2', CHINESE, 'PN', 'Zhang^XiaoDong=张^小东=', 'Zhang^XiaoDong=\x1b$)A\xd5\xc5^\x1b$)A\xd0\xa1\xb6\xab='],
  ['K.3', CHINESE, 'LT', '1.第一行。\r\n2.第二行。\r\n',
    '1.\x1b$)A\xb5\xda\xd2\xbb\xd0\xd0\xa1\xa3\r\n2.\x1b$)A\xb5\xda\xb6\xfe\xd0\xd0\xa1\xa3\r\n'],
];

// prettier-ignore
const RULES: Case[] = [
  ['delimiter bytes inside JIS X 0208 codes', JAPANESE, 'PN', 'ぼまそ\\A', '\x1b$B$\\$^$=\x1b(B\\A'],
  ['delimiter bytes inside GBK codes', 'GBK', 'PN', '乗^乛', '\x81\\^\x81^'],
  ['a four-byte GB 18030 code', 'GB18030', 'LO', '𠀀', '\x95\x32\x82\x36'],
  ['JIS X 0212', `${JAPANESE}\\ISO 2022 IR 159`, 'PN', '森鷗外', '\x1b$B?9\x1b$(Dl?\x1b$B30\x1b(B'],
  ['a space between kanji', JAPANESE, 'LO', '山 田', '\x1b$B;3\x1b(B \x1b$BED\x1b(B'],
  ['katakana after kanji', 'ISO 2022 IR 13\\ISO 2022 IR 87', 'LO', '山ﾀ', '\x1b$B;3\x1b(J\xc0'],
  ['the G1 of value 1 restored', 'ISO 2022 IR 100\\ISO 2022 IR 144', 'PN', 'Жé^Ж', '\x1b-L\xb6\x1b-A\xe9^\x1b-L\xb6\x1b-A'],
  ['a caret outside a name', '\\ISO 2022 IR 144', 'LO', 'Ж^Ж\\Ж', '\x1b-L\xb6^\xb6\\\x1b-L\xb6'],
  ['a backslash in one long text', '\\ISO 2022 IR 144', 'LT', 'Ж\\Ж\tЖ', '\x1b-L\xb6\\\xb6\t\x1b-L\xb6'],
  ['0x5C as the delimiter in JIS X 0201', 'ISO_IR 13', 'LO', 'A\\B', 'A\\B'],
  ['0x5C as the yen sign in JIS X 0201', 'ISO_IR 13', 'LT', '¥5‾', '\\5~'],
  ['ASCII in a VR that ignores the character set', 'ISO_IR 13', 'UR', '/~a', '/~a'],
  ['Latin-9', 'ISO 2022 IR 6\\ISO 2022 IR 203', 'LO', '5€', '5\x1b-b\xa4'],
];

describe.each([
  ['the encodings shown in PS3.5', ANNEXES],
  ['the rules of PS3.5 6.1.2', RULES],
])('%s', (_, cases) => {
  it.each(cases)('%s', (_title, terms, vr, text, bytes) => {
    expect(decode(terms, vr, bytes)).toBe(text);
    expect(encode(terms, vr, text)).toBe(bytes);
  });
});

describe('reading is tolerant', () => {
  it.each<Case>([
    ['padding stays', JAPANESE, 'LO', '山 \0', '\x1b$B;3 \0'],
    ['undeclared UTF-8', '', 'PN', 'Müller', 'M\xc3\xbcller'],
    ['undeclared Windows-1252', '', 'PN', 'Müller’s', 'M\xfcller\x92s'],
    ['an unknown set', 'KOI8', 'PN', 'Müller', 'M\xfcller'],
    ['UTF-8 under a set with no high bytes', JAPANESE, 'PN', '山', '\xe5\xb1\xb1'],
    ['a declared set is not second-guessed', 'ISO_IR 100', 'LO', 'Ã¼', '\xc3\xbc'],
    ['Windows-1252 declared as Latin-1', 'ISO_IR 100', 'LO', '€', '\x80'],
    ['Latin-1 declared as UTF-8', 'ISO_IR 192', 'PN', 'René', 'Ren\xe9'],
    ['ISO 2022 declared as UTF-8', 'ISO_IR 192', 'PN', '山', '\x1b$B;3\x1b(B'],
    ['UTF-8 cut in a character', 'ISO_IR 192', 'PN', '王\uFFFD', '\xe7\x8e\x8b\xe5\xb0'],
    ['undeclared escapes', 'ISO_IR 100', 'PN', 'é=山=홍', '\xe9=\x1b$B;3\x1b(B=\x1b$)C\xc8\xab'],
    ['undeclared escapes in a long value', '', 'UT', `${'a'.repeat(200)}山`, `${'a'.repeat(200)}\x1b$B;3`],
    ['a missing escape', KOREAN, 'PN', '홍^길', '\xc8\xab^\xb1\xe6'],
    ['an escape that is not repeated', '', 'PN', '홍^길', '\x1b$)C\xc8\xab^\xb1\xe6'],
    ['no switch back before a delimiter', 'ISO 2022 IR 100\\ISO 2022 IR 144', 'LO', 'Ж\\é', '\x1b-L\xb6\\\xe9'],
    ['no switch back before a new line', JAPANESE, 'LT', '山\r\n;3', '\x1b$B;3\r\n;3'],
    ['half a character before an escape', JAPANESE, 'PN', '\uFFFD^A', '\x1b$B;\x1b(B^A'],
    ['half a character before a delimiter', KOREAN, 'LO', '\uFFFD\\A', '\x1b$)C\xc8\\A'],
    ['the escapes of mail software', JAPANESE, 'PN', '山ﾀ', '\x1b$@;3\x1b(I@\x1b(B'],
    ["IBM's kanji", JAPANESE, 'PN', '髙', '\x1b$B|b\x1b(B'],
    ['Shift JIS declared as JIS X 0201', 'ISO_IR 13', 'PN', '能^ﾀ', '\x94\\^\xc0'],
    ['an escape that means nothing', '', 'LT', '\x1b[0m', '\x1b[0m'],
  ])('%s', (_title, terms, vr, text, bytes) => {
    expect(decode(terms, vr, bytes)).toBe(text);
  });
});

describe('writing is strict', () => {
  it.each<[terms: string, vr: Vr, text: string]>([
    ['', 'PN', 'é'],
    ['KOI8', 'PN', 'é'],
    ['ISO_IR 100', 'PN', 'Ж'],
    ['ISO_IR 100', 'PN', '€'],
    ['ISO_IR 100', 'LT', '\x1b$B'],
    ['ISO_IR 13', 'LO', '¥'],
    ['ISO_IR 13', 'LO', '山'],
    ['ISO_IR 13', 'LT', '\\'],
    [JAPANESE, 'PN', '髙'],
    [JAPANESE, 'PN', '鷗'],
    [KOREAN, 'PN', '똠'],
    [CHINESE, 'PN', '乗'],
    ['GBK', 'PN', '한'],
  ])('"%s" has no %s value %j', (terms, vr, text) => {
    expect(encode(terms, vr, text)).toBeUndefined();
  });
});

describe('terms', () => {
  it.each([
    [[], []],
    [[''], []],
    [['ISO_IR 6'], []],
    [['ISO IR 100'], ['ISO_IR 100']],
    [['iso_ir100 \0'], ['ISO_IR 100']],
    [['ISO-8859-15'], ['ISO_IR 203']],
    [['utf-8'], ['ISO_IR 192']],
    [['', 'ISO_IR 192'], ['ISO_IR 192']],
    [['ISO 2022 GBK'], ['GBK']],
    [['ISO 2022 IR 100'], ['ISO 2022 IR 100']],
    [['ISO 2022 IR 87'], ['', 'ISO 2022 IR 87']],
    [['\\ISO 2022 IR 87'], ['', 'ISO 2022 IR 87']],
    [
      ['ISO 2022 IR 6', 'ISO_2022_IR_87'],
      ['ISO 2022 IR 6', 'ISO 2022 IR 87'],
    ],
    [
      ['ISO_IR 100', 'ISO 2022 IR 87'],
      ['ISO 2022 IR 100', 'ISO 2022 IR 87'],
    ],
  ])('%j is known as %j', (given, spelt) => {
    expect(isKnownCharset(given)).toBe(true);
    expect(charsetFor(given).terms).toEqual(spelt);
  });

  it.each([[['ISO_IR 999']], [['ISO_IR']], [['constructor']], [['ISO_IR 100', 'KOI8']]])('%j is unknown', (given) => {
    expect(isKnownCharset(given)).toBe(false);
    expect(charsetFor(given).terms).toEqual(given);
  });

  it('uses the known sets among unknown ones', () => {
    expect(decode('ISO_IR 144\\KOI8', 'LO', '\xb6')).toBe('Ж');
  });

  it('remembers a limited number of sets', () => {
    const latin = charsetFor(['ISO_IR 100']);
    expect(charsetFor(['ISO_IR 100'])).toBe(latin);
    for (let n = 0; n < 1000; n++) charsetFor([`UNKNOWN ${n}`]);
    expect(charsetFor(['ISO_IR 100'])).not.toBe(latin);
    expect(charsetFor(['ISO_IR 192'])).toBe(UTF8);
  });
});
