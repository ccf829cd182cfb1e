import { Fault } from '../../errors.js';
import { getNumbers, type Dataset } from '../dataset.js';
import type { PixelFormat } from '../pixels/format.js';
import type { RenderOptions } from './options.js';

type Region = NonNullable<RenderOptions['region']>;

interface Size {
  width: number;
  height: number;
}

/** Enlarging stops here, so that a request cannot ask for gigabytes. */
const LONGEST_ENLARGED_SIDE = 4096;
/** Beyond this ratio a spacing is taken to be a mistake. */
const MOST_OBLONG = 100;
/** Each gives the vertical size first (PS3.3 10.7.1.3 and C.7.6.3.1.7). */
const SPACINGS = ['PixelSpacing', 'ImagerPixelSpacing', 'NominalScannedPixelSpacing', 'PixelAspectRatio'] as const;

/** The height of a pixel over its width. */
export function pixelAspect(attributes: Dataset): number {
  const ratios = SPACINGS.map((keyword) => {
    const [vertical = NaN, horizontal = NaN] = getNumbers(attributes, keyword);
    return vertical / horizontal;
  });
  return ratios.find((ratio) => ratio >= 1 / MOST_OBLONG && ratio <= MOST_OBLONG) ?? 1;
}

/** The whole pixels of the image that a region touches. */
export function clipRegion({ columns, rows }: PixelFormat, region: Region | undefined): Region {
  if (!region) return { x: 0, y: 0, width: columns, height: rows };
  const x = Math.max(0, Math.floor(region.x));
  const y = Math.max(0, Math.floor(region.y));
  const width = Math.min(columns, Math.ceil(region.x + region.width)) - x;
  const height = Math.min(rows, Math.ceil(region.y + region.height)) - y;
  if (width > 0 && height > 0) return { x, y, width, height };
  throw new Fault('invalid', `The region holds no pixel of the ${columns} x ${rows} image`, { field: 'region' });
}

/** Without a viewport the size is the source's, with oblong pixels stretched along their longer side. */
export function outputSize(source: Size, aspect: number, viewport: RenderOptions['viewport'] = {}): Size {
  const { width: maxWidth = Infinity, height: maxHeight = Infinity } = viewport;
  if (!(maxWidth >= 1 && maxHeight >= 1)) {
    throw new Fault('invalid', 'A viewport must be at least one pixel wide and high', { field: 'viewport' });
  }
  const width = source.width * Math.max(1, 1 / aspect);
  const height = source.height * Math.max(1, aspect);
  const fit = Math.min(Math.floor(maxWidth) / width, Math.floor(maxHeight) / height);
  const most = Math.max(LONGEST_ENLARGED_SIDE, source.width, source.height) / Math.max(width, height);
  const scale = Math.min(Number.isFinite(fit) ? fit : 1, most);
  return { width: Math.max(1, Math.round(width * scale)), height: Math.max(1, Math.round(height * scale)) };
}
