/** Between the bytes of a native frame and its stored values (PS3.5 8.1.1). Typed arrays are little endian on every host that we run on. */
import { Fault } from '../../errors.js';
import { nativeFrameBits, type PixelFormat } from './format.js';
import type { Frame } from './frame.js';

export type Samples =
  Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array | Float32Array | Float64Array;

export interface Range {
  min: number;
  max: number;
}

/** The stored values in the frame's own order, in a new array, without the bits of a cell that are not theirs. */
export function readSamples({ bytes, format }: Frame): Samples {
  const count = nativeFrameBits(format) / format.bitsAllocated;
  const needed = Math.ceil(nativeFrameBits(format) / 8);
  if (bytes.length < needed) throw new Fault('unreadable', `Truncated: a frame has ${bytes.length} of ${needed} bytes`);
  const samples = allocateSamples(format, count);
  if (format.bitsAllocated === 1) {
    for (let at = 0; at < count; at++) samples[at] = ((bytes[at >> 3] ?? 0) >> (at & 7)) & 1;
    return samples;
  }
  if (format.bitsAllocated === 12) unpack12(bytes, samples);
  else new Uint8Array(samples.buffer).set(bytes.subarray(0, needed));
  const { bits, lowBit } = storedBits(format);
  if (format.float || bits === samples.BYTES_PER_ELEMENT * 8) return samples;
  for (let at = 0; at < count; at++) {
    const topAligned = (samples[at] ?? 0) << (32 - bits - lowBit);
    samples[at] = format.signed ? topAligned >> (32 - bits) : topAligned >>> (32 - bits);
  }
  return samples;
}

/** Cells of the format's size that hold these values, with the sign extended through the unused bits. */
export function writeSamples(values: Samples, format: PixelFormat): Uint8Array {
  if (format.bitsAllocated === 1) return packBits(values);
  if (format.bitsAllocated === 12) throw new Fault('unsupported', 'Cells of 12 bits cannot be written');
  const cells = allocateSamples(format, values.length);
  cells.set(values);
  return new Uint8Array(cells.buffer);
}

/** Where the value lies in its cell. A High Bit that cannot be true is taken to mean the usual, lowest bits. */
export function storedBits({ bitsAllocated, bitsStored, highBit }: PixelFormat): { bits: number; lowBit: number } {
  const bits = Math.min(bitsStored, bitsAllocated);
  return { bits, lowBit: highBit >= bits && highBit < bitsAllocated ? highBit + 1 - bits : 0 };
}

/** Every value that the stored bits of an integer format can hold. */
export function possibleRange(format: PixelFormat): Range {
  const values = 2 ** storedBits(format).bits;
  return format.signed ? { min: -values / 2, max: values / 2 - 1 } : { min: 0, max: values - 1 };
}

export function allocateSamples({ bitsAllocated, signed, float }: PixelFormat, count: number): Samples {
  if (float && bitsAllocated === 32) return new Float32Array(count);
  if (float && bitsAllocated === 64) return new Float64Array(count);
  if (bitsAllocated === 1) return new Uint8Array(count);
  if (bitsAllocated === 8) return signed ? new Int8Array(count) : new Uint8Array(count);
  if (bitsAllocated === 12 || bitsAllocated === 16) return signed ? new Int16Array(count) : new Uint16Array(count);
  if (bitsAllocated === 32) return signed ? new Int32Array(count) : new Uint32Array(count);
  throw new Fault('unsupported', `Pixels with ${bitsAllocated} bits allocated are not supported`);
}

/** ACR-NEMA packs two cells into three bytes, lowest bit first. */
function unpack12(bytes: Uint8Array, samples: Samples): void {
  for (let at = 0; at < samples.length; at++) {
    const first = Math.floor(at * 1.5);
    samples[at] = (((bytes[first] ?? 0) | ((bytes[first + 1] ?? 0) << 8)) >> (4 * (at & 1))) & 0xfff;
  }
}

function packBits(values: Samples): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(values.length / 8));
  for (let at = 0; at < values.length; at++) {
    if (values[at]) bytes[at >> 3] = (bytes[at >> 3] ?? 0) | (1 << (at & 7));
  }
  return bytes;
}
