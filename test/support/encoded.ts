/** Data sets put together byte by byte, so that the reader is not tested only against our writer. */
import fc from 'fast-check';

export const SYNTAX = {
  implicit: '1.2.840.10008.1.2',
  explicit: '1.2.840.10008.1.2.1',
  big: '1.2.840.10008.1.2.2',
  deflated: '1.2.840.10008.1.2.1.99',
  ge: '1.2.840.113619.5.2',
  raw: '1.2.840.10008.1.2.1.98',
  jpeg: '1.2.840.10008.1.2.4.50',
  mpeg: '1.2.840.10008.1.2.4.100',
};

type Bytes = Buffer | string;

export const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');
export const words = (...values: number[]) => Buffer.from(Uint16Array.from(values).buffer);
export const longs = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
export const join = (...parts: Bytes[]) =>
  Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'latin1') : part)));

/** Little endian, and implicit when `vr` is empty. */
export function header(tag: string, vr: string, length: number) {
  const size = /^(O.|SQ|U[CNRT])$/.test(vr) ? join(words(0), longs(length)) : vr ? words(length) : longs(length);
  return join(hex(tag).swap16(), vr, size);
}

export function element(tag: string, vr: string, ...parts: Bytes[]) {
  const value = join(...parts);
  const padding = value.length % 2 === 0 ? '' : vr === 'UI' ? '\0' : ' ';
  return join(header(tag, vr, value.length + padding.length), value, padding);
}

export const item = (...parts: Bytes[]) => element('FFFEE000', '', ...parts);
export const openItem = (...parts: Bytes[]) => join(header('FFFEE000', '', -1), ...parts, header('FFFEE00D', '', 0));
export const delimited = (tag: string, vr: string, ...items: Buffer[]) =>
  join(header(tag, vr, -1), ...items, header('FFFEE0DD', '', 0));

/** Encapsulated Pixel Data. */
export const fragments = (table: number[], ...pieces: Buffer[]) =>
  delimited('7FE00010', 'OB', item(longs(...table)), ...pieces.map((piece) => item(piece)));

export function part10(syntax: string, ...body: Buffer[]) {
  const meta = element('00020010', 'UI', syntax);
  return join(Buffer.alloc(128), 'DICM', element('00020000', 'UL', longs(meta.length)), meta, ...body);
}

/** What follows a meta group whose length is true. */
export const datasetOf = (file: Buffer) => file.subarray(144 + file.readUInt32LE(140));

/** Toggles one bit of a copy. */
export function flipped(bytes: Buffer, at: number) {
  const copy = Buffer.from(bytes);
  copy.writeUInt8(copy.at(at)! ^ 1, at < 0 ? copy.length + at : at);
  return copy;
}

export const chunkSizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 8 });

/** Cuts bytes into pieces of these sizes in turn. */
export function chunked(bytes: Buffer, sizes: number[]) {
  const chunks: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += chunks.at(-1)!.length) {
    chunks.push(bytes.subarray(at, at + sizes[chunks.length % sizes.length]!));
  }
  return chunks;
}

/** A few overwritten bytes, and perhaps a cut. */
export const damage = fc
  .tuple(
    fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(0, 0xff, 0xfe, 0xe0))), { maxLength: 6 }),
    fc.option(fc.nat(), { freq: 2 }),
  )
  .map(([changes, cut]) => (bytes: Buffer, from = 0) => {
    const copy = Buffer.from(bytes);
    const place = (at: number) => from + (at % (copy.length - from || 1));
    for (const [at, byte] of changes) copy[place(at)] = byte;
    return cut === null ? copy : copy.subarray(0, place(cut));
  });

export async function collect<T>(source: AsyncIterable<T>) {
  const all: T[] = [];
  for await (const piece of source) all.push(piece);
  return all;
}
