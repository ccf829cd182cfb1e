/** Frames for the tests of decoding and rendering: made up, or read from a file. */
import { readFileSync } from 'node:fs';
import { inflateRawSync } from 'node:zlib';
import type { Dataset } from '../../../server/dicom/dataset.js';
import { decodeFrame } from '../../../server/dicom/pixels/decode.js';
import type { PixelFormat } from '../../../server/dicom/pixels/format.js';
import type { Frame } from '../../../server/dicom/pixels/frame.js';
import { locatePixels } from '../../../server/dicom/pixels/layout.js';
import { readFragments, readNativeFrame } from '../../../server/dicom/pixels/read-frame.js';
import { decodeElements } from '../../../server/dicom/read/decode.js';
import { parseElements } from '../../../server/dicom/read/parser.js';
import { readFileHead } from '../../../server/dicom/read/part10.js';
import { bufferSource } from '../../../server/dicom/read/source.js';
import type { TransferSyntax } from '../../../server/dicom/tables/transfer-syntaxes.js';

export const RGB = { samplesPerPixel: 3, photometric: 'RGB' };

export function formatOf(given: Partial<PixelFormat> = {}): PixelFormat {
  const { bitsAllocated = 8, bitsStored = bitsAllocated } = given;
  return {
    ...{ rows: 1, columns: 1, samplesPerPixel: 1, bitsAllocated, bitsStored, highBit: bitsStored - 1 },
    ...{ signed: false, float: false, planar: false, photometric: 'MONOCHROME2' },
    ...given,
  };
}

/** One row, unless the format says otherwise. The array's type gives the size and kind of the cells. */
export function frameOf(
  cells: ArrayBufferView & { length: number; BYTES_PER_ELEMENT: number },
  given: Partial<PixelFormat> = {},
): Frame {
  const format = formatOf({
    columns: cells.length / (given.rows ?? 1) / (given.samplesPerPixel ?? 1),
    bitsAllocated: cells.BYTES_PER_ELEMENT * 8,
    signed: cells.constructor.name.startsWith('Int'),
    float: cells.constructor.name.startsWith('Float'),
    ...given,
  });
  return { bytes: new Uint8Array(cells.buffer, cells.byteOffset, cells.byteLength), format };
}

export interface Image {
  metadata: Dataset;
  syntax: TransferSyntax;
  format: PixelFormat;
  frameCount: number;
  stored(index: number): Promise<Buffer>;
  frame(index: number): Promise<Frame>;
}

/** Undefined for a file that is not DICOM, or has no pixels. */
export function findImage(path: string): Image | undefined {
  const file = readFileSync(path);
  const head = readFileHead(file);
  if (!head) return undefined;
  const { syntax } = head;
  const body = file.subarray(head.datasetOffset);
  const bytes = syntax.deflated ? inflateRawSync(body) : body;
  const elements = parseElements(bytes, syntax);
  const metadata = decodeElements(elements);
  const pixels = locatePixels(elements, metadata, syntax);
  if (!pixels) return undefined;
  const { format, frameCount, native } = pixels.layout;
  const source = bufferSource(bytes);
  const stored = (index: number) =>
    native ? readNativeFrame(source, format, native, index) : readFragments(source, pixels.frames[index] ?? []);
  const frame = async (index: number) => {
    const asStored = { bytes: await stored(index), format };
    return native ? asStored : decodeFrame({ ...asStored, transferSyntax: syntax.uid });
  };
  return { metadata, syntax, format, frameCount, stored, frame };
}

export function readImage(path: string): Image {
  const image = findImage(path);
  if (!image) throw new Error(`${path} has no pixels`);
  return image;
}

export function largestDifference(actual: ArrayLike<number>, expected: ArrayLike<number>): number {
  if (actual.length !== expected.length) return Infinity;
  let largest = 0;
  for (let at = 0; at < actual.length; at++) largest = Math.max(largest, Math.abs(actual[at]! - expected[at]!));
  return largest;
}
