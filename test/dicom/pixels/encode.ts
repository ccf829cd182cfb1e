import codecs from 'dcmjs-codecs';
import type { Frame } from '../../../server/dicom/pixels/frame.js';

const { Context, NativeCodecs } = codecs;

export const uid = (suffix: string) => `1.2.840.10008.1.2.${suffix}`;

const ENCODERS = {
  '5': ['encodeRle', false],
  '4.50': ['encodeJpeg', true],
  '4.70': ['encodeJpeg', false],
  '4.80': ['encodeJpegLs', false],
  '4.90': ['encodeJpeg2000', false],
  '4.91': ['encodeJpeg2000', true],
  '4.201': ['encodeHtJpeg2000', false],
  '4.110': ['encodeJpegXl', false],
} as const;

export type Suffix = keyof typeof ENCODERS;

/** The input of `decodeFrame` for a frame, by the library's encoders. */
export async function encoded({ bytes, format }: Frame, suffix: Suffix) {
  if (!NativeCodecs.isInitialized()) await NativeCodecs.initializeAsync({ logCodecsInfo: true });
  const [encoder, lossy] = ENCODERS[suffix];
  const context = new Context({
    ...format,
    width: format.columns,
    height: format.rows,
    pixelRepresentation: Number(format.signed),
    planarConfiguration: Number(format.planar),
    photometricInterpretation: format.photometric,
    decodedBuffer: bytes,
  });
  const stream = NativeCodecs[encoder](context, { lossy }).getEncodedBuffer() ?? new Uint8Array();
  return { bytes: Buffer.from(stream), format, transferSyntax: uid(suffix) };
}
