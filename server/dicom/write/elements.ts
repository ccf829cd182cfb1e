import { swapWords } from '../byte-order.js';
import type { Tag } from '../dictionary.js';
import { UNDEFINED_LENGTH, type Encoding } from '../read/element.js';
import { VR, type Vr } from '../vr.js';

/** An element's tag, VR and length (PS3.5 7.1). Items and delimiters have no VR. */
export function encodeHeader(
  tag: Tag,
  vr: Vr | undefined,
  length: number,
  { explicitVr, bigEndian }: Encoding,
): Buffer {
  const stated = explicitVr ? vr : undefined;
  const header = Buffer.alloc(stated && VR[stated].longHeader ? 12 : 8);
  // Written as numbers: for so few bytes, converting text natively costs more than all the rest of an element.
  const number = parseInt(tag, 16);
  if (bigEndian) header.writeUInt32BE(number);
  else header.writeUInt32LE(((number << 16) | (number >>> 16)) >>> 0);
  if (stated) header.writeUInt16BE((stated.charCodeAt(0) << 8) | stated.charCodeAt(1), 4);
  const size = stated && !VR[stated].longHeader ? 2 : 4;
  if (bigEndian) header.writeUIntBE(length, header.length - size, size);
  else header.writeUIntLE(length, header.length - size, size);
  return header;
}

/** A whole element, from a value in little-endian order and of even length. */
export function encodeElement(tag: Tag, vr: Vr, value: Buffer, encoding: Encoding): Buffer[] {
  // What overflows a 16-bit length goes as UN, which is always little endian (PS3.5 6.2.2).
  const sent = encoding.explicitVr && !VR[vr].longHeader && value.length > 0xfffe ? 'UN' : vr;
  const ordered = encoding.bigEndian ? swapWords(value, VR[sent].wordSize) : value;
  return [encodeHeader(tag, sent, value.length, encoding), ordered];
}

export function encodeOpening(tag: Tag, vr: Vr | undefined, encoding: Encoding): Buffer {
  return encodeHeader(tag, vr, UNDEFINED_LENGTH, encoding);
}

export function encodeTag(tag: Tag, bigEndian: boolean): Buffer {
  const bytes = Buffer.from(tag, 'hex');
  return bigEndian ? bytes : bytes.swap16();
}

/** Text is padded with a space, and UIDs and bytes with zero (PS3.5 6.2). */
export function padded(value: Buffer, vr: Vr): Buffer {
  if (value.length % 2 === 0) return value;
  const text = vr !== 'UI' && (VR[vr].kind === 'ascii' || VR[vr].kind === 'text');
  return Buffer.concat([value, Buffer.of(text ? 0x20 : 0)]);
}
