/** Weight and height from OBX segments. */
import { dataset, type Dataset } from '../../dicom/dataset.js';
import type { Warn } from '../../workflow/messages/instruction.js';
import { toDecimal, toKilograms, toMetres } from '../../workflow/messages/units.js';
import { field, isNull, type Segment } from '../message.js';

/** By LOINC code, or by the text that IHE gives them. */
const WEIGHT = /^(29463-7|3141-9|3142-7|(body |patient )?weight)$/i;
const HEIGHT = /^(8302-2|3137-7|3138-5|(body |patient )?height)$/i;
/** Table 0085: deleted, not obtained, and posted for the wrong patient. */
const WITHDRAWN = ['D', 'X', 'W'];

export function readMeasures(observations: Segment[], warn: Warn): Dataset {
  const read = (what: string, names: RegExp, convert: typeof toMetres): number | null | undefined => {
    const obx = observations.findLast(
      (each) => [1, 2].some((part) => names.test(field(each, 3)(part))) && !WITHDRAWN.includes(field(each, 11)()),
    );
    if (isNull(obx, 5)) return null;
    // A structured numeric has its number after a comparator.
    const text = field(obx, 5)() || field(obx, 5)(2);
    const value = convert(toDecimal(text), field(obx, 6)() || field(obx, 6)(2));
    if (text && value === undefined)
      warn(`The ${what} in OBX-5 is not a plausible number in a unit that we know, and was not used`);
    return value;
  };
  return dataset({ PatientWeight: read('weight', WEIGHT, toKilograms), PatientSize: read('height', HEIGHT, toMetres) });
}
