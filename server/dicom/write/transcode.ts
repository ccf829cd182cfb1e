/**
 * Writes a data set again, in its own transfer syntax or an uncompressed one, element by element. Values keep their bytes, whatever
 * their character set or vendor; only group lengths, which would no longer be true, are left out.
 */
import { Fault } from '../../errors.js';
import { swapWords } from '../byte-order.js';
import { dataset, type Dataset } from '../dataset.js';
import { isGroupLength, tagOf } from '../dictionary.js';
import { canDecode } from '../pixels/codecs.js';
import { nativeFrameBits, pixelFormatOf, type PixelFormat } from '../pixels/format.js';
import type { Frame } from '../pixels/frame.js';
import { locatePixels, valueSwapSize } from '../pixels/layout.js';
import { readFragments } from '../pixels/read-frame.js';
import { decodeElements } from '../read/decode.js';
import { ITEM, ITEM_END, SEQUENCE_END, UNDEFINED_LENGTH, type Element, type Extent } from '../read/element.js';
import { readChunks, type ByteSource } from '../read/source.js';
import { EXPLICIT_BIG, EXPLICIT_LITTLE, IMPLICIT_LITTLE, type TransferSyntax } from '../tables/transfer-syntaxes.js';
import { VR, type Vr } from '../vr.js';
import { amendElements } from './amend.js';
import { encodeElement, encodeHeader, encodeOpening, padded } from './elements.js';

/** What we can transcode to, best first. */
export const PLAIN_SYNTAXES: readonly TransferSyntax[] = [EXPLICIT_LITTLE, IMPLICIT_LITTLE, EXPLICIT_BIG];

const OFFSET_TABLES = (
  ['ExtendedOffsetTable', 'ExtendedOffsetTableLengths', 'EncapsulatedPixelDataValueTotalLength'] as const
).map(tagOf);

export interface Transcoding {
  source: ByteSource;
  from: TransferSyntax;
  to: TransferSyntax;
  decode(bytes: Buffer, format: PixelFormat): Promise<Frame>;
}

export function canTranscode(from: TransferSyntax, to: TransferSyntax): boolean {
  return PLAIN_SYNTAXES.includes(to) && !from.referenced && (!from.encapsulated || canDecode(from));
}

export async function* transcode(elements: readonly Element[], job: Transcoding): AsyncGenerator<Buffer> {
  const decoded =
    job.to !== job.from && elements.some(({ fragments }) => fragments) ? await decodePixels(elements, job) : undefined;
  for (const element of decoded ? amendElements(elements, decoded.changes) : elements) {
    if (isGroupLength(element.tag) || (decoded && OFFSET_TABLES.includes(element.tag))) continue;
    if (element.items) yield* sequence(element, job);
    else if (element.fragments && decoded) yield* binary(element.tag, decoded.vr, decoded.length, decoded.chunks, job);
    else if (element.fragments) yield* encapsulated(element, job);
    else yield* plain(element, elements, job);
  }
}

/** With delimiters in place of lengths, which a stream cannot know beforehand. */
async function* sequence({ tag, items = [] }: Element, job: Transcoding): AsyncGenerator<Buffer> {
  yield encodeOpening(tag, 'SQ', job.to);
  for (const item of items) {
    yield encodeOpening(ITEM, undefined, job.to);
    yield* transcode(item, job);
    yield encodeHeader(ITEM_END, undefined, 0, job.to);
  }
  yield encodeHeader(SEQUENCE_END, undefined, 0, job.to);
}

async function* encapsulated(
  { tag, offsetTable, fragments = [] }: Element,
  { source, to }: Transcoding,
): AsyncGenerator<Buffer> {
  yield* [
    encodeOpening(tag, 'OB', to),
    encodeHeader(ITEM, undefined, offsetTable?.length ?? 0, to),
    offsetTable ?? Buffer.alloc(0),
  ];
  for (const fragment of fragments) {
    yield encodeHeader(ITEM, undefined, fragment.length, to);
    yield* readChunks(source, fragment);
  }
  yield encodeHeader(SEQUENCE_END, undefined, 0, to);
}

