import sharp from 'sharp';
import type { Dataset } from '../../../server/dicom/dataset.js';
import type { Frame } from '../../../server/dicom/pixels/frame.js';
import type { RenderOptions } from '../../../server/dicom/render/options.js';
import { renderFrame } from '../../../server/dicom/render/render.js';

/** Renders a frame, and reads the file back. */
export async function draw(frame: Frame, metadata: Dataset = {}, options: Partial<RenderOptions> = {}, frameIndex = 0) {
  const file = await renderFrame({ frame, metadata, frameIndex, options: { mediaType: 'image/png', ...options } });
  const { format, width, height, channels } = await sharp(file).metadata();
  const data = await sharp(file)
    .toColourspace(channels === 1 ? 'b-w' : 'srgb')
    .removeAlpha()
    .raw()
    .toBuffer();
  return { format, width, height, values: [...data] };
}

export async function shown(...input: Parameters<typeof draw>): Promise<number[]> {
  return (await draw(...input)).values;
}
