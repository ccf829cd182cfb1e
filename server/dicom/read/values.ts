import type { Charset } from '../charset/index.js';
import { parseName, type Value } from '../dataset.js';
import { VR, type Vr } from '../vr.js';
import { readTag } from './header.js';

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

const NUMBER_READERS: Partial<Record<Vr, (view: DataView, at: number, littleEndian: boolean) => number | bigint>> = {
  US: (view, at, little) => view.getUint16(at, little),
  SS: (view, at, little) => view.getInt16(at, little),
  UL: (view, at, little) => view.getUint32(at, little),
  SL: (view, at, little) => view.getInt32(at, little),
  UV: (view, at, little) => view.getBigUint64(at, little),
  SV: (view, at, little) => view.getBigInt64(at, little),
  FL: (view, at, little) => view.getFloat32(at, little),
  FD: (view, at, little) => view.getFloat64(at, little),
};

/** The values of a text element, without their padding. */
export function readTexts(bytes: Buffer, vr: Vr, charset: Charset): Value[] {
  const text = trimEnd(VR[vr].kind === 'text' ? charset.decode(bytes, vr) : bytes.toString('latin1'));
  if (text === '') return [];
  if (VR[vr].singleValued) return [text];
  return text.split('\\').map((part) => textValue(trimEnd(part).replace(/^ +/, ''), vr));
}

/** The values of a binary number element, or undefined if its length does not suit the VR. */
export function readNumbers(bytes: Buffer, vr: Vr, bigEndian: boolean): Value[] | undefined {
  const size = vr === 'AT' ? 4 : VR[vr].wordSize;
  if (bytes.length % size !== 0) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const read = NUMBER_READERS[vr];
  const values: Value[] = [];
  for (let at = 0; at < bytes.length; at += size) {
    values.push(read ? jsonNumber(read(view, at, !bigEndian)) : readTag(bytes, at, bigEndian));
  }
  return values;
}

function textValue(text: string, vr: Vr): Value {
  if (text === '') return null;
  if (vr === 'PN') return parseName(text);
  // A malformed number stays text, so that nobody takes a guess for the value.
  if ((vr === 'DS' || vr === 'IS') && DECIMAL.test(text) && Number.isFinite(Number(text))) return Number(text);
  return text;
}

/** What a JSON number cannot hold is given as a string. */
function jsonNumber(value: number | bigint): number | string {
  const exact = typeof value === 'bigint' ? Number.isSafeInteger(Number(value)) : Number.isFinite(value);
  return exact ? Number(value) : String(value);
}

function trimEnd(text: string): string {
  let end = text.length;
  while (end > 0 && (text.charCodeAt(end - 1) === 0x20 || text.charCodeAt(end - 1) === 0)) end--;
  return text.slice(0, end);
}
