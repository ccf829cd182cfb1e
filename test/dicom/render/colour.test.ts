import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { dataset } from '../../../server/dicom/dataset.js';
import { expandSegments } from '../../../server/dicom/render/segments.js';
import { Fault } from '../../../server/errors.js';
import { RGB, formatOf, frameOf, largestDifference } from '../pixels/frames.js';
import { shown } from './draw.js';

const words = (...values: number[]) => new Uint8Array(Uint16Array.from(values).buffer);
const RED_THEN_BLUE = [255, 0, 0, 0, 0, 255];

it.each([
  ['RGB', false, RED_THEN_BLUE],
  ['YBR_FULL', false, [76, 85, 255, 29, 255, 107]],
  ['YBR_FULL', true, [76, 29, 85, 255, 255, 107]],
])('shows %s, planar %s', async (photometric, planar, samples) => {
  const values = await shown(frameOf(Uint8Array.from(samples), { ...RGB, photometric, planar }));
  expect(largestDifference(values, RED_THEN_BLUE)).toBeLessThanOrEqual(1);
});

it('scales planes of 16 bits', async () => {
  const frame = frameOf(
    Uint16Array.from([1, 2, 3, 4, 5, 255], (value) => value * 257),
    { ...RGB, planar: true },
  );
  expect(await shown(frame)).toEqual([1, 3, 5, 2, 4, 255]);
});

it.each([
  ['YBR_FULL_422', [0, 255, 128, 128, 76, 76, 85, 255]],
  ['YBR_PARTIAL_422', [16, 235, 128, 128, 81, 81, 90, 240]],
])('shares colour between the pixels of a pair in %s', async (photometric, samples) => {
  const values = await shown({
    bytes: Uint8Array.from(samples),
    format: formatOf({ ...RGB, columns: 4, photometric }),
  });
  expect(largestDifference(values, [0, 0, 0, 255, 255, 255, 255, 0, 0, 255, 0, 0])).toBeLessThanOrEqual(1);
});

it('refuses a colour space that it does not know', async () => {
  const frame = frameOf(Uint8Array.of(1, 2, 3), { ...RGB, photometric: 'HSV' });
  await expect(shown(frame)).rejects.toMatchObject({ code: 'unsupported' });
});

describe('palettes', () => {
  const descriptors = (descriptor: number[]) =>
    dataset({
      RedPaletteColorLookupTableDescriptor: descriptor,
      GreenPaletteColorLookupTableDescriptor: descriptor,
      BluePaletteColorLookupTableDescriptor: descriptor,
    });
  const palette = (bits: number, encode: (...entries: number[]) => Uint8Array) => ({
    ...descriptors([2, 10, bits]),
    ...dataset({
      RedPaletteColorLookupTableData: encode(1, 2),
      GreenPaletteColorLookupTableData: encode(3, 4),
      BluePaletteColorLookupTableData: encode(5, 6),
    }),
  });
  const frame = frameOf(Uint8Array.of(9, 10, 11, 12), { photometric: 'PALETTE COLOR' });

  it.each([
    ['16 bits', palette(16, (a, b) => words(a << 8, b << 8))],
    ['8 bits in bytes', palette(8, (a, b) => Uint8Array.of(a, b))],
    ['8 bits in words', palette(8, words)],
    ['8 bits that claim to be 16', palette(16, words)],
  ])('of %s', async (_, metadata) => {
    expect(await shown(frame, metadata)).toEqual([1, 3, 5, 1, 3, 5, 2, 4, 6, 2, 4, 6]);
  });

  it('that are supplemental leave lower values grey', async () => {
    const metadata = {
      ...palette(8, words),
      ...dataset({ PixelPresentation: 'COLOR', WindowCenter: 128, WindowWidth: 256 }),
    };
    expect(await shown(frameOf(Uint8Array.of(9, 11)), metadata)).toEqual([9, 9, 9, 2, 4, 6]);
  });

  it('in segments', async () => {
    const metadata = {
      ...descriptors([3, 10, 16]),
      ...dataset({
        SegmentedRedPaletteColorLookupTableData: words(0, 1, 0, 1, 2, 0x2000),
        SegmentedGreenPaletteColorLookupTableData: words(0, 1, 0xffff, 1, 2, 0xffff),
        SegmentedBluePaletteColorLookupTableData: words(0, 3, 0x100, 0x200, 0x300),
      }),
    };
    expect(await shown(frame, metadata)).toEqual([0, 255, 1, 0, 255, 1, 16, 255, 2, 32, 255, 3]);
  });

  it.each([
    [16, words(0, 1, 5, 0, 1, 10, 1, 2, 30, 2, 2, 6, 0)],
    [8, Uint8Array.of(0, 1, 5, 0, 1, 10, 1, 2, 30, 2, 2, 3, 0, 0, 0, 0)],
  ])('of %s bits copy segments from a byte offset', (bits, data) => {
    expect([...expandSegments(data, { count: 7, first: 0, bits })]).toEqual([5, 10, 20, 30, 10, 20, 30]);
  });

  it('give enough entries or a Fault for any segments', () => {
    fc.assert(
      fc.property(fc.array(fc.nat(3), { size: 'medium' }), fc.constantFrom(8, 16), (values, bits) => {
        let result: unknown;
        try {
          result = expandSegments(bits === 8 ? Uint8Array.from(values) : words(...values), {
            count: 6,
            first: 0,
            bits,
          });
        } catch (error) {
          result = error;
        }
        expect(result instanceof Fault || (result instanceof Uint16Array && result.length >= 6)).toBe(true);
      }),
      { numRuns: 2000 },
    );
  });
});
