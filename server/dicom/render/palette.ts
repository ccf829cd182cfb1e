import type { Dataset } from '../dataset.js';
import { tagOf } from '../dictionary.js';
import type { Samples } from '../pixels/samples.js';
import { bytesOf, lookUpValue, lutOf, readDescriptor, readEntries, type Lut } from './lut.js';
import { expandSegments } from './segments.js';

/** Red, green and blue, with entries of 8 bits. */
export type Palette = readonly [Lut, Lut, Lut];

export function readPalette(attributes: Dataset, signed: boolean): Palette | undefined {
  const [red, green, blue] = (['Red', 'Green', 'Blue'] as const).map((colour) => {
    const descriptor = readDescriptor(attributes, `${colour}PaletteColorLookupTableDescriptor`, signed);
    const plain = attributes[tagOf(`${colour}PaletteColorLookupTableData`)];
    const segmented = attributes[tagOf(`Segmented${colour}PaletteColorLookupTableData`)];
    if (!descriptor) return undefined;
    const entries =
      !plain && segmented ? expandSegments(bytesOf(segmented), descriptor) : readEntries(plain, descriptor);
    return lutOf(descriptor, entries);
  });
  if (!red || !green || !blue) return undefined;
  // Writers mix up 8 and 16 bits in the descriptor both ways, so the entries decide.
  const shift = [red, green, blue].some(({ entries }) => entries.some((entry) => entry > 0xff)) ? 8 : 0;
  const narrow = (lut: Lut): Lut => ({ ...lut, bits: 8, entries: lut.entries.map((entry) => entry >> shift) });
  return [narrow(red), narrow(green), narrow(blue)];
}

/** With `grey`, the palette is supplemental: values below its first entry stay grey (PS3.3 C.8.16.2.1.1.1). */
export function applyPalette(samples: Samples, palette: Palette, grey?: Uint8Array): Uint8Array {
  const rgb = new Uint8Array(samples.length * 3);
  palette.forEach((lut, channel) => {
    for (let at = 0; at < samples.length; at++) {
      const value = samples[at] ?? 0;
      rgb[at * 3 + channel] = grey && value < lut.first ? (grey[at] ?? 0) : lookUpValue(lut, value);
    }
  });
  return rgb;
}
