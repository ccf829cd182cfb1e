import type { Tag } from '../dictionary.js';
import { VR, type Vr } from '../vr.js';
import type { Encoding } from './element.js';

export interface Header {
  tag: Tag;
  /** Undefined where the bytes state none. */
  vr: Vr | undefined;
  length: number;
  size: 8 | 12;
}

const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).toUpperCase().padStart(2, '0'));
const VR_BY_CODE = new Map(Object.keys(VR).map((vr) => [(vr.charCodeAt(0) << 8) | vr.charCodeAt(1), vr as Vr]));

/** Reads an element's tag, VR and length (PS3.5 7.1), or gives undefined if the bytes end first. */
export function readHeader(bytes: Buffer, at: number, { explicitVr, bigEndian }: Encoding): Header | undefined {
  if (at + 8 > bytes.length) return undefined;
  const tag = readTag(bytes, at, bigEndian);
  // Some writers drop into implicit VR in the middle of an explicit data set, which shows as a VR that is no VR.
  const vr = explicitVr && !tag.startsWith('FFFE') ? statedVr(bytes, at) : undefined;
  if (!vr) return { tag, vr, length: readUint32(bytes, at + 4, bigEndian), size: 8 };
  if (!VR[vr].longHeader) {
    return { tag, vr, length: bigEndian ? bytes.readUInt16BE(at + 6) : bytes.readUInt16LE(at + 6), size: 8 };
  }
  if (at + 12 > bytes.length) return undefined;
  return { tag, vr, length: readUint32(bytes, at + 8, bigEndian), size: 12 };
}

export function statedVr(bytes: Buffer, headerAt: number): Vr | undefined {
  return VR_BY_CODE.get(bytes.readUInt16BE(headerAt + 4));
}

export function readTag(bytes: Buffer, at: number, bigEndian: boolean): Tag {
  const high = bigEndian ? 0 : 1;
  return hex(bytes, at + high) + hex(bytes, at + 1 - high) + hex(bytes, at + 2 + high) + hex(bytes, at + 3 - high);
}

function hex(bytes: Buffer, at: number): string {
  return HEX[bytes[at] ?? 0] ?? '';
}

function readUint32(bytes: Buffer, at: number, bigEndian: boolean): number {
  return bigEndian ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at);
}
