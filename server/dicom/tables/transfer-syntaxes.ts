/** The transfer syntaxes of PS3.6 Table A-1 that encode a stored binary data set, and GE's. Browser-safe. */
export interface TransferSyntax {
  uid: string;
  name: string;
  explicitVr: boolean;
  bigEndian: boolean;
  /** The whole data set is deflated. */
  deflated: boolean;
  encapsulated: boolean;
  /** The pixels may have lost information. */
  lossy: boolean;
  /** Native Pixel Data is big endian. */
  bigEndianPixels: boolean;
  /** `raw` is encapsulated but uncompressed; `deflate` compresses each frame alone. */
  codec?: 'jpeg' | 'jpeg-ls' | 'jpeg-2000' | 'htj2k' | 'jpeg-xl' | 'rle' | 'raw' | 'deflate' | 'video';
  /** The pixels are on a JPIP server, not in the data set. */
  referenced?: true;
  /** Of one frame (PS3.18 Tables 8.7.3-4 and 8.7.3-5). */
  mediaType: string;
}

type Row = readonly [uidSuffix: string, name: string, fidelity: 'lossless' | 'lossy'];

const ROOT = '1.2.840.10008.1.2';
const OCTETS = 'application/octet-stream';

export const IMPLICIT_LITTLE = syntax(ROOT, 'Implicit VR Little Endian', { explicitVr: false });
export const EXPLICIT_LITTLE = syntax(`${ROOT}.1`, 'Explicit VR Little Endian');
export const DEFLATED = syntax(`${ROOT}.1.99`, 'Deflated Explicit VR Little Endian', { deflated: true });
export const EXPLICIT_BIG = syntax(`${ROOT}.2`, 'Explicit VR Big Endian', { bigEndian: true, bigEndianPixels: true });

/** Despite GE's name for it, only Pixel Data is big endian: the rest is Implicit VR Little Endian. */
export const GE_PRIVATE = syntax('1.2.840.113619.5.2', 'Implicit VR Big Endian (GE Private)', {
  explicitVr: false,
  bigEndianPixels: true,
});

