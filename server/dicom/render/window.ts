import type { Window } from './options.js';

/** From a value to a brightness between 0 and 1. */
export type Curve = (value: number) => number;

export function windowCurve({ center, width, function: shape }: Window): Curve {
  // PS3.3 C.11.2.1.3.1: y = 1 / (1 + exp(-4 (x - c) / w))
  if (shape === 'sigmoid') return (value) => 1 / (1 + Math.exp((-4 * (value - center)) / width));
  // C.11.2.1.3.2: y = (x - c) / w + 0.5. LINEAR is not defined for a width below 1.
  if (shape === 'linear-exact' || width < 1) return ramp(center - width / 2, center + width / 2);
  // C.11.2.1.2.1: y = (x - (c - 0.5)) / (w - 1) + 0.5
  return ramp(center - width / 2, center + width / 2 - 1);
}

/** 0 up to `low` and 1 above `high`; a threshold when they are equal. */
export function ramp(low: number, high: number): Curve {
  return (value) => (value <= low ? 0 : value > high ? 1 : (value - low) / (high - low));
}