async function* plain(element: Element, siblings: readonly Element[], job: Transcoding): AsyncGenerator<Buffer> {
  const { tag, vr, value, length } = element;
  const format = tag === tagOf('PixelData') ? pixelFormatOf(decodeElements(imagePixelElements(siblings))) : undefined;
  // In GE's syntax the pixels alone are big endian, and going from it to it they stay so.
  const swapSize = job.to === job.from && !job.from.bigEndian ? 1 : valueSwapSize(element, format, job.from);
  const ordered = (bytes: Buffer): Buffer => (swapSize > 1 ? swapWords(bytes, swapSize) : bytes);
  if (value) return yield* encodeElement(tag, vr, padded(ordered(value), vr), job.to);
  async function* chunks(): AsyncGenerator<Buffer> {
    for await (const chunk of readChunks(job.source, element)) yield ordered(chunk);
  }
  yield* binary(tag, vr, length, chunks(), job);
}

/** `chunks` are little endian, in whole words. */
async function* binary(
  tag: string,
  vr: Vr,
  length: number,
  chunks: AsyncIterable<Buffer>,
  { to }: Transcoding,
): AsyncGenerator<Buffer> {
  yield encodeHeader(tag, vr, length + (length % 2), to);
  for await (const chunk of chunks) yield to.bigEndian ? swapWords(chunk, VR[vr].wordSize) : chunk;
  if (length % 2 === 1) yield Buffer.alloc(1);
}

interface DecodedPixels {
  vr: Vr;
  length: number;
  chunks: AsyncIterable<Buffer>;
  /** The attributes that decoding makes untrue, corrected. */
  changes: Dataset;
}

/** The first frame is decoded at once, because the header has to say what came out. */
async function decodePixels(elements: readonly Element[], job: Transcoding): Promise<DecodedPixels> {
  const located = locatePixels(elements, decodeElements(imagePixelElements(elements)), job.from);
  const [firstExtents, ...others] = located?.frames ?? [];
  if (!located || !firstExtents)
    throw new Fault('unreadable', 'The frames of the compressed Pixel Data cannot be told apart');
  const stated = located.layout.format;
  const decode = async (extents: Extent[]): Promise<Frame> =>
    job.decode(await readFragments(job.source, extents), stated);
  const { format, bytes } = await decode(firstExtents);
  const length = bytes.length * located.frames.length;
  if (length >= UNDEFINED_LENGTH - 1)
    throw new Fault('too-large', 'Decoded, the pixels would exceed the 4 GB that DICOM allows');
  if (others.length > 0 && nativeFrameBits(format) % 8 !== 0)
    throw new Fault('unsupported', 'Frames that end inside a byte cannot be joined');

  async function* chunks(): AsyncGenerator<Buffer> {
    yield asBuffer(bytes);
    for (const extents of others) yield asBuffer((await decode(extents)).bytes);
  }
  const changes = dataset({
    PhotometricInterpretation: format.photometric === stated.photometric ? undefined : format.photometric,
    PlanarConfiguration: format.planar === stated.planar ? undefined : Number(format.planar),
    // Once decoded, nothing else would show that the DCT processes have lost something (PS3.3 C.7.6.1.1.5).
    LossyImageCompression: job.from.codec === 'jpeg' && job.from.lossy && isObject(elements) ? '01' : undefined,
  });
  return { vr: format.bitsAllocated > 8 ? 'OW' : 'OB', length, chunks: chunks(), changes };
}

function imagePixelElements(elements: readonly Element[]): Element[] {
  return elements.filter(({ tag }) => tag.startsWith('00280'));
}

/** As opposed to an icon inside one. */
function isObject(elements: readonly Element[]): boolean {
  return elements.some(({ tag }) => tag === tagOf('SOPInstanceUID'));
}

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
