import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { charsetFor, type Charset } from '../../server/dicom/charset/index.js';
import type { Vr } from '../../server/dicom/vr.js';
import { needs, run, tempDir } from '../support/tools.js';

const SEED = 2022;
const TEXT_VRS: Vr[] = ['LO', 'LT', 'PN', 'SH', 'ST', 'UC', 'UT'];

/** The size is the number of registered characters outside ASCII. */
const SINGLE_BYTE = [
  { ir: 100, iconv: 'ISO-8859-1', size: 96 },
  { ir: 101, iconv: 'ISO-8859-2', size: 96 },
  { ir: 109, iconv: 'ISO-8859-3', size: 89 },
  { ir: 110, iconv: 'ISO-8859-4', size: 96 },
  { ir: 144, iconv: 'ISO-8859-5', size: 96 },
  { ir: 127, iconv: 'ISO-8859-6', size: 51 },
  { ir: 126, iconv: 'ISO-8859-7', size: 93 },
  { ir: 138, iconv: 'ISO-8859-8', size: 60 },
  { ir: 148, iconv: 'ISO-8859-9', size: 96 },
  { ir: 203, iconv: 'ISO-8859-15', size: 96 },
  { ir: 13, iconv: 'SHIFT_JIS', size: 64 },
  { ir: 166, iconv: 'TIS-620', size: 87 },
];
const MULTI_BYTE = [
  { ir: 87, iconv: 'ISO-2022-JP', size: 6879 },
  { ir: 159, iconv: 'ISO-2022-JP-2', size: 6067 },
  { ir: 149, iconv: 'EUC-KR', size: 8226 },
  { ir: 58, iconv: 'GBK', size: 7445 },
];
const EXTENSIONS = [...SINGLE_BYTE, ...MULTI_BYTE].map(({ ir }) => `ISO 2022 IR ${ir}`);
const DECLARATIONS = [
  ...SINGLE_BYTE.flatMap(({ ir }) => [[`ISO_IR ${ir}`], [`ISO 2022 IR ${ir}`]]),
  ...EXTENSIONS.map((term) => ['', term]),
  ['ISO_IR 192'],
  ['GB18030'],
  ['GBK'],
];

const repertoires = new Map<string, string[]>();

/** The characters from U+00A0 to U+FFFC that a value of any text VR can hold. */
function repertoireOf(terms: string[]): string[] {
  const key = terms.join('\\');
  if (!repertoires.has(key)) {
    const charset = charsetFor(terms);
    const all = Array.from({ length: 0xfffd - 0xa0 }, (_, index) => String.fromCharCode(0xa0 + index));
    repertoires.set(
      key,
      all.filter((character) => !/\p{Surrogate}/u.test(character) && charset.encode(character, 'LO')),
    );
  }
  return repertoires.get(key)!;
}

function textOf(alphabets: string[][], ascii = 'Az09 .^=\r\n\t\f'): fc.Arbitrary<string> {
  const letters = [[...ascii], ...alphabets].map((alphabet) =>
    fc.nat(alphabet.length - 1).map((index) => alphabet[index]!),
  );
  return fc.string({ unit: fc.oneof(...letters), maxLength: 30 });
}

function expectRoundTrip(charset: Charset, text: string, vr: Vr): void {
  // JIS X 0201 has no backslash, so it appears only as a delimiter.
  const value = ['LT', 'ST', 'UT'].includes(vr) ? text : `${text}\\${text}`;
  const bytes = charset.encode(value, vr);
  expect(bytes && charset.decode(bytes, vr)).toBe(value);
}

