import { deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { canDecode } from '../../../server/dicom/pixels/codecs.js';
import { decodeFrame } from '../../../server/dicom/pixels/decode.js';
import { frameRange } from '../../../server/dicom/pixels/range.js';
import { readSamples } from '../../../server/dicom/pixels/samples.js';
import { findSyntax } from '../../../server/dicom/tables/transfer-syntaxes.js';
import { encoded, uid, type Suffix } from './encode.js';
import * as foreign from './foreign-streams.js';
import { RGB, formatOf, frameOf, largestDifference } from './frames.js';

const LOSSLESS: Suffix[] = ['5', '4.70', '4.80', '4.90', '4.201', '4.110'];
const SIZE = { rows: 40, columns: 48 };
const ramp = (count: number, step: number, bits: number) =>
  Array.from({ length: count }, (_, index) => (index * step) % 2 ** bits);
const PIXELS = SIZE.rows * SIZE.columns;

describe.each(LOSSLESS)('syntax %s', (suffix) => {
  it('gives back grey of 8 and 16 bits, signed or not', async () => {
    for (const cells of [Uint8Array, Uint16Array, Int16Array]) {
      const frame = frameOf(new cells(ramp(PIXELS, 77, 16)), SIZE);
      expect(await decodeFrame(await encoded(frame, suffix))).toEqual(frame);
    }
  });

  it('keeps the planar configuration of the header', async () => {
    const pixels = Uint8Array.from({ length: PIXELS * 3 }, (_, at) => [10, 20, 30][at % 3]!);
    const input = await encoded(frameOf(pixels, { ...SIZE, ...RGB }), suffix);
    const format = { ...input.format, planar: true };
    const planes = Uint8Array.from({ length: PIXELS * 3 }, (_, at) => [10, 20, 30][Math.floor(at / PIXELS)]!);
    expect(await decodeFrame(input)).toEqual({ bytes: pixels, format: input.format });
    expect(await decodeFrame({ ...input, format })).toEqual({ bytes: planes, format });
  });
});

describe('fitting a stream to its header', () => {
  it.each(['4.70', '4.80', '4.90'] as const)('extends the sign of 12 stored bits in %s', async (suffix) => {
    const patterns = Uint16Array.from(ramp(PIXELS, 77, 12));
    const input = await encoded(frameOf(patterns, { ...SIZE, bitsStored: 12 }), suffix);
    const { bytes } = await decodeFrame({ ...input, format: { ...input.format, signed: true } });
    expect(new Int16Array(bytes.buffer)).toEqual(
      Int16Array.from(patterns, (bits) => (bits < 2048 ? bits : bits - 4096)),
    );
  });

  it('takes no sign from the top bit of a stream that is shallower than the stored bits', async () => {
    const values = Uint16Array.from(ramp(PIXELS, 77, 12));
    const input = await encoded(frameOf(values, { ...SIZE, bitsStored: 12 }), '4.80');
    const frame = await decodeFrame({ ...input, format: formatOf({ ...SIZE, bitsAllocated: 16, signed: true }) });
    expect(readSamples(frame)).toEqual(Int16Array.from(values));
  });

  it.each(['4.70', '4.80', '4.90', '4.110'] as const)(
    'widens an 8-bit stream in %s to cells of 16 bits',
    async (suffix) => {
      const values = Uint8Array.from(ramp(PIXELS, 7, 8));
      const input = await encoded(frameOf(values, SIZE), suffix);
      const { bytes } = await decodeFrame({ ...input, format: { ...input.format, bitsAllocated: 16 } });
      expect(new Int16Array(bytes.buffer)).toEqual(Int16Array.from(values));
    },
  );

  it('does not let lossy ringing wrap round past the stored bits', async () => {
    const edge = Uint8Array.from({ length: PIXELS }, (_, at) => (at % SIZE.columns < 21 ? 0 : 63));
    const input = await encoded(frameOf(edge, SIZE), '4.50');
    expect(frameRange(await decodeFrame(input)).max).toBeGreaterThan(63);
    const frame = await decodeFrame({ ...input, format: formatOf({ ...SIZE, bitsStored: 6 }) });
    expect(largestDifference(readSamples(frame), edge)).toBeLessThan(10);
  });

  it.each([
    ['4.50', 'YBR_FULL_422'],
    ['4.50', 'YBR_FULL'],
    ['4.50', 'RGB'],
    ['4.90', 'YBR_RCT'],
    ['4.91', 'YBR_ICT'],
    ['4.110', 'XYB'],
  ] as const)('gives RGB for %s labelled %s', async (suffix, photometric) => {
    const orange = frameOf(
      Uint8Array.from({ length: PIXELS * 3 }, (_, at) => [240, 120, 20][at % 3]!),
      { ...SIZE, ...RGB },
    );
    const frame = await decodeFrame({ ...(await encoded(orange, suffix)), format: { ...orange.format, photometric } });
    expect(frame.format).toEqual(orange.format);
    expect(largestDifference(frame.bytes, orange.bytes)).toBeLessThanOrEqual(2);
  });
});

describe('streams from other encoders', () => {
  const size = { rows: 4, columns: 5 };

  it.each([
    ['JPEG_XL_12_BITS', '4.110', { bitsAllocated: 16, bitsStored: 12 }, ramp(20, 333, 12)],
    ['JPEG_XL_RGB_IN_CONTAINER', '4.110', RGB, ramp(60, 37, 8)],
    ['HTJ2K_RGB_WITHOUT_TRANSFORM', '4.201', RGB, ramp(60, 37, 8)],
    ['HTJ2K_RGB_16_BITS', '4.201', { ...RGB, bitsAllocated: 16 }, ramp(60, 333, 16)],
    ['JPEG_2000_SIGNED_8_BITS', '4.90', { bitsAllocated: 16, signed: true }, ramp(20, 37, 8).map((n) => n - 128)],
    ['JP2_ONE_BIT', '4.90', { bitsAllocated: 1 }, ramp(20, 37, 1)],
  ] as const)('%s', async (name, suffix, given, expected) => {
    const format = formatOf({ ...size, ...given });
    const frame = await decodeFrame({ bytes: foreign[name], format, transferSyntax: uid(suffix) });
    expect([...readSamples(frame)]).toEqual(expected);
  });

  it('refuses JPEG XL whose values the decoder would change', async () => {
    const format = formatOf({ ...size, ...RGB, bitsAllocated: 16 });
    const input = { bytes: foreign.JPEG_XL_LOSSY_LINEAR_RGB, format, transferSyntax: uid('4.112') };
    await expect(decodeFrame(input)).rejects.toThrow('lossy colour other than sRGB');
  });
});

describe('the syntaxes that need no library', () => {
  it('decodes RLE of 32 bits, most significant byte first', async () => {
    const header = new Uint8Array(Uint32Array.from({ length: 16 }, (_, at) => [4, 64, 66, 68, 72][at] ?? 0).buffer);
    const bytes = Uint8Array.of(...header, 0xfe, 0x11, 0xfe, 0x22, 2, 1, 2, 3, 0x80, 0xff, 7, 0, 9, 0);
    const format = formatOf({ columns: 3, bitsAllocated: 32 });
    const frame = await decodeFrame({ bytes, format, transferSyntax: uid('5') });
    expect([...readSamples(frame)]).toEqual([0x11220107, 0x11220207, 0x11220309]);
  });

  it('decodes any RLE that the library encodes', async () => {
    const rows = fc.array(fc.constantFrom(0, 0, 0, 0, 1, 128, 0x8000, 0xffff), { minLength: 1, size: 'large' });
    await fc.assert(
      fc.asyncProperty(rows, async (values) => {
        const frame = frameOf(Uint16Array.from(values));
        expect(await decodeFrame(await encoded(frame, '5'))).toEqual(frame);
      }),
    );
  });

  it.each([
    ['1.98', (bytes: Buffer) => bytes],
    ['8.1', (bytes: Buffer) => deflateRawSync(bytes)],
  ])('%s drops padding, and refuses another length', async (suffix, wrap) => {
    const decode = (...values: number[]) =>
      decodeFrame({ bytes: wrap(Buffer.from(values)), format: formatOf({ columns: 3 }), transferSyntax: uid(suffix) });
    expect([...(await decode(1, 2, 3, 0)).bytes]).toEqual([1, 2, 3]);
    await expect(decode(1, 2)).rejects.toMatchObject({ code: 'unreadable' });
    await expect(decode(1, 2, 3, 4, 5, 6)).rejects.toMatchObject({ code: 'unreadable' });
  });
});

it.each(['1', '4.52', '4.65', '4.94', '4.102'])('says that it cannot decode syntax %s', async (suffix) => {
  expect(canDecode(findSyntax(uid(suffix))!)).toBe(false);
  const input = { bytes: new Uint8Array(2), format: formatOf(), transferSyntax: uid(suffix) };
  await expect(decodeFrame(input)).rejects.toMatchObject({ code: 'unsupported' });
});
