import fc from 'fast-check';
import { expect, it } from 'vitest';
import { attribute, type Dataset } from '../../../server/dicom/dataset.js';
import { locatePixels } from '../../../server/dicom/pixels/layout.js';
import { readFragments, readNativeFrame } from '../../../server/dicom/pixels/read-frame.js';
import { decodeElements } from '../../../server/dicom/read/decode.js';
import { parseElements } from '../../../server/dicom/read/parser.js';
import { bufferSource } from '../../../server/dicom/read/source.js';
import { findSyntax } from '../../../server/dicom/tables/transfer-syntaxes.js';
import { writeDataset } from '../../../server/dicom/write/encode.js';
import { LIMITS } from '../../../server/limits.js';
import { SYNTAX, delimited, element, fragments, hex, item, join, longs } from '../../support/encoded.js';
import { makeObject, type Fields } from '../../support/objects.js';

async function framesOf(uid: string, fields: Fields, tail = join(), extra: Dataset = {}) {
  const syntax = findSyntax(uid)!;
  const bytes = join(writeDataset(makeObject({ PixelData: undefined, ...fields }, extra), syntax), tail);
  const elements = parseElements(bytes, syntax);
  const located = locatePixels(elements, decodeElements(elements), syntax);
  if (!located) return undefined;
  const { format, frameCount, native } = located.layout;
  const source = bufferSource(bytes);
  const frames = native
    ? Array.from({ length: frameCount }, (_, index) => readNativeFrame(source, format, native, index))
    : located.frames.map((extents) => readFragments(source, extents));
  return (await Promise.all(frames)).map((frame) => frame.toString('hex'));
}

const bitsOf = (bytes: Uint8Array) =>
  [...bytes].flatMap((byte) => [0, 1, 2, 3, 4, 5, 6, 7].map((at) => (byte >> at) & 1));

it('cuts native frames at any bit, in any byte order', () => {
  const side = fc.integer({ min: 1, max: 5 });
  const syntaxes = fc.constantFrom(SYNTAX.explicit, SYNTAX.implicit, SYNTAX.big);
  const pixels = fc.uint8Array({ minLength: 500, maxLength: 500 });
  return fc.assert(
    fc.asyncProperty(
      syntaxes,
      side,
      side,
      side,
      fc.constantFrom(1, 8, 16, 32),
      pixels,
      async (syntax, Rows, Columns, NumberOfFrames, BitsAllocated, PixelData) => {
        const frames = await framesOf(syntax, { Rows, Columns, NumberOfFrames, BitsAllocated, PixelData });
        const size = Rows * Columns * BitsAllocated;
        const all = bitsOf(PixelData).join('');
        expect(frames!.map((frame) => bitsOf(hex(frame)).join(''))).toEqual(
          Array.from({ length: NumberOfFrames }, (_, index) =>
            all.slice(index * size, (index + 1) * size).padEnd(Math.ceil(size / 8) * 8, '0'),
          ),
        );
      },
    ),
  );
});

const [start, more, other] = ['ffd8ffe0', '0102', 'ffd8ffe1'].map(hex) as [Buffer, Buffer, Buffer];
const extended = (...offsets: number[]) => element('7FE00001', 'OV', ...offsets.map((offset) => longs(offset, 0)));

it.each([
  ['one fragment each', 2, fragments([], more, start), ['0102', 'ffd8ffe0']],
  ['one frame in pieces', 1, fragments([], start, more), ['ffd8ffe00102']],
  ['the offset table', 2, fragments([0, 10], more, more, start), ['0102', '0102ffd8ffe0']],
  ['the extended offset table', 2, join(extended(0, 20), fragments([], more, more, more)), ['01020102', '0102']],
  ['markers', 2, fragments([], start, more, other), ['ffd8ffe00102', 'ffd8ffe1']],
  ['markers when the table is wrong', 2, fragments([0, 7], start, more, other), ['ffd8ffe00102', 'ffd8ffe1']],
  [
    'count when the table is left out',
    2,
    delimited('7FE00010', 'OB', item(start), item(other)),
    ['ffd8ffe0', 'ffd8ffe1'],
  ],
  ['nothing, rather than a guess', 2, fragments([], more, more, more), []],
])('tells compressed frames apart by %s', async (_, NumberOfFrames, pixels, expected) => {
  expect(await framesOf(SYNTAX.jpeg, { NumberOfFrames }, pixels)).toEqual(expected);
});

it.each([
  [SYNTAX.explicit, element('7FE00010', 'OW', Buffer.alloc(254)), '254 of 256 bytes'],
  [SYNTAX.jpeg, fragments([], start), '1 of 2 frames'],
  [SYNTAX.mpeg, fragments([]), 'no video'],
])('refuses too few pixels in %s', async (syntax, pixels, message) => {
  await expect(framesOf(syntax, { NumberOfFrames: 2 }, pixels)).rejects.toThrow(message);
});

it.each([
  ['a negative size', element('7FE00010', 'OW', Buffer.alloc(128)), { '00280010': attribute('SS', -8) }],
  ['a fractional size', element('7FE00010', 'OW', Buffer.alloc(128)), { '00280010': attribute('DS', 0.3) }],
  ['pixels that are a sequence', delimited('7FE00008', 'OF', item()), {}],
])('finds no frames with %s', async (_, pixels, extra) => {
  expect(await framesOf(SYNTAX.explicit, {}, pixels, extra)).toBeUndefined();
});

it('does not start on a frame above the limit', async () => {
  const extents = [{ offset: 0, length: LIMITS.frameBytes + 1 }];
  await expect(readFragments(bufferSource(join()), extents)).rejects.toMatchObject({ code: 'too-large' });
});
