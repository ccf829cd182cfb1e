import { Fault } from '../../errors.js';
import { charsetFor, type Charset } from '../charset/index.js';
import { getStrings, isEmpty, itemsOf, valueText, type Attribute, type Dataset, type Value } from '../dataset.js';
import { describeTag, isGroupLength, type Tag } from '../dictionary.js';
import { ITEM, type Encoding } from '../read/element.js';
import { VR, type Vr } from '../vr.js';
import { encodeElement, encodeHeader, encodeTag, padded } from './elements.js';

const NUMBER_WRITERS: Partial<Record<Vr, (bytes: Buffer, value: string | number, at: number) => number>> = {
  US: (bytes, value, at) => bytes.writeUInt16LE(Number(value), at),
  SS: (bytes, value, at) => bytes.writeInt16LE(Number(value), at),
  UL: (bytes, value, at) => bytes.writeUInt32LE(Number(value), at),
  SL: (bytes, value, at) => bytes.writeInt32LE(Number(value), at),
  UV: (bytes, value, at) => bytes.writeBigUInt64LE(BigInt(value), at),
  SV: (bytes, value, at) => bytes.writeBigInt64LE(BigInt(value), at),
  FL: (bytes, value, at) => bytes.writeFloatLE(Number(value), at),
  FD: (bytes, value, at) => bytes.writeDoubleLE(Number(value), at),
};

/** Encodes a data set in the character set that it declares. Text that the set cannot hold is an error, never a '?'. */
export function writeDataset(source: Dataset, encoding: Encoding, outerCharset = charsetFor([])): Buffer {
  const terms = getStrings(source, 'SpecificCharacterSet');
  const charset = terms.length > 0 ? charsetFor(terms) : outerCharset;
  const parts: Buffer[] = [];
  for (const tag of Object.keys(source).sort()) {
    const attribute = source[tag];
    if (attribute && !isGroupLength(tag)) parts.push(...writeAttribute(tag, attribute, encoding, charset));
  }
  return Buffer.concat(parts);
}

/** Encodes one group with its length first, as command sets and file meta information need. */
export function writeGroup(group: string, source: Dataset, encoding: Encoding): Buffer {
  const body = writeDataset(source, encoding);
  const length = Buffer.alloc(4);
  length.writeUInt32LE(body.length);
  return Buffer.concat([...encodeElement(`${group}0000`, 'UL', length, encoding), body]);
}

function writeAttribute(tag: Tag, attribute: Attribute, encoding: Encoding, charset: Charset): Buffer[] {
  const { vr } = attribute;
  if (isEmpty(attribute)) return [encodeHeader(tag, vr, 0, encoding)];
  if (vr !== 'SQ') return encodeElement(tag, vr, padded(valueBytes(tag, attribute, charset), vr), encoding);
  const items = Buffer.concat(
    itemsOf(attribute).flatMap((item) => {
      const body = writeDataset(item, encoding, charset);
      return [encodeHeader(ITEM, undefined, body.length, encoding), body];
    }),
  );
  return [encodeHeader(tag, vr, items.length, encoding), items];
}

/** Whether every text of a data set, at any depth, can be written in a character set. */
export function fitsCharset(source: Dataset, charset: Charset): boolean {
  return Object.values(source).every((attribute) => {
    if (attribute.vr === 'SQ') return itemsOf(attribute).every((item) => fitsCharset(item, charset));
    return VR[attribute.vr].kind !== 'text' || charset.encode(joined(attribute), attribute.vr) !== undefined;
  });
}

function valueBytes(tag: Tag, attribute: Attribute, charset: Charset): Buffer {
  const { vr, bytes, InlineBinary } = attribute;
  if (bytes) return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (InlineBinary) return Buffer.from(InlineBinary, 'base64');
  if (attribute.BulkDataURI) throw new Fault('invalid', `The value of ${describeTag(tag)} is not at hand`);
  if (VR[vr].kind !== 'text') {
    const value = VR[vr].kind === 'number' ? numberBytes(vr, attribute.Value ?? []) : asciiBytes(attribute);
    if (value) return value;
    throw new Fault('invalid', `${describeTag(tag)} has a value that ${vr} cannot hold`, { field: tag });
  }
  const text = charset.encode(joined(attribute), vr);
  if (text) return text;
  const name = charset.terms.join('\\') || 'ASCII';
  throw new Fault('invalid', `${describeTag(tag)} cannot be written in the character set ${name}`, { field: tag });
}

/** Latin-1 passes, because the reader gives stray bytes so and they must go out as they came. */
function asciiBytes(attribute: Attribute): Buffer | undefined {
  if (attribute.Value?.some((value) => typeof value === 'number' && !Number.isFinite(value))) return undefined;
  const text = joined(attribute);
  return /[\u0100-\uffff]/.test(text) ? undefined : Buffer.from(text, 'latin1');
}

function numberBytes(vr: Vr, values: Value[]): Buffer | undefined {
  const write = NUMBER_WRITERS[vr];
  if (!write) return Buffer.concat(values.map((value) => encodeTag(valueText(value), false)));
  const numbers = values.map((value) => (typeof value === 'number' ? value : valueText(value)));
  // Node would drop a fraction, and write NaN as 0.
  if (vr !== 'FL' && vr !== 'FD' && !numbers.every((number) => Number.isInteger(Number(number)))) return undefined;
  const bytes = Buffer.alloc(values.length * VR[vr].wordSize);
  try {
    numbers.forEach((number, index) => write(bytes, number, index * VR[vr].wordSize));
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
  return bytes;
}

function joined({ vr, Value = [] }: Attribute): string {
  return Value.map((value) =>
    vr === 'DS' && typeof value === 'number' ? decimalString(value) : valueText(value),
  ).join('\\');
}

/** The most exact spelling that fits the 16 characters of a DS. */
function decimalString(value: number): string {
  let text = String(value);
  for (let digits = 16; text.length > 16; digits--) {
    const rounded = Number(value.toPrecision(digits));
    text = [String(rounded), rounded.toExponential()].find((spelling) => spelling.length <= 16) ?? text;
  }
  return text;
}
