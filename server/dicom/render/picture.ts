import { Fault } from '../../errors.js';
import { getString, type Dataset } from '../dataset.js';
import { expand422, interleave, ybrRange, ybrToRgb } from '../pixels/colour.js';
import type { PixelFormat } from '../pixels/format.js';
import type { Frame } from '../pixels/frame.js';
import { readSamples, storedBits, type Samples } from '../pixels/samples.js';
import { toGrey } from './grey.js';
import type { RenderOptions } from './options.js';
import { applyPalette, readPalette } from './palette.js';

/** Display values of 8 bits for every pixel of a frame: grey, or interleaved RGB. */
export interface Picture {
  bytes: Uint8Array;
  channels: 1 | 3;
}

/** Native frames that keep the label of the JPEG 2000 stream that they were decoded from are RGB. */
const RGB = ['RGB', 'YBR_RCT', 'YBR_ICT'];

export function toPicture(frame: Frame, attributes: Dataset, options: RenderOptions): Picture {
  const { format } = frame;
  const samples = readSamples(frame);
  if (format.samplesPerPixel > 1) return { bytes: trueColour(samples, format), channels: 3 };

  if (format.photometric === 'PALETTE COLOR') {
    const palette = readPalette(attributes, format.signed);
    if (!palette) throw new Fault('unreadable', 'The PALETTE COLOR image has no palette');
    return { bytes: applyPalette(samples, palette), channels: 3 };
  }
  if (samples.length !== format.rows * format.columns) throw unsupported(format);
  const grey = toGrey(samples, format, attributes, options);
  const wantsColour = getString(attributes, 'PixelPresentation') === 'COLOR';
  const supplement = wantsColour ? readPalette(attributes, format.signed) : undefined;
  return supplement ? { bytes: applyPalette(samples, supplement, grey), channels: 3 } : { bytes: grey, channels: 1 };
}

function trueColour(samples: Samples, format: PixelFormat): Uint8Array {
  const { photometric, planar } = format;
  const range = ybrRange(photometric);
  const isKnown = range ? !photometric.endsWith('_420') : RGB.includes(photometric);
  if (format.samplesPerPixel !== 3 || !isKnown) throw unsupported(format);
  const pixels = photometric.endsWith('_422') ? expand422(samples) : planar ? interleave(samples, 3) : samples;
  const { bits } = storedBits(format);
  if (range) ybrToRgb(pixels, bits, range);
  const scale = 255 / (2 ** bits - 1);
  const bytes = new Uint8Array(pixels.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = Math.round((pixels[at] ?? 0) * scale);
  return bytes;
}

function unsupported({ photometric, samplesPerPixel }: PixelFormat): Fault {
  return new Fault('unsupported', `${photometric} with ${samplesPerPixel} samples a pixel cannot be rendered`);
}
