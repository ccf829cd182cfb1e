/** The headers of JPEG (ITU-T T.81 B.2) and JPEG-LS (T.87 C.2), which share their syntax. */
import { corrupt, unsupported, type Stream } from './stream.js';

const SOI = 0xffd8;
const EOI = Buffer.of(0xff, 0xd9);
const SOF_LOSSLESS = 0xc3;
const SOF_JPEG_LS = 0xf7;
const SOS = 0xda;
const APP0 = 0xe0;
/** Baseline, extended, progressive and lossless, all with Huffman coding. */
const DECODABLE = [0xc0, 0xc1, 0xc2, SOF_LOSSLESS, SOF_JPEG_LS];
const ARITHMETIC_OR_HIERARCHICAL = [0xc5, 0xc6, 0xc7, 0xc9, 0xca, 0xcb, 0xcd, 0xce, 0xcf, 0xde];

export function readJpeg(bytes: Buffer): Stream {
  const segments = readSegments(bytes);
  if (ARITHMETIC_OR_HIERARCHICAL.some((marker) => segments.has(marker))) {
    throw unsupported('JPEG', 'arithmetic or hierarchical coding');
  }
  const [marker, ...others] = DECODABLE.filter((candidate) => segments.has(candidate));
  const frame = segments.get(marker ?? 0);
  const components = frame?.[5] ?? 0;
  if (!frame || others.length > 0 || frame.length < 6 + 3 * components) throw corrupt('JPEG', 'it has no frame header');
  const isLs = marker === SOF_JPEG_LS;
  const scan = segments.get(SOS);
  // Without an end marker, CharLS reads on past the data for seconds before it gives up.
  if (isLs && !bytes.includes(EOI, (scan?.byteOffset ?? 0) - bytes.byteOffset))
    throw corrupt('JPEG-LS', 'it is cut short');
  return {
    name: isLs ? 'JPEG-LS' : 'JPEG',
    decoder: isLs ? 'decodeJpegLs' : 'decodeJpeg',
    bytes,
    precision: frame.readUInt8(0),
    rows: frame.readUInt16BE(1),
    columns: frame.readUInt16BE(3),
    components,
    signed: false,
    // Interleave mode 0 follows the scan's components and its NEAR parameter.
    planar: isLs && scan?.[2 + 2 * (scan[0] ?? 0)] === 0,
    colour: components === 3 && !isLs && marker !== SOF_LOSSLESS ? lossyColour(frame, segments.get(APP0)) : undefined,
  };
}

/** Components named R, G and B are that. Nobody subsamples RGB, and JFIF is always YCbCr. */
function lossyColour(frame: Buffer, app0: Buffer | undefined): Stream['colour'] {
  if (String.fromCharCode(frame.readUInt8(6), frame.readUInt8(9), frame.readUInt8(12)) === 'RGB') return 'RGB';
  return frame[7] !== frame[10] || app0?.toString('latin1', 0, 5) === 'JFIF\0' ? 'YBR_FULL' : undefined;
}

/** The first segment of each kind, up to the first scan. */
function readSegments(bytes: Buffer): Map<number, Buffer> {
  if (bytes.length < 2 || bytes.readUInt16BE(0) !== SOI) throw corrupt('JPEG', 'it does not start as an image');
  const segments = new Map<number, Buffer>();
  let at = 2;
  while (!segments.has(SOS)) {
    while (bytes[at] === 0xff && bytes[at + 1] === 0xff) at++;
    const marker = bytes[at + 1] ?? 0;
    // Markers without a length have no place here, and the library's own scan never returns from one of them.
    const hasLength = marker >= 0xc0 && (marker < 0xd0 || marker > 0xd9);
    const length = bytes[at] === 0xff && hasLength && at + 4 <= bytes.length ? bytes.readUInt16BE(at + 2) : 0;
    if (length < 2 || at + 2 + length > bytes.length) throw corrupt('JPEG', 'its header is broken or cut short');
    if (!segments.has(marker)) segments.set(marker, bytes.subarray(at + 4, at + 2 + length));
    at += 2 + length;
  }
  return segments;
}
