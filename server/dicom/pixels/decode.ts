import { inflateRawSync } from 'node:zlib';
import { Fault } from '../../errors.js';
import { LIMITS, MB } from '../../limits.js';
import { findSyntax, type TransferSyntax } from '../tables/transfer-syntaxes.js';
import { canDecode } from './codecs.js';
import { interleave, ybrRange, ybrToRgb } from './colour.js';
import { decodeStream } from './decode-stream.js';
import { nativeFrameBits, type PixelFormat } from './format.js';
import type { Frame } from './frame.js';
import { decodeRle } from './rle.js';
import { readSamples, storedBits, writeSamples } from './samples.js';
import { readJpeg2000 } from './streams/jpeg-2000.js';
import { readJpegXl } from './streams/jpeg-xl.js';
import { readJpeg } from './streams/jpeg.js';
import type { Stream } from './streams/stream.js';

export type { Frame };

/** These name a transform inside the code stream, which its decoder undoes (PS3.3 C.7.6.3.1.2). */
const UNDONE_BY_DECODER = ['YBR_RCT', 'YBR_ICT', 'XYB'];

/**
 * Decodes one encapsulated frame into cells of the header's size. The header's colour space and planar configuration
 * stay where native data can hold them exactly; otherwise the result is interleaved RGB.
 */
export async function decodeFrame(input: {
  bytes: Uint8Array;
  format: PixelFormat;
  transferSyntax: string;
}): Promise<Frame> {
  const { format } = input;
  const syntax = findSyntax(input.transferSyntax);
  if (!syntax || !canDecode(syntax)) {
    throw new Fault('unsupported', `Frames in ${syntax?.name ?? input.transferSyntax} cannot be decoded`);
  }
  if (format.rows * format.columns * format.samplesPerPixel * Math.ceil(format.bitsAllocated / 8) > LIMITS.frameBytes) {
    throw new Fault('too-large', `A decoded frame would be larger than ${LIMITS.frameBytes / MB} MB`);
  }
  const bytes = Buffer.from(input.bytes.buffer, input.bytes.byteOffset, input.bytes.length);
  if (syntax.codec === 'raw') return uncompressed(bytes, format);
  if (syntax.codec === 'deflate') return uncompressed(inflate(bytes, format), format);
  if (syntax.codec === 'rle') return withNativeColour({ bytes: decodeRle(bytes, format), format }, format, syntax);
  const decoded = await decodeStream(readStream(bytes, format, syntax), format, syntax.lossy);
  return withNativeColour(decoded, format, syntax);
}

function readStream(bytes: Buffer, format: PixelFormat, { codec }: TransferSyntax): Stream {
  if (codec === 'jpeg' || codec === 'jpeg-ls') return readJpeg(bytes);
  if (codec !== 'jpeg-xl') return readJpeg2000(bytes);
  // A recompressed JPEG keeps its YBR_FULL_422 in the header, and libjxl gives RGB.
  return {
    ...readJpegXl(bytes, format.samplesPerPixel),
    colour: format.photometric === 'YBR_FULL_422' ? 'RGB' : undefined,
  };
}

/** A fragment has an even length, so one byte may be padding. */
function uncompressed(bytes: Uint8Array, format: PixelFormat): Frame {
  const length = Math.ceil(nativeFrameBits(format) / 8);
  if (bytes.length !== length && bytes.length !== length + (length % 2)) {
    throw new Fault('unreadable', `The frame has ${bytes.length} bytes, but the header says ${length}`);
  }
  return { bytes: bytes.subarray(0, length), format };
}

function inflate(bytes: Buffer, format: PixelFormat): Buffer {
  try {
    return inflateRawSync(bytes, { maxOutputLength: Math.ceil(nativeFrameBits(format) / 8) + 1 });
  } catch (error) {
    throw new Fault('unreadable', 'The deflated frame is corrupt, or larger than the header says', { cause: error });
  }
}

/** A decoder gives every pixel all three samples, whatever subsampling the header names. */
function withNativeColour(frame: Frame, header: PixelFormat, syntax: TransferSyntax): Frame {
  const { photometric, samplesPerPixel, planar } = frame.format;
  if (samplesPerPixel !== 3) return { ...frame, format: { ...frame.format, photometric: header.photometric } };
  const range = ybrRange(photometric);
  const isExact = photometric === 'YBR_FULL' ? !(syntax.codec === 'jpeg' && syntax.lossy) : !range;
  if (isExact && photometric === header.photometric && !UNDONE_BY_DECODER.includes(photometric)) return frame;

  const format = { ...frame.format, photometric: 'RGB', planar: false };
  const samples = readSamples({ bytes: frame.bytes, format });
  const pixels = planar ? interleave(samples, 3) : samples;
  const { bits } = storedBits(format);
  if (range) ybrToRgb(pixels, bits, range);
  return { bytes: writeSamples(pixels, format), format: { ...format, highBit: bits - 1 } };
}
