import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { decodeFrame } from '../../../server/dicom/pixels/decode.js';
import { Fault } from '../../../server/errors.js';
import { encoded, uid, type Suffix } from './encode.js';
import { formatOf, frameOf } from './frames.js';

const SUFFIXES: Suffix[] = ['5', '4.50', '4.70', '4.80', '4.90', '4.201', '4.110'];
const pixels = Uint8Array.from({ length: 40 * 48 }, (_, at) => (at * at) % 251);
const original = frameOf(pixels, { rows: 40 });
const UNREADABLE = { name: 'Fault', code: 'unreadable' };

describe.each(SUFFIXES)('a damaged frame in syntax %s', (suffix) => {
  it('is refused when it is cut short', async () => {
    const input = await encoded(original, suffix);
    await fc.assert(
      // The last bytes may be padding or the end marker, without which every pixel is still there.
      fc.asyncProperty(fc.nat(input.bytes.length - 5), async (length) => {
        await expect(decodeFrame({ ...input, bytes: input.bytes.subarray(0, length) })).rejects.toMatchObject(
          UNREADABLE,
        );
      }),
      { numRuns: 25 },
    );
  });

  it.each([{ rows: 39 }, { columns: 49 }, { samplesPerPixel: 3 }])(
    'is refused when the header says %o',
    async (lie) => {
      const input = await encoded(original, suffix);
      await expect(decodeFrame({ ...input, format: { ...input.format, ...lie } })).rejects.toMatchObject(UNREADABLE);
    },
  );

  it('gives a Fault or a frame of the right size, prints nothing, and leaves the codec sound', async () => {
    const input = await encoded(original, suffix);
    const sound = await decodeFrame(input);
    const printers = (['log', 'info', 'warn', 'error'] as const).map((name) => vi.spyOn(console, name));
    const place = fc.oneof(fc.nat(150), fc.nat(input.bytes.length - 1));
    await fc.assert(
      fc.asyncProperty(fc.array(fc.tuple(place, fc.nat(255)), { minLength: 1, maxLength: 4 }), async (changes) => {
        const bytes = Buffer.from(input.bytes);
        for (const [at, value] of changes) bytes[at] = value;
        const [damaged, beside] = await Promise.allSettled([decodeFrame({ ...input, bytes }), decodeFrame(input)]);
        if (damaged.status === 'rejected') expect(damaged.reason).toBeInstanceOf(Fault);
        else expect(damaged.value.bytes.length).toBe(pixels.length);
        expect(beside.status === 'fulfilled' && Buffer.compare(beside.value.bytes, sound.bytes)).toBe(0);
      }),
      { numRuns: 60 },
    );
    for (const printer of printers) expect(printer).not.toHaveBeenCalled();
  });
});

it.each(['4.50', '4.70', '4.80', '4.90', '4.201'] as const)(
  'refuses %s with a gap before a good ending',
  async (suffix) => {
    const input = await encoded(original, suffix);
    const bytes = Buffer.concat([input.bytes.subarray(0, -500), input.bytes.subarray(-100)]);
    await expect(decodeFrame({ ...input, bytes })).rejects.toMatchObject(UNREADABLE);
  },
);

it('does not hand JPEG-LS without an end marker to the library, which takes seconds over it', async () => {
  const input = await encoded(original, '4.80');
  await expect(decodeFrame({ ...input, bytes: input.bytes.subarray(0, 200) })).rejects.toThrow('it is cut short');
});

it('names both sizes when a stream disagrees with its header', async () => {
  const input = await encoded(original, '4.80');
  await expect(decodeFrame({ ...input, format: formatOf({ rows: 48, columns: 40 }) })).rejects.toThrow(
    'The JPEG-LS frame has 48 x 40 x 1 samples, but the header says 40 x 48 x 1',
  );
});

it('refuses a stream that is deeper than its cells', async () => {
  const input = await encoded(frameOf(Uint16Array.from(pixels), { rows: 40 }), '4.80');
  await expect(decodeFrame({ ...input, format: original.format })).rejects.toThrow(
    /16 bits, but the header allocates 8/,
  );
});

it("refuses the TEM marker, on which the library's scan never ends", async () => {
  const input = await encoded(original, '4.50');
  const bytes = Buffer.concat([Buffer.from('ffd8ff010002', 'hex'), input.bytes.subarray(2)]);
  await expect(decodeFrame({ ...input, bytes })).rejects.toMatchObject(UNREADABLE);
});

it('refuses a frame past the size limit without reading it', async () => {
  const format = formatOf({ rows: 65535, columns: 65535 });
  const input = { bytes: new Uint8Array(), format, transferSyntax: uid('4.90') };
  await expect(decodeFrame(input)).rejects.toMatchObject({ code: 'too-large' });
});
