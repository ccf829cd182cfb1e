/** Lookup tables as PS3.3 C.11.1.1 and C.7.6.3.1.5 encode them. */
import { Fault } from '../../errors.js';
import { getNumbers, type Attribute, type Dataset } from '../dataset.js';
import { tagOf, type Keyword } from '../dictionary.js';

export interface Descriptor {
  count: number;
  /** The input that the first entry stands for. */
  first: number;
  bits: number;
}

export interface Lut extends Descriptor {
  entries: Uint16Array;
}

/** The VR of a descriptor is often wrong, so the sign of its second value follows the table's input. */
export function readDescriptor(source: Dataset, keyword: Keyword, signedInput: boolean): Descriptor | undefined {
  const [count, first, bits] = getNumbers(source, keyword);
  if (count === undefined || first === undefined || !bits || bits < 1 || bits > 16) return undefined;
  return { count: count & 0xffff || 0x10000, first: signedInput ? (first << 16) >> 16 : first & 0xffff, bits };
}

/** The table of an item of a Modality LUT Sequence or a VOI LUT Sequence. */
export function readLut(item: Dataset, signedInput: boolean): Lut {
  const descriptor = readDescriptor(item, 'LUTDescriptor', signedInput);
  if (!descriptor) throw new Fault('unreadable', 'A lookup table has no valid LUT Descriptor');
  return lutOf(descriptor, readEntries(item[tagOf('LUTData')], descriptor));
}

/** Entries of 8 bits come one to a byte or one to a word, which only the length tells apart. */
export function readEntries(data: Attribute | undefined, { count, bits }: Descriptor): Uint16Array {
  const bytes = bytesOf(data);
  return bits <= 8 && bytes.length < count * 2 ? Uint16Array.from(bytes) : wordsOf(bytes);
}

/** Entries that overflow the stated depth show the real one. */
export function lutOf(descriptor: Descriptor, data: Uint16Array): Lut {
  const { count, bits } = descriptor;
  if (data.length < count) throw new Fault('unreadable', `A lookup table has ${data.length} of ${count} entries`);
  const entries = data.subarray(0, count);
  const usedBits = 32 - Math.clz32(entries.reduce((all, entry) => all | entry, 0));
  return { ...descriptor, bits: Math.max(bits, usedBits), entries };
}

/** Inputs beyond either end take that end's entry. */
export function lookUpValue({ entries, first }: Lut, value: number): number {
  return entries[Math.min(entries.length - 1, Math.max(0, Math.round(value) - first))] ?? 0;
}

export function bytesOf(data: Attribute | undefined): Uint8Array {
  if (data?.Value) return new Uint8Array(Uint16Array.from(data.Value, Number).buffer);
  return data?.bytes ?? Buffer.from(data?.InlineBinary ?? '', 'base64');
}

export function wordsOf(bytes: Uint8Array): Uint16Array {
  return new Uint16Array(new Uint8Array(bytes).buffer, 0, bytes.length >> 1);
}
