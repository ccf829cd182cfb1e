/** A 1 GB NM object that is made as it is read, and never held whole. */
import { randomBytes } from 'node:crypto';
import { dataset } from '../../server/dicom/dataset.js';
import { tagOf } from '../../server/dicom/dictionary.js';
import { ITEM, SEQUENCE_END } from '../../server/dicom/read/element.js';
import type { TransferSyntax } from '../../server/dicom/tables/transfer-syntaxes.js';
import { newUid } from '../../server/dicom/uid.js';
import { encodeHeader, encodeOpening } from '../../server/dicom/write/elements.js';
import { writeDataset } from '../../server/dicom/write/encode.js';
import { writeFileHead } from '../../server/dicom/write/part10.js';

export const FRAME_COUNT = 512;
const SIDE = 1024;
export const PIXEL_BYTES = FRAME_COUNT * SIDE * SIDE * 2;

const NM_CLASS = '1.2.840.10008.5.1.4.1.1.20';
const RLE_RUN = 128;
const NOISE = randomBytes(SIDE * SIDE * 2);

export interface LargeObject {
  /** Under the DICOMweb root. */
  path: string;
  /** `syntax` is uncompressed, or RLE. */
  dataset(syntax: TransferSyntax): Iterable<Buffer>;
  file(syntax: TransferSyntax): Iterable<Buffer>;
}

export function largeObject(): LargeObject {
  const [study, series, sopInstance] = [newUid(), newUid(), newUid()];
  const header = dataset({
    SOPClassUID: NM_CLASS,
    SOPInstanceUID: sopInstance,
    StudyInstanceUID: study,
    SeriesInstanceUID: series,
    PatientName: 'PHANTOM^Noise',
    PatientID: 'PHANTOM-NOISE',
    Modality: 'NM',
    SamplesPerPixel: 1,
    PhotometricInterpretation: 'MONOCHROME2',
    NumberOfFrames: FRAME_COUNT,
    Rows: SIDE,
    Columns: SIDE,
    BitsAllocated: 16,
    BitsStored: 16,
    HighBit: 15,
    PixelRepresentation: 0,
  });
  function* encoded(syntax: TransferSyntax): Generator<Buffer> {
    yield writeDataset(header, syntax);
    yield* syntax.encapsulated ? rlePixels(syntax) : nativePixels(syntax);
  }
  function* file(syntax: TransferSyntax): Generator<Buffer> {
    yield writeFileHead({ sopClass: NM_CLASS, sopInstance, transferSyntax: syntax.uid });
    yield* encoded(syntax);
  }
  return { path: `/studies/${study}/series/${series}/instances/${sopInstance}`, dataset: encoded, file };
}

/** Little endian. Each frame opens with its number, so that no two are alike. */
export function frame(number: number): Buffer {
  const bytes = Buffer.from(NOISE);
  bytes.writeUInt16LE(number);
  return bytes;
}

function* nativePixels(syntax: TransferSyntax): Generator<Buffer> {
  yield encodeHeader(tagOf('PixelData'), 'OW', PIXEL_BYTES, syntax);
  for (let number = 1; number <= FRAME_COUNT; number++) yield syntax.bigEndian ? frame(number).swap16() : frame(number);
}

function* rlePixels(syntax: TransferSyntax): Generator<Buffer> {
  yield encodeOpening(tagOf('PixelData'), 'OB', syntax);
  yield encodeHeader(ITEM, undefined, 0, syntax);
  for (let number = 1; number <= FRAME_COUNT; number++) {
    const fragment = rle(frame(number));
    yield* [encodeHeader(ITEM, undefined, fragment.length, syntax), fragment];
  }
  yield encodeHeader(SEQUENCE_END, undefined, 0, syntax);
}

/** PS3.5 Annex G with literal runs only: a segment of the high bytes, then one of the low. */
function rle(pixels: Buffer): Buffer {
  const segmentBytes = (pixels.length / 2 / RLE_RUN) * (RLE_RUN + 1);
  const fragment = Buffer.alloc(64 + 2 * segmentBytes);
  [2, 64, 64 + segmentBytes].forEach((word, index) => fragment.writeUInt32LE(word, 4 * index));
  let at = 64;
  for (const byte of [1, 0]) {
    for (let index = 0; index < pixels.length / 2; index++) {
      if (index % RLE_RUN === 0) fragment[at++] = RLE_RUN - 1;
      fragment[at++] = pixels[2 * index + byte] ?? 0;
    }
  }
  return fragment;
}
