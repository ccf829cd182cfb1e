import { Fault } from '../../errors.js';
import { LIMITS, MB } from '../../limits.js';
import { swapWords } from '../byte-order.js';
import type { Extent } from '../read/element.js';
import type { ByteSource } from '../read/source.js';
import { nativeFrameBits, type PixelFormat } from './format.js';
import type { NativePixels } from './layout.js';

/** One native frame, in little-endian order and starting on a whole byte. `index` counts from 0. */
export async function readNativeFrame(
  source: ByteSource,
  format: PixelFormat,
  pixels: NativePixels,
  index: number,
): Promise<Buffer> {
  const bits = nativeFrameBits(format);
  const length = Math.ceil(bits / 8);
  checkFrameSize(length);
  const start = Math.floor((index * bits) / 8);
  const end = Math.ceil(((index + 1) * bits) / 8);
  // A frame of odd size may start or end inside a word, and only whole words can be reversed.
  const from = start - (start % pixels.swapSize);
  const to = Math.min(pixels.length, Math.ceil(end / pixels.swapSize) * pixels.swapSize);
  const stored = await source.read(pixels.offset + from, to - from);
  const bytes = (pixels.swapSize > 1 ? swapWords(stored, pixels.swapSize) : stored).subarray(start - from, end - from);
  return bits % 8 === 0 ? bytes : takeBits(bytes, (index * bits) % 8, bits);
}

export async function readFragments(source: ByteSource, fragments: readonly Extent[]): Promise<Buffer> {
  checkFrameSize(fragments.reduce((sum, { length }) => sum + length, 0));
  const parts: Buffer[] = [];
  for (const { offset, length } of fragments) parts.push(await source.read(offset, length));
  return parts.length === 1 && parts[0] ? parts[0] : Buffer.concat(parts);
}

function checkFrameSize(length: number): void {
  if (length > LIMITS.frameBytes) throw new Fault('too-large', `A frame is larger than ${LIMITS.frameBytes / MB} MB`);
}

/** Frames of one bit a pixel follow each other with no padding, lowest bit first (PS3.5 8.1.1). */
function takeBits(bytes: Buffer, shift: number, count: number): Buffer {
  const result = Buffer.alloc(Math.ceil(count / 8));
  for (let at = 0; at < result.length; at++) {
    const mask = at === result.length - 1 ? (1 << (count % 8)) - 1 : 0xff;
    result[at] = (((bytes[at] ?? 0) | ((bytes[at + 1] ?? 0) << 8)) >> shift) & mask;
  }
  return result;
}
