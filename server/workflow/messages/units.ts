/** Body weight and height as other systems give them. A wrong weight gives a wrong SUV, so nothing here guesses. */

/** By the names in UCUM and in common use, in lower case and without punctuation. */
const KILOGRAMS: [RegExp, number][] = [
  [/^(kgs?|kilos?|kilogramm?e?s?|)$/, 1],
  [/^(g|gm|gramm?e?s?)$/, 0.001],
  [/^(lbs?|lbav|pounds?)$/, 0.45359237],
  [/^(oz|ozav|ounces?)$/, 0.028349523125],
];
const METRES: [RegExp, number][] = [
  [/^(m|met(er|re)s?)$/, 1],
  [/^(cms?|[cz]entimet(er|re)s?)$/, 0.01],
  [/^mm$/, 0.001],
  [/^(in|ini|inus|inch(es)?)$/, 0.0254],
  [/^(ft|fti|feet)$/, 0.3048],
];

/** Undefined for an unknown unit, or a weight that nobody has. Without a unit it is in kilograms. */
export function toKilograms(value: number, unit: string): number | undefined {
  return within(value * factor(KILOGRAMS, unit), 0.2, 700);
}

/** Without a unit, 70 could be an adult in inches or an infant in centimetres, and gives undefined. */
export function toMetres(value: number, unit: string): number | undefined {
  return within(value * factor(METRES, unit || (value >= 100 ? 'cm' : 'm')), 0.2, 2.8);
}

/** With a decimal point or comma. NaN for anything else. */
export function toDecimal(text: string): number {
  return /^\+?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text.replace(',', '.')) : NaN;
}

function factor(table: [RegExp, number][], unit: string): number {
  const name = unit.toLowerCase().replace(/[\s[\]_.]/g, '');
  return table.find(([names]) => names.test(name))?.[1] ?? NaN;
}

function within(value: number, least: number, most: number): number | undefined {
  return value >= least && value <= most ? Math.round(value * 1000) / 1000 : undefined;
}
