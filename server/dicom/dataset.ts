/**
 * A data set in memory is DICOM JSON (PS3.18 Annex F), so the index, DICOMweb and the browser share one model.
 * This module is browser-safe.
 */
import { defaultVr, tagOf, type Keyword, type Tag } from './dictionary.js';
import type { Vr } from './vr.js';

export interface PersonName {
  Alphabetic?: string;
  Ideographic?: string;
  Phonetic?: string;
}

/** Null is an empty value among several. */
export type Value = string | number | PersonName | Dataset | null;

export interface Attribute {
  vr: Vr;
  Value?: Value[];
  /** Base64 of the little-endian bytes. */
  InlineBinary?: string;
  BulkDataURI?: string;
  /** Little-endian bytes of an object that we are building. Not part of DICOM JSON: only the writer reads it. */
  bytes?: Uint8Array;
}

export interface Dataset {
  [tag: Tag]: Attribute;
}

/** Null or '' gives a zero-length attribute; undefined leaves the attribute out. */
export type AttributeInput = string | number | Uint8Array | readonly (string | number | Dataset)[] | null | undefined;

const NAME_GROUPS = ['Alphabetic', 'Ideographic', 'Phonetic'] as const;

/** Builds a data set by keyword: `dataset({ PatientName: 'Doe^Jane', ViewCodeSequence: [dataset({ ... })] })`. */
export function dataset(inputs: Partial<Record<Keyword, AttributeInput>>): Dataset {
  const result: Dataset = {};
  for (const [keyword, input] of Object.entries(inputs)) {
    const tag = tagOf(keyword as Keyword);
    if (input !== undefined) result[tag] = attribute(defaultVr(tag), input);
  }
  return result;
}

export function attribute(vr: Vr, input: AttributeInput): Attribute {
  if (input instanceof Uint8Array) return { vr, bytes: input };
  if (input === undefined || input === null || input === '') return { vr };
  const values = typeof input === 'object' ? input : [input];
  if (values.length === 0) return { vr };
  const convert = (value: string | number | Dataset): Value => {
    if (value === '') return null;
    return vr === 'PN' && typeof value === 'string' ? parseName(value) : value;
  };
  return { vr, Value: values.map(convert) };
}

export function parseName(text: string): PersonName {
  const groups = text.split('=');
  const name: PersonName = {};
  NAME_GROUPS.forEach((group, index) => {
    if (groups[index]) name[group] = groups[index];
  });
  return name;
}

/** One value as DICOM spells it: a name has its groups joined by '='. */
export function valueText(value: Value | undefined): string {
  if (value === null || value === undefined) return '';
  if (typeof value !== 'object') return String(value);
  const name = value as PersonName;
  const groups = NAME_GROUPS.map((group) => name[group] ?? '');
  while (groups.at(-1) === '') groups.pop();
  return groups.join('=');
}

export function getStrings(source: Dataset, keyword: Keyword): string[] {
  return (source[tagOf(keyword)]?.Value ?? []).map(valueText);
}

/** The first value, or '' when the attribute is absent or empty. */
export function getString(source: Dataset, keyword: Keyword): string {
  return valueText(source[tagOf(keyword)]?.Value?.[0]);
}

/** Every value; one that is empty or not a number is NaN, so that the others keep their places. */
export function getNumbers(source: Dataset, keyword: Keyword): number[] {
  return (source[tagOf(keyword)]?.Value ?? []).map(toNumber);
}

export function getNumber(source: Dataset, keyword: Keyword): number | undefined {
  const value = toNumber(source[tagOf(keyword)]?.Value?.[0] ?? null);
  return Number.isFinite(value) ? value : undefined;
}

export function getItems(source: Dataset, keyword: Keyword): Dataset[] {
  return itemsOf(source[tagOf(keyword)]);
}

export function itemsOf(sequence: Attribute | undefined): Dataset[] {
  return sequence?.vr === 'SQ' ? ((sequence.Value ?? []) as Dataset[]) : [];
}

export function isEmpty(value: Attribute | undefined): boolean {
  return !value || !(value.Value?.length || value.InlineBinary || value.BulkDataURI || value.bytes?.length);
}

/** The attributes of `source` that have one of these tags. */
export function pick(source: Dataset, tags: Iterable<Tag>): Dataset {
  const result: Dataset = {};
  for (const tag of tags) {
    const found = source[tag];
    if (found) result[tag] = found;
  }
  return result;
}

function toNumber(value: Value): number {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && value.trim() !== '' ? Number(value) : NaN;
}
