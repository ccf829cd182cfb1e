/** Readers for the cells that are not dates. Each gives undefined for text that it cannot read. */
import { toDecimal, toKilograms, toMetres } from '../messages/units.js';
import { squash } from './columns.js';

const SEXES: [RegExp, 'M' | 'F' | 'O' | ''][] = [
  [/^(m|male|man|mann|mannlich|maennlich|h|homme|hombre|masculino?|maschio)$/, 'M'],
  [/^(f|female|woman|w|frau|weiblich|femme|feminin|mujer|femenino|femmina|vrouw)$/, 'F'],
  [/^(o|other|x|d|divers|autre|otro|altro)$/, 'O'],
  [/^(u|unknown|unbekannt|inconnu|)$/, ''],
];
const MODALITIES = new Map([
  ['PET', 'PT'],
  ['PETCT', 'PT'],
  ['SPECT', 'NM'],
  ['SPECTCT', 'NM'],
  ['MRI', 'MR'],
]);

/** What people write for "no value". */
export function isBlank(text: string): boolean {
  return /^([-–—?]*|#?n\/a|null)$/i.test(text);
}

/** A long number in a spreadsheet loses its last digits, or gains separators, and a broken formula leaves its error. */
export function isMangled(text: string): boolean {
  return /^(\d([.,]\d+)?E\+\d+|\d[.,]\d+E\d+|\d+[.,]00?|\d{1,3}(,\d{3})+|#+|#[A-Z/0]+[!?])$/i.test(text);
}

/** `Doe, Jane` and `Doe^Jane` say which part is which. `Jane Doe` does not, and stays in one piece. */
export function readName(text: string): string {
  const [family = '', given = '', ...suffixes] = text.split(/ ?, ?/);
  return text.includes('^') ? text : [family, given, '', '', suffixes.join(' ')].join('^').replace(/\^+$/, '');
}

export function readSex(text: string): 'M' | 'F' | 'O' | '' | undefined {
  return SEXES.find(([words]) => words.test(squash(text)))?.[1];
}

export function readModality(text: string): string | undefined {
  const code = text.toUpperCase();
  return MODALITIES.get(code.replace(/\W/g, '')) ?? /^[A-Z]{2,8}$/.exec(code)?.[0];
}

/** A unit in the cell goes before the one in the header. */
export function readWeight(text: string, headerUnit: string): number | undefined {
  const [value, unit] = quantity(text);
  return toKilograms(value, unit || headerUnit);
}

export function readHeight(text: string, headerUnit: string): number | undefined {
  const imperial = /^(\d) ?(?:['′]|ft) ?(?:(\d\d?(?:[.,]\d+)?) ?(?:["”″]|''|in)?)?$/.exec(text);
  if (imperial) return toMetres(Number(imperial[1]) * 12 + toDecimal(imperial[2] ?? '0'), 'in');
  const [value, unit] = quantity(text);
  return toMetres(value, unit || headerUnit);
}

function quantity(text: string): [value: number, unit: string] {
  const [, number = '', unit = ''] = /^([+\d.,]+(?:e[+-]?\d+)?) ?([a-z]*)\.?$/i.exec(text) ?? [];
  return [toDecimal(number), unit];
}
