import { deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { dataset } from '../../../server/dicom/dataset.js';
import { decodeElements, readDataset } from '../../../server/dicom/read/decode.js';
import { inflatedSource } from '../../../server/dicom/read/inflated-source.js';
import { Parser, parseElements } from '../../../server/dicom/read/parser.js';
import { createScanner } from '../../../server/dicom/read/scanner.js';
import {
  DEFLATED,
  EXPLICIT_LITTLE,
  IMPLICIT_LITTLE,
  type TransferSyntax,
} from '../../../server/dicom/tables/transfer-syntaxes.js';
import { writeDataset } from '../../../server/dicom/write/encode.js';
import { PLAIN_SYNTAXES } from '../../../server/dicom/write/transcode.js';
import { Fault } from '../../../server/errors.js';
import { LIMITS } from '../../../server/limits.js';
import { anyDataset } from '../../support/datasets.js';
import {
  chunkSizes,
  chunked,
  damage,
  delimited,
  element,
  fragments,
  header,
  hex,
  item,
  join,
  longs,
  openItem,
  words,
} from '../../support/encoded.js';

const read = (bytes: Buffer) => readDataset(bytes, EXPLICIT_LITTLE);
const code = element('00080100', 'SH', 'AB');
const implicitCode = element('00080100', '', 'AB');
const CODED = { vr: 'SQ', Value: [dataset({ CodeValue: 'AB' })] };

/** What our writer never makes: delimiters, a UN sequence and fragments. */
const TOP_LEVEL = [
  element('00100010', 'PN', 'Doe^Jane'),
  delimited('00111001', 'UN', openItem(implicitCode)),
  delimited('00540220', 'SQ', openItem(code, element('00540222', 'SQ', item(code))), item()),
  fragments([0, 14], hex('ffd8ffe00102'), hex('0304')),
];
const encoded = fc.oneof(
  fc
    .tuple(anyDataset, fc.constantFrom(...PLAIN_SYNTAXES))
    .map(([source, syntax]) => ({ bytes: writeDataset(source, syntax), syntax })),
  fc.constant({ bytes: join(...TOP_LEVEL), syntax: EXPLICIT_LITTLE }),
);

async function scan(chunks: Buffer[], syntax: TransferSyntax) {
  const scanner = createScanner(syntax);
  for (const chunk of chunks) await scanner.write(chunk);
  return scanner.end();
}

async function outcome(chunks: Buffer[], syntax: TransferSyntax) {
  try {
    return decodeElements(await scan(chunks, syntax));
  } catch (error) {
    expect(error).toBeInstanceOf(Fault);
    return (error as Fault).code;
  }
}

describe('the parser', () => {
  it('gives the same elements for any chunking', () =>
    fc.assert(
      fc.asyncProperty(encoded, chunkSizes, async ({ bytes, syntax }, sizes) => {
        expect(await scan(chunked(bytes, sizes), syntax)).toEqual(parseElements(bytes, syntax));
      }),
    ));

  it('gives damaged bytes the same result or Fault for any chunking', () =>
    fc.assert(
      fc.asyncProperty(encoded, damage, chunkSizes, async ({ bytes, syntax }, harm, sizes) => {
        expect(await outcome(chunked(harm(bytes), sizes), syntax)).toEqual(await outcome([harm(bytes)], syntax));
      }),
      { numRuns: 500 },
    ));

  it('notices every cut that is not between two top-level elements', () => {
    const bytes = join(...TOP_LEVEL);
    const boundaries = TOP_LEVEL.map((_, count) => join(...TOP_LEVEL.slice(0, count)).length);
    for (let length = 0; length < bytes.length; length++) {
      if (!boundaries.includes(length))
        expect(() => read(bytes.subarray(0, length)), `${length}`).toThrow(/^Truncated/);
    }
  });

  it('notes where a large value lies, and lets a reader seek past it', () => {
    const parser = new Parser(EXPLICIT_LITTLE);
    parser.push(join(header('00420011', 'OB', 100_000), Buffer.alloc(10)));
    expect(parser.skip()).toBe(99_990);
    parser.push(code);
    expect(parser.end()).toMatchObject([{ offset: 12, length: 100_000, value: undefined }, { offset: 100_020 }]);
  });

  it.each([
    ['a UN sequence of undefined length', delimited('00111001', 'UN', openItem(implicitCode)), { '00111001': CODED }],
    ['a standard sequence sent as UN', element('00540220', 'UN', item(implicitCode)), { '00540220': CODED }],
    [
      'a UN sequence that does not parse',
      element('00540220', 'UN', 'abcd'),
      { '00540220': { vr: 'UN', InlineBinary: 'YWJjZA==' } },
    ],
    ['a number sent as UN', element('00280010', 'UN', words(258)), dataset({ Rows: 258 })],
    [
      'a number of the wrong length',
      element('00081161', 'UL', words(1)),
      { '00081161': { vr: 'UN', InlineBinary: 'AQA=' } },
    ],
    [
      'malformed and empty decimals',
      element('00280030', 'DS', '1,5\\\\ +2.5e1'),
      dataset({ PixelSpacing: ['1,5', '', 25] }),
    ],
    ['an implicit element among explicit ones', implicitCode, dataset({ CodeValue: 'AB' })],
    ['a tag given twice', join(code, element('00080100', 'SH', 'CD')), dataset({ CodeValue: 'AB' })],
    ['zeros after the last element', join(code, Buffer.alloc(21)), dataset({ CodeValue: 'AB' })],
    [
      'a redundant delimiter',
      join(element('00540220', 'SQ', item(code)), header('FFFEE0DD', '', 0)),
      { '00540220': CODED },
    ],
  ])('reads %s', (_, bytes, expected) => {
    expect(read(bytes)).toEqual(expected);
  });

  it('takes implicit VRs from Pixel Representation and from the vendor, in any private block', () => {
    const bytes = join(
      element('00090011', '', 'GEMS_PETD_01'),
      element('00091106', '', longs(-2)),
      element('00280103', '', words(1)),
      element('00280106', '', words(-5)),
    );
    expect(readDataset(bytes, IMPLICIT_LITTLE)).toMatchObject({
      '00091106': { vr: 'SL', Value: [-2] },
      '00280106': { vr: 'SS', Value: [-5] },
    });
  });

  it.each([
    [
      'an element longer than its item',
      delimited('00540220', 'SQ', item(header('00080100', 'SH', 4), 'AB')),
      /overruns/,
    ],
    ['an element in place of an item', delimited('00540220', 'SQ', code), /item was expected/],
    ['an item outside a sequence', join(code, item()), /outside a sequence/],
    ['data after zeros', join(code, Buffer.alloc(16), code), /Unreadable bytes follow/],
    ['a fragment without a length', delimited('7FE00010', 'OB', openItem()), /no length/],
  ])('refuses %s', (_, bytes, message) => {
    expect(() => read(bytes)).toThrow(message);
  });
});

describe('limits', () => {
  const tooLarge = expect.objectContaining({ code: 'too-large' });
  const nested = (depth: number): Buffer =>
    depth === 0 ? code : delimited('00540220', 'SQ', openItem(nested(depth - 1)));

  it('bounds the depth of sequences', () => {
    expect(JSON.stringify(read(nested(LIMITS.sequenceDepth)))).toContain('AB');
    expect(() => read(nested(LIMITS.sequenceDepth + 1))).toThrow(tooLarge);
  });

  it('bounds the depth of sequences hidden in UN', () => {
    let bytes = implicitCode;
    for (let depth = 0; depth < 2000; depth++)
      bytes = join(element('00490010', '', 'GEMS_CT_CARDIAC_001'), element('00491001', '', item(bytes)));
    expect(JSON.stringify(readDataset(bytes, IMPLICIT_LITTLE)).match(/"SQ"/g)).toHaveLength(LIMITS.sequenceDepth);
  });

  it('bounds the number of elements', () => {
    const parser = new Parser(EXPLICIT_LITTLE);
    const delimiter = header('FFFEE0DD', '', 0);
    parser.push(Buffer.alloc(8 * LIMITS.elements, delimiter));
    expect(() => parser.push(delimiter)).toThrow(tooLarge);
  });

  it('refuses an overlong text before its bytes arrive', () => {
    expect(() => read(header('0040A160', 'UT', LIMITS.headerBytes + 2))).toThrow(tooLarge);
  });
});

describe('deflate', () => {
  const plain = anyDataset.map((source) => writeDataset(source, EXPLICIT_LITTLE));

  it('scans in any chunks, whatever follows the stream', () =>
    fc.assert(
      fc.asyncProperty(plain, fc.constantFrom('', '\0', 'a gzip trailer'), chunkSizes, async (bytes, tail, sizes) => {
        const chunks = chunked(
          join(deflateRawSync(bytes), tail),
          sizes.map((size) => size * 4),
        );
        expect(await scan(chunks, DEFLATED)).toEqual(parseElements(bytes, EXPLICIT_LITTLE));
      }),
      { numRuns: 40 },
    ));

  it('refuses a cut stream, and gives a damaged one a result or a Fault', () =>
    fc.assert(
      fc.asyncProperty(plain, fc.nat(), damage, async (bytes, cut, harm) => {
        const deflated = deflateRawSync(bytes);
        expect(await outcome([deflated.subarray(0, 1 + (cut % (deflated.length - 1)))], DEFLATED)).toBe('unreadable');
        await outcome(chunked(harm(deflated), [50]), DEFLATED);
      }),
    ));

  it('reads at random, forwards and back, and not past the end', async () => {
    const bytes = Buffer.from(Uint32Array.from({ length: 200_000 }, (_, index) => index).buffer);
    const deflated = deflateRawSync(bytes, { level: 1 });
    const source = inflatedSource(async function* () {
      yield* chunked(deflated, [50_000]);
    });
    await fc.assert(
      fc.asyncProperty(fc.nat(500_000), fc.nat(300_000), async (offset, length) => {
        expect((await source.read(offset, length)).equals(bytes.subarray(offset, offset + length))).toBe(true);
      }),
      { numRuns: 20 },
    );
    await expect(source.read(bytes.length - 1, 2)).rejects.toThrow('ends early');
    source.close();
  });
});
