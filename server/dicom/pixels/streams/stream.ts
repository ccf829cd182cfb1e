import { Fault } from '../../../errors.js';

/** What a compressed image says of itself. The library trusts the DICOM header instead, so we read this first. */
export interface Stream {
  /** For messages. */
  name: string;
  decoder: 'decodeJpeg' | 'decodeJpegLs' | 'decodeJpeg2000' | 'decodeHtJpeg2000' | 'decodeJpegXl';
  /** The image without its container. */
  bytes: Buffer;
  rows: number;
  columns: number;
  components: number;
  precision: number;
  signed: boolean;
  /** The decoder gives one component after another. */
  planar: boolean;
  /** The colour space of what the decoder gives, where the stream leaves no doubt. */
  colour?: 'RGB' | 'YBR_FULL';
}

export function corrupt(name: string, reason: string): Fault {
  return new Fault('unreadable', `The ${name} frame is corrupt: ${reason}`);
}

export function unsupported(name: string, feature: string): Fault {
  return new Fault('unsupported', `${name} with ${feature} cannot be decoded`);
}

/** The contents of each top-level box of a JPEG 2000 or JPEG XL file that has one of these types. */
export function findBoxes(file: Buffer, ...types: string[]): { type: string; content: Buffer }[] {
  const found = [];
  for (let at = 0; at + 8 <= file.length;) {
    const stated = file.readUInt32BE(at);
    const isLong = stated === 1 && at + 16 <= file.length;
    const length = isLong ? Number(file.readBigUInt64BE(at + 8)) : stated || file.length - at;
    if (length < 8) break;
    const type = file.toString('latin1', at + 4, at + 8);
    if (types.includes(type)) found.push({ type, content: file.subarray(at + (isLong ? 16 : 8), at + length) });
    at += length;
  }
  return found;
}
