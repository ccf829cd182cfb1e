import type { TransferSyntax } from '../tables/transfer-syntaxes.js';

/** The JPEG processes with Huffman coding and no hierarchy: 1, 2 and 4, 6 and 8, 10 and 12, and 14. */
const JPEG_SYNTAXES = ['50', '51', '53', '55', '57', '70'].map((suffix) => `1.2.840.10008.1.2.4.${suffix}`);

/** Whether `decodeFrame` takes the frames of an encapsulated syntax. Native pixels need no decoding. */
export function canDecode({ codec, uid }: TransferSyntax): boolean {
  if (codec === 'jpeg') return JPEG_SYNTAXES.includes(uid);
  return codec !== undefined && codec !== 'video';
}
