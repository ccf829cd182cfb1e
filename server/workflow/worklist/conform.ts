/**
 * Makes values valid for their VR (PS3.5 Table 6.2-1) on the way out. They come from other systems, and a strict
 * scanner ends the whole query at one that is not. Text is cut, and any other value that cannot be mended is emptied.
 */
import { itemsOf, parseName, valueText, type Attribute, type Dataset, type Value } from '../../dicom/dataset.js';
import { tagOf, type Tag } from '../../dicom/dictionary.js';
import type { Vr } from '../../dicom/vr.js';
import { validDate, validTime } from '../orders/clock.js';

type Mend = (text: string) => Value | undefined;

const line = (max: number) => (text: string) => cut(text.replace(/[\\\p{Cc}]+/gu, ' ').trim(), max);
const paragraph = (max: number) => (text: string) => cut(text.replace(/[^\P{Cc}\r\n\f]/gu, ' '), max);
const form = (pattern: RegExp) => (text: string) => pattern.exec(text)?.[0];

const MENDS: Partial<Record<Vr, Mend>> = {
  AE: form(/^[ -[\]-~]{1,16}$/),
  AS: form(/^\d{3}[DWMY]$/),
  CS: (text) => form(/^[A-Z\d_ ]{1,16}$/)(text.toUpperCase()),
  DA: validDate,
  DS: (text) => (Number.isFinite(Number(text)) ? Number(Number(text).toPrecision(9)) : undefined),
  DT: form(/^(\d{4}(\d\d){0,4}|\d{14}(\.\d{1,6})?)([+-]\d{4})?$/),
  IS: form(/^[+-]?\d{1,9}$/),
  LO: line(64),
  LT: paragraph(10_240),
  PN: mendName,
  SH: line(16),
  ST: paragraph(1024),
  TM: validTime,
  UI: form(/^(?=.{3,64}$)\d+(\.\d+)+$/),
};

const SEX = tagOf('PatientSex');
const CODE_VALUE = tagOf('CodeValue');

export function conform(source: Dataset): Dataset {
  const result: Dataset = {};
  for (const [tag, attribute] of Object.entries(source)) result[tag] = conformAttribute(tag, attribute);
  return result;
}

function conformAttribute(tag: Tag, attribute: Attribute): Attribute {
  const { vr, Value } = attribute;
  if (vr === 'SQ') return { vr, Value: itemsOf(attribute).filter(hasWholeCode).map(conform) };
  const mend = tag === SEX ? form(/^[MFO]$/) : MENDS[vr];
  if (!mend || !Value) return attribute;
  const values = Value.map(valueText).filter(Boolean).map(mend);
  const kept = values.filter((value): value is Value => value !== undefined && value !== '');
  return kept.length > 0 ? { vr, Value: kept } : { vr };
}

/** A code that was cut could mean another thing, so its item is left out. */
function hasWholeCode(item: Dataset): boolean {
  return !(CODE_VALUE in item) || /^.{1,16}$/.test(valueText(item[CODE_VALUE]?.Value?.[0]));
}

function mendName(text: string): Value {
  const groups = text.split('=').map((group) => line(64)(group.split('^').slice(0, 5).join('^')));
  return parseName(groups.join('='));
}

function cut(text: string, max: number): string {
  return text.length > max ? Array.from(text).slice(0, max).join('') : text;
}
