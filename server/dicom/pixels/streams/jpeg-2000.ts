/** The headers of a JPEG 2000 code stream (ITU-T T.800 Annex A), high-throughput or not. */
import { corrupt, findBoxes, unsupported, type Stream } from './stream.js';

const NAME = 'JPEG 2000';
const SOC_SIZ = 0xff4fff51;
const SIZ = 0xff51;
const COD = 0xff52;
const SOT = 0xff90;
const EOC = 0xffd9;
const HIGH_THROUGHPUT = 0x40;

export function readJpeg2000(file: Buffer): Stream {
  // PS3.5 A.4.4 forbids the JP2 container, and some writers add it all the same.
  const bytes = file.toString('latin1', 4, 8) === 'jP  ' ? findBoxes(file, 'jp2c')[0]?.content : file;
  if (!bytes || bytes.length < 4 || bytes.readUInt32BE(0) !== SOC_SIZ) {
    throw corrupt(NAME, 'it does not start as an image');
  }
  const { segments, end } = readMainHeader(bytes);
  const size = segments.get(SIZ);
  const coding = segments.get(COD);
  const components = size && size.length >= 39 ? size.readUInt16BE(34) : 0;
  if (!size || size.length !== 36 + 3 * components || !coding || coding.length < 10) {
    throw corrupt(NAME, 'its header is incomplete');
  }
  const depth = size.readUInt8(36);
  for (let at = 36; at < size.length; at += 3) {
    if (size[at] !== depth || size.readUInt16BE(at + 1) !== 0x0101) {
      throw unsupported(NAME, 'subsampled or unequal components');
    }
  }
  checkTiles(bytes, end, countTiles(size, 0) * countTiles(size, 4));

  const precision = (depth & 0x7f) + 1;
  const transformed = components === 3 && coding[4] !== 0;
  // The library cuts OpenJPEG's colour to 8 bits. Its other decoder has the depth, but hides damage and
  // scrambles components that were not transformed, so it gets only what OpenJPEG cannot do.
  const isDeepColour = components > 1 && precision > 8;
  if (isDeepColour && !(transformed && coding.readUInt8(8) & HIGH_THROUGHPUT)) {
    throw unsupported(NAME, 'colour of more than 8 bits');
  }
  return {
    name: NAME,
    decoder: isDeepColour ? 'decodeHtJpeg2000' : 'decodeJpeg2000',
    bytes,
    columns: size.readUInt32BE(2) - size.readUInt32BE(10),
    rows: size.readUInt32BE(6) - size.readUInt32BE(14),
    components,
    precision,
    signed: depth >= 0x80,
    planar: false,
    colour: transformed ? 'RGB' : undefined,
  };
}

function readMainHeader(bytes: Buffer): { segments: Map<number, Buffer>; end: number } {
  const segments = new Map<number, Buffer>();
  for (let at = 2; at + 4 <= bytes.length && bytes[at] === 0xff;) {
    const marker = bytes.readUInt16BE(at);
    if (marker === SOT) return { segments, end: at };
    if (marker === SIZ && at > 2) break;
    const next = at + 2 + bytes.readUInt16BE(at + 2);
    segments.set(marker, bytes.subarray(at + 4, next));
    at = next;
  }
  throw corrupt(NAME, 'its header is broken or cut short');
}

/** Along x at offset 0, along y at 4: ceil((size - tile origin) / tile size), equation B-5. */
function countTiles(size: Buffer, offset: 0 | 4): number {
  return Math.ceil((size.readUInt32BE(2 + offset) - size.readUInt32BE(26 + offset)) / size.readUInt32BE(18 + offset));
}

/** A decoder leaves a missing tile black, and makes do with a short one. */
function checkTiles(bytes: Buffer, start: number, tileCount: number): void {
  const seen = new Set<number>();
  let at = start;
  while (at + 12 <= bytes.length && bytes.readUInt16BE(at) === SOT) {
    seen.add(bytes.readUInt16BE(at + 4));
    // A length of 0 runs to the end of the code stream (A.4.2).
    const next = at + (bytes.readUInt32BE(at + 6) || bytes.lastIndexOf('ffd9', undefined, 'hex') - at);
    if (next < at + 12) break;
    at = next;
  }
  if (at + 2 > bytes.length || bytes.readUInt16BE(at) !== EOC) throw corrupt(NAME, 'it is cut short');
  if (seen.size !== tileCount) throw corrupt(NAME, `it has ${seen.size} of ${tileCount} tiles`);
}
