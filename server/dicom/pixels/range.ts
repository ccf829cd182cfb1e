import type { Frame } from './frame.js';
import { readSamples, type Range, type Samples } from './samples.js';

/** The lowest and the highest stored value of a frame. */
export function frameRange(frame: Frame): Range {
  return rangeOf(readSamples(frame));
}

/** Of the finite values outside `excluded`; 0 to 0 when there are none. */
export function rangeOf(samples: Samples, excluded?: Range): Range {
  let min = Infinity;
  let max = -Infinity;
  for (let at = 0; at < samples.length; at++) {
    const value = samples[at] ?? 0;
    if (!Number.isFinite(value) || isWithin(value, excluded)) continue;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return min <= max ? { min, max } : { min: 0, max: 0 };
}

export function isWithin(value: number, range: Range | undefined): boolean {
  return range !== undefined && value >= range.min && value <= range.max;
}
