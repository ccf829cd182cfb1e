/** RLE Lossless (PS3.5 Annex G). The library's decoder takes a short segment for a whole one, so this is ours. */
import { Fault } from '../../errors.js';
import type { PixelFormat } from './format.js';

const HEADER_BYTES = 64;
const NO_OPERATION = 0x80;
/** Two bytes stand for at most 128. */
const BEST_RATIO = 64;

/** Gives the cells in the format's own planar configuration. */
export function decodeRle(stream: Buffer, format: PixelFormat): Uint8Array {
  const { samplesPerPixel, bitsAllocated, planar } = format;
  const cellBytes = Math.ceil(bitsAllocated / 8);
  const pixels = format.rows * format.columns;
  const length = bitsAllocated === 1 ? Math.ceil(pixels / 8) : pixels;
  const segments = splitSegments(stream, samplesPerPixel * cellBytes);
  if (segments.some((segment) => segment.length * BEST_RATIO < length)) throw corrupt('a segment is too short');

  const result = new Uint8Array(length * segments.length);
  const stride = planar ? cellBytes : segments.length;
  segments.forEach((segment, index) => {
    const sample = Math.floor(index / cellBytes);
    // A sample's segments start with its most significant byte (G.2).
    const first = sample * cellBytes * (planar ? length : 1) + cellBytes - 1 - (index % cellBytes);
    const plane = unpackSegment(segment, length);
    for (let at = 0; at < length; at++) result[first + at * stride] = plane[at] ?? 0;
  });
  return result;
}

function splitSegments(stream: Buffer, count: number): Buffer[] {
  if (stream.length < HEADER_BYTES) throw corrupt('its header is cut short');
  const stated = stream.readUInt32LE(0);
  if (stated !== count || count > 15) throw corrupt(`it has ${stated} segments, and the header needs ${count}`);
  return Array.from({ length: count }, (_, index) => {
    const start = stream.readUInt32LE(4 + index * 4);
    const end = index + 1 < count ? stream.readUInt32LE(8 + index * 4) : stream.length;
    if (start < HEADER_BYTES || start > end || end > stream.length) throw corrupt('a segment lies outside it');
    return stream.subarray(start, end);
  });
}

/** G.3.2. Some writers pad an odd length before they compress, so there is room for one byte more. */
function unpackSegment(segment: Buffer, length: number): Uint8Array {
  const plane = new Uint8Array(length + (length % 2));
  let from = 0;
  let to = 0;
  while (to < plane.length && from + 1 < segment.length) {
    const code = segment[from++] ?? 0;
    if (code === NO_OPERATION) continue;
    const literal = code < NO_OPERATION;
    const count = literal ? code + 1 : 257 - code;
    if (to + count > plane.length) throw corrupt('it holds more pixels than the header says');
    if (literal && from + count > segment.length) throw corrupt('a segment is too short');
    if (literal) for (let done = 0; done < count; done++) plane[to + done] = segment[from + done] ?? 0;
    else plane.fill(segment[from] ?? 0, to, to + count);
    from += literal ? count : 1;
    to += count;
  }
  if (to < length) throw corrupt('a segment is too short');
  const rest = segment.subarray(from);
  if (rest.length > 1 && rest.some((byte) => byte !== 0 && byte !== NO_OPERATION)) {
    throw corrupt('it holds more pixels than the header says');
  }
  return plane;
}

function corrupt(reason: string): Fault {
  return new Fault('unreadable', `The RLE frame is corrupt: ${reason}`);
}