describe('every set', () => {
  it.each([...SINGLE_BYTE, ...MULTI_BYTE])('IR $ir has $size characters', ({ ir, size }) => {
    expect(repertoireOf(['', `ISO 2022 IR ${ir}`])).toHaveLength(size);
  });

  it.each(DECLARATIONS.map((terms) => [terms]))('%j reads what it wrote', (terms) => {
    const property = fc.property(textOf([repertoireOf(terms)]), fc.constantFrom(...TEXT_VRS), (text, vr) =>
      expectRoundTrip(charsetFor(terms), text, vr),
    );
    fc.assert(property, { seed: SEED });
  });

  it('reads what it wrote in any mixture of sets', () => {
    const mixture = fc
      .tuple(fc.boolean(), fc.uniqueArray(fc.constantFrom(...EXTENSIONS), { minLength: 2, maxLength: 5 }))
      .chain(([startsInAscii, terms]) =>
        fc.record({
          terms: fc.constant(startsInAscii ? ['', ...terms] : terms),
          text: textOf(terms.map((term) => repertoireOf(['', term]))),
          vr: fc.constantFrom(...TEXT_VRS),
        }),
      );
    const property = fc.property(mixture, ({ terms, text, vr }) => expectRoundTrip(charsetFor(terms), text, vr));
    fc.assert(property, { seed: SEED, numRuns: 2000 });
  });

  it('reads any bytes under any terms, and never makes more characters than bytes', () => {
    const escapes = [
      '\x1b',
      '\x1b$',
      '\x1b$B',
      '\x1b$(D',
      '\x1b$)C',
      '\x1b$)A',
      '\x1b(I',
      '\x1b)I',
      '\x1b(B',
      '\x1b-F',
    ];
    const byte = fc.nat(255).map((code) => String.fromCharCode(code));
    const bytes = fc.array(fc.oneof(byte, byte, fc.constantFrom(...escapes)), { maxLength: 40 });
    const terms = fc.oneof(fc.constantFrom([], ...DECLARATIONS), fc.array(fc.string()));
    const property = fc.property(terms, bytes, fc.constantFrom(...TEXT_VRS), (declared, parts, vr) => {
      const value = Buffer.from(parts.join(''), 'latin1');
      expect(charsetFor(declared).decode(value, vr).length).toBeLessThanOrEqual(value.length);
    });
    fc.assert(property, { seed: SEED, numRuns: 5000 });
  });
});

needs('iconv')('iconv', () => {
  const standAlone = ['GBK', 'GB18030'].map((name) => ({ terms: [name], iconv: name }));
  it.each([
    ...SINGLE_BYTE.map(({ ir, iconv }) => ({ terms: [`ISO_IR ${ir}`], iconv })),
    ...MULTI_BYTE.map(({ ir, iconv }) => ({ terms: ['', `ISO 2022 IR ${ir}`], iconv })),
    ...standAlone,
  ])('reads the whole of $terms as $iconv', async ({ terms, iconv }) => {
    // Editions of GBK and GB 18030 disagree on private use and a few symbols, so letters and ideographs are compared.
    const comparable = terms.length === 1 && terms[0]!.startsWith('GB') ? /[\u00a0-\u1dff\u3040-\u9fa5]/ : /./;
    const characters = repertoireOf(terms).filter((character) => comparable.test(character));
    const bytes = charsetFor(terms).encode(characters.join(''), 'UT')!;
    // EUC is G1 without the escape that designates it.
    const input = bytes.includes('\x1b$)') ? bytes.subarray(4) : bytes;
    const { stdout, stderr } = await run('iconv', ['-f', iconv, '-t', 'UTF-8'], { input });
    expect(stderr).toBe('');
    expect(characters.filter((character, index) => stdout[index] !== character)).toEqual([]);
  });
});

needs('dcmdump')('DCMTK', () => {
  it.each([
    ['ISO 2022 IR 100\\ISO 2022 IR 144\\ISO 2022 IR 126', 'Zoë^Жук=Ωé^Ж'],
    ['\\ISO 2022 IR 101\\ISO 2022 IR 109\\ISO 2022 IR 110\\ISO 2022 IR 148', 'Łĉ^ŗ=ÿ'],
    ['\\ISO 2022 IR 127\\ISO 2022 IR 138\\ISO 2022 IR 166', 'A=قباني^שרון=นาม'],
    ['\\ISO 2022 IR 149', 'Hong^Gildong=洪^吉洞=a홍^길동'],
    ['\\ISO 2022 IR 58', 'Zhang^XiaoDong=张^小东'],
  ])('follows our escapes in %s', async (terms, name) => {
    const path = join(tempDir(), 'name.dcm');
    const value = charsetFor(terms.split('\\')).encode(name, 'PN')!;
    writeFileSync(path, Buffer.concat([element(0x0008, 0x0005, Buffer.from(terms)), element(0x0010, 0x0010, value)]));
    const { stdout, stderr } = await run('dcmdump', ['-f', '-ti', '+U8', '+L', '+P', 'PatientName', path]);
    expect(stdout, stderr).toContain(`[${name}]`);
  });
});

/** In Implicit VR Little Endian. */
function element(group: number, number: number, value: Buffer): Buffer {
  const bytes = Buffer.alloc(8 + value.length + (value.length % 2), ' ');
  bytes.writeUInt16LE(group, 0);
  bytes.writeUInt16LE(number, 2);
  bytes.writeUInt32LE(bytes.length - 8, 4);
  value.copy(bytes, 8);
  return bytes;
}
