/** The size header and the start of the image metadata of JPEG XL (ISO/IEC 18181-1). */
import { corrupt, findBoxes, unsupported, type Stream } from './stream.js';

const NAME = 'JPEG XL';
const SIGNATURE = 0xff0a;

type ReadBits = (count: number) => number;
/** One of four ways to code a number, which two bits choose: an offset, and the count of bits to add to it. */
type Coding = readonly [offset: number, bits: number];

const DIMENSION: Coding[] = [9, 13, 18, 30].map((bits) => [1, bits]);
const INTEGER_DEPTH: Coding[] = [
  [8, 0],
  [10, 0],
  [12, 0],
  [1, 6],
];
const ENUMERATION: Coding[] = [
  [0, 0],
  [1, 0],
  [2, 4],
  [18, 6],
];
const GREY = 1;
const D65 = 1;
const SRGB_PRIMARIES = 1;
const SRGB_TRANSFER = 13;
/** Width over height for ratio codes 1 to 7. */
const RATIOS = [
  [1, 1],
  [12, 10],
  [4, 3],
  [3, 2],
  [16, 9],
  [5, 4],
  [2, 1],
] as const;

/** The count of components lies deep in the header, and the library checks that one itself. */
export function readJpegXl(bytes: Buffer, components: number): Stream {
  const [box] = bytes.toString('latin1', 4, 8) === 'JXL ' ? findBoxes(bytes, 'jxlc', 'jxlp') : [];
  const head = box ? box.content.subarray(box.type === 'jxlp' ? 4 : 0) : bytes;
  if (head.length < 4 || head.readUInt16BE(0) !== SIGNATURE) throw corrupt(NAME, 'it does not start as an image');
  const read = bitReader(head.subarray(2));
  const size = readSize(read);
  const precision = readMetadata(read);
  return { name: NAME, decoder: 'decodeJpegXl', bytes, ...size, components, precision, signed: false, planar: false };
}

function readSize(read: ReadBits): { rows: number; columns: number } {
  const isSmall = read(1);
  const dimension = (): number => (isSmall ? (read(5) + 1) * 8 : readNumber(read, DIMENSION));
  const rows = dimension();
  const ratio = RATIOS[read(3) - 1];
  return { rows, columns: ratio ? Math.floor((rows * ratio[0]) / ratio[1]) : dimension() };
}

/** Gives the precision, and refuses what the decoder would give back changed. */
function readMetadata(read: ReadBits): number {
  const allDefault = read(1);
  if (allDefault) return 8;
  const hasExtraFields = read(1);
  // The decoder would turn or mirror the image, which no longer fits the patient's orientation in the header.
  if (hasExtraFields && read(3) !== 0) throw unsupported(NAME, 'an orientation of its own');
  if (hasExtraFields && read(3) !== 0) throw unsupported(NAME, 'a display size, a preview or an animation');
  if (read(1)) throw unsupported(NAME, 'floating-point samples');
  const precision = readNumber(read, INTEGER_DEPTH);
  // The next bit only says what buffers a decoder needs.
  read(1);
  if (read(2) !== 0) throw unsupported(NAME, 'extra channels');
  const isXyb = read(1);
  if (isXyb && !survivesXyb(read)) throw unsupported(NAME, 'lossy colour other than sRGB');
  return precision;
}

/** Reads the colour encoding. The library keeps grey as it was, but turns any other XYB image into sRGB. */
function survivesXyb(read: ReadBits): boolean {
  const isSrgb = read(1);
  if (isSrgb) return true;
  const hasProfile = read(1);
  const next = (): number => readNumber(read, ENUMERATION);
  const space = next();
  if (space === GREY) return true;
  return !hasProfile && next() === D65 && next() === SRGB_PRIMARIES && !read(1) && next() === SRGB_TRANSFER;
}

function readNumber(read: ReadBits, codings: readonly Coding[]): number {
  const [offset, bits] = codings[read(2)] ?? [0, 0];
  return offset + read(bits);
}

function bitReader(bytes: Buffer): ReadBits {
  let at = 0;
  return (count) => {
    let value = 0;
    for (let bit = 0; bit < count; bit++, at++) value |= (((bytes[at >> 3] ?? 0) >> (at & 7)) & 1) << bit;
    return value;
  };
}