export const TRANSFER_SYNTAXES: readonly TransferSyntax[] = [
  EXPLICIT_LITTLE,
  IMPLICIT_LITTLE,
  DEFLATED,
  EXPLICIT_BIG,
  GE_PRIVATE,
  syntax('1.2.840.10008.1.20', 'Papyrus 3 Implicit VR Little Endian', { explicitVr: false }),
  ...encapsulated('raw', OCTETS, [['1.98', 'Encapsulated Uncompressed Explicit VR Little Endian', 'lossless']]),
  ...encapsulated('rle', 'image/dicom-rle', [['5', 'RLE Lossless', 'lossless']]),
  ...encapsulated('deflate', 'application/x-deflate', [['8.1', 'Deflated Image Frame Compression', 'lossless']]),
  ...encapsulated('jpeg', 'image/jpeg', [
    ['4.50', 'JPEG Baseline (Process 1)', 'lossy'],
    ['4.51', 'JPEG Extended (Process 2 & 4)', 'lossy'],
    ['4.52', 'JPEG Extended (Process 3 & 5)', 'lossy'],
    ['4.53', 'JPEG Spectral Selection, Non-Hierarchical (Process 6 & 8)', 'lossy'],
    ['4.54', 'JPEG Spectral Selection, Non-Hierarchical (Process 7 & 9)', 'lossy'],
    ['4.55', 'JPEG Full Progression, Non-Hierarchical (Process 10 & 12)', 'lossy'],
    ['4.56', 'JPEG Full Progression, Non-Hierarchical (Process 11 & 13)', 'lossy'],
    ['4.57', 'JPEG Lossless, Non-Hierarchical (Process 14)', 'lossless'],
    ['4.58', 'JPEG Lossless, Non-Hierarchical (Process 15)', 'lossless'],
    ['4.59', 'JPEG Extended, Hierarchical (Process 16 & 18)', 'lossy'],
    ['4.60', 'JPEG Extended, Hierarchical (Process 17 & 19)', 'lossy'],
    ['4.61', 'JPEG Spectral Selection, Hierarchical (Process 20 & 22)', 'lossy'],
    ['4.62', 'JPEG Spectral Selection, Hierarchical (Process 21 & 23)', 'lossy'],
    ['4.63', 'JPEG Full Progression, Hierarchical (Process 24 & 26)', 'lossy'],
    ['4.64', 'JPEG Full Progression, Hierarchical (Process 25 & 27)', 'lossy'],
    ['4.65', 'JPEG Lossless, Hierarchical (Process 28)', 'lossless'],
    ['4.66', 'JPEG Lossless, Hierarchical (Process 29)', 'lossless'],
    ['4.70', 'JPEG Lossless, Non-Hierarchical, First-Order Prediction (Process 14 [Selection Value 1])', 'lossless'],
  ]),
  ...encapsulated('jpeg-ls', 'image/jls', [
    ['4.80', 'JPEG-LS Lossless Image Compression', 'lossless'],
    ['4.81', 'JPEG-LS Lossy (Near-Lossless) Image Compression', 'lossy'],
  ]),
  ...encapsulated('jpeg-2000', 'image/jp2', [
    ['4.90', 'JPEG 2000 Image Compression (Lossless Only)', 'lossless'],
    ['4.91', 'JPEG 2000 Image Compression', 'lossy'],
  ]),
  ...encapsulated('jpeg-2000', 'image/jpx', [
    ['4.92', 'JPEG 2000 Part 2 Multi-component Image Compression (Lossless Only)', 'lossless'],
    ['4.93', 'JPEG 2000 Part 2 Multi-component Image Compression', 'lossy'],
  ]),
  ...encapsulated('htj2k', 'image/jphc', [
    ['4.201', 'High-Throughput JPEG 2000 Image Compression (Lossless Only)', 'lossless'],
    ['4.202', 'High-Throughput JPEG 2000 with RPCL Options Image Compression (Lossless Only)', 'lossless'],
    ['4.203', 'High-Throughput JPEG 2000 Image Compression', 'lossy'],
  ]),
  ...encapsulated('jpeg-xl', 'image/jxl', [
    ['4.110', 'JPEG XL Lossless', 'lossless'],
    // The recompression itself is reversible, but what it recompresses is a lossy JPEG.
    ['4.111', 'JPEG XL JPEG Recompression', 'lossy'],
    ['4.112', 'JPEG XL', 'lossy'],
  ]),
  ...video('video/mpeg', '4.100', 'MPEG2 Main Profile / Main Level'),
  ...video('video/mpeg', '4.101', 'MPEG2 Main Profile / High Level'),
  ...video('video/mp4', '4.102', 'MPEG-4 AVC/H.264 High Profile / Level 4.1'),
  ...video('video/mp4', '4.103', 'MPEG-4 AVC/H.264 BD-compatible High Profile / Level 4.1'),
  ...video('video/mp4', '4.104', 'MPEG-4 AVC/H.264 High Profile / Level 4.2 For 2D Video'),
  ...video('video/mp4', '4.105', 'MPEG-4 AVC/H.264 High Profile / Level 4.2 For 3D Video'),
  ...video('video/mp4', '4.106', 'MPEG-4 AVC/H.264 Stereo High Profile / Level 4.2'),
  ...encapsulated('video', 'video/H265', [
    ['4.107', 'HEVC/H.265 Main Profile / Level 5.1', 'lossy'],
    ['4.108', 'HEVC/H.265 Main 10 Profile / Level 5.1', 'lossy'],
  ]),
  ...jpip('4.94', '4.95', 'JPIP Referenced'),
  ...jpip('4.204', '4.205', 'JPIP HTJ2K Referenced'),
];

const BY_UID = new Map(TRANSFER_SYNTAXES.map((entry) => [entry.uid, entry]));

export function findSyntax(uid: string): TransferSyntax | undefined {
  return BY_UID.get(uid);
}

/** Every syntax is described by how it differs from Explicit VR Little Endian. */
function syntax(uid: string, name: string, differences: Partial<TransferSyntax> = {}): TransferSyntax {
  return {
    uid,
    name,
    explicitVr: true,
    bigEndian: false,
    deflated: false,
    encapsulated: false,
    lossy: false,
    bigEndianPixels: false,
    mediaType: OCTETS,
    ...differences,
  };
}

function encapsulated(codec: TransferSyntax['codec'], mediaType: string, rows: readonly Row[]): TransferSyntax[] {
  return rows.map(([suffix, name, fidelity]) =>
    syntax(`${ROOT}.${suffix}`, name, { encapsulated: true, lossy: fidelity === 'lossy', codec, mediaType }),
  );
}

/** Each MPEG2 and H.264 syntax has a twin that may split the stream over several fragments. */
function video(mediaType: string, suffix: string, name: string): TransferSyntax[] {
  return encapsulated('video', mediaType, [
    [suffix, name, 'lossy'],
    [`${suffix}.1`, `Fragmentable ${name}`, 'lossy'],
  ]);
}

/** Nothing in the data set says how the server compressed the pixels, so they count as lossy. */
function jpip(suffix: string, deflatedSuffix: string, name: string): TransferSyntax[] {
  return [
    syntax(`${ROOT}.${suffix}`, name, { referenced: true, lossy: true }),
    syntax(`${ROOT}.${deflatedSuffix}`, `${name} Deflate`, { referenced: true, lossy: true, deflated: true }),
  ];
}
