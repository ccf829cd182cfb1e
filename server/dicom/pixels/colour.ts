/** The order and the colour space of three-sample pixels (PS3.3 C.7.6.3.1.2 and C.7.6.3.1.3). */
import type { Samples } from './samples.js';

/** The luminance weights of red and blue in ITU-R BT.601. */
const KR = 0.299;
const KB = 0.114;

/** From one plane for each sample to samples by pixel. */
export function interleave<T extends Samples>(planes: T, samplesPerPixel: number): T {
  return transpose(planes, planes.length / samplesPerPixel);
}

export function separatePlanes<T extends Samples>(pixels: T, samplesPerPixel: number): T {
  return transpose(pixels, samplesPerPixel);
}

/** From Y Y Cb Cr for each pair of pixels to Y Cb Cr for each pixel. */
export function expand422(pairs: Samples): Uint32Array {
  const result = new Uint32Array((pairs.length / 2) * 3);
  for (let pixel = 0; pixel < pairs.length / 2; pixel++) {
    const pair = (pixel >> 1) * 4;
    result[pixel * 3] = pairs[pair + (pixel & 1)] ?? 0;
    result[pixel * 3 + 1] = pairs[pair + 2] ?? 0;
    result[pixel * 3 + 2] = pairs[pair + 3] ?? pairs[pair + 2] ?? 0;
  }
  return result;
}

/**
 * Converts interleaved samples in place: R = Y + 2 (1 - KR) Cr, B = Y + 2 (1 - KB) Cb, G = (Y - KR R - KB B) / KG.
 * In 8 bits, the partial range has Y from 16 to 235 and the colour differences from 16 to 240.
 */
export function ybrToRgb(pixels: Samples, bits: number, range: 'full' | 'partial'): void {
  const top = 2 ** bits - 1;
  const middle = 2 ** (bits - 1);
  const step = 2 ** (bits - 8);
  const [black, yGain, cGain] = range === 'full' ? [0, 1, 1] : [16 * step, top / (219 * step), top / (224 * step)];
  const fit = (value: number): number => Math.min(top, Math.max(0, Math.round(value)));
  for (let at = 0; at < pixels.length; at += 3) {
    const y = ((pixels[at] ?? 0) - black) * yGain;
    const blue = y + 2 * (1 - KB) * ((pixels[at + 1] ?? 0) - middle) * cGain;
    const red = y + 2 * (1 - KR) * ((pixels[at + 2] ?? 0) - middle) * cGain;
    pixels[at] = fit(red);
    pixels[at + 1] = fit((y - KR * red - KB * blue) / (1 - KR - KB));
    pixels[at + 2] = fit(blue);
  }
}

/** Undefined unless the samples are luminance and colour differences. A JPEG 2000 decoder has undone YBR_RCT and YBR_ICT. */
export function ybrRange(photometric: string): 'full' | 'partial' | undefined {
  if (photometric.startsWith('YBR_FULL')) return 'full';
  return photometric.startsWith('YBR_PARTIAL') ? 'partial' : undefined;
}

function transpose<T extends Samples>(source: T, width: number): T {
  const height = source.length / width;
  const result = source.slice() as T;
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) result[column * height + row] = source[row * width + column] ?? 0;
  }
  return result;
}
