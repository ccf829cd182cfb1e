/** Frames as pictures that a browser can show. */
import type { Context } from '../context.js';
import { getStrings, type Dataset } from '../dicom/dataset.js';
import { nativeFrameBits } from '../dicom/pixels/format.js';
import { hasOwnWindow, renderAttributes } from '../dicom/render/attributes.js';
import type { RenderOptions } from '../dicom/render/options.js';
import { Fault } from '../errors.js';
import { MB } from '../limits.js';
import { bulkValuesOf, inlineBulk } from './bulk.js';
import { frameReader, requireLayout, type FrameReader } from './frames.js';
import { layoutOf, metadataOf, type Instance } from './instances.js';
import { openStored } from './stored-file.js';

type Range = NonNullable<RenderOptions['range']>;

const THUMBNAIL_SIDE = 256;
/** The window of a larger object is drawn from this much of it, evenly spread. */
const RANGE_BUDGET_BYTES = 128 * MB;
const MAX_REMEMBERED_RANGES = 1000;

/** By checksum, so an entry is never stale. */
const ranges = new WeakMap<Context, Map<string, Range>>();

/** Frames without a window of their own share one, or a frame with hardly any counts would look as bright as the rest. */
export async function* renderFrames(
  ctx: Context,
  instance: Instance,
  numbers: readonly number[],
  options: RenderOptions,
  alone = false,
): AsyncGenerator<Uint8Array> {
  const { frameCount, format } = requireLayout(instance, numbers);
  const whole = await metadataOf(ctx.db, instance);
  const open = await openStored(ctx, instance);
  try {
    const reader = frameReader(ctx, instance, open);
    for (const number of numbers) {
      const metadata = renderAttributes(whole, number - 1);
      await inlineBulk(metadata, open.source, () => bulkValuesOf(ctx.db, instance));
      const shared =
        !alone && frameCount > 1 && format.photometric.startsWith('MONO') && !options.window && !hasOwnWindow(metadata);
      const range = shared ? await rangeOf(ctx, instance, reader) : undefined;
      const frame = await reader.decoded(number);
      yield await ctx.workers.run('renderFrame', {
        frame,
        metadata,
        frameIndex: number - 1,
        options: { ...options, range },
      });
    }
  } finally {
    await open.close();
  }
}

/** One telling frame of the middle image among `instances`, or the frame that is named. */
export async function renderThumbnail(
  ctx: Context,
  instances: Instance[],
  options: RenderOptions,
  frame?: number,
): Promise<Uint8Array> {
  const images = instances.filter((instance) => instance.pixels !== null);
  const series = images.filter(({ seriesId }) => seriesId === images[0]?.seriesId);
  const instance = series[series.length >> 1];
  if (!instance) throw new Fault('not-found', 'There are no pixels to make a thumbnail of');
  const number = frame ?? tellingFrame(await metadataOf(ctx.db, instance), layoutOf(instance)?.frameCount ?? 1);
  const viewport = options.viewport ?? { width: THUMBNAIL_SIDE, height: THUMBNAIL_SIDE };
  // Named frames are seen side by side, so they share the object's window.
  const alone = frame === undefined;
  for await (const picture of renderFrames(ctx, instance, [number], { ...options, viewport }, alone)) return picture;
  throw new Fault('not-found', 'There is no frame to make a thumbnail of');
}

/** The first frame of a planar image is its main view; of anything longer it is usually empty. */
function tellingFrame(metadata: Dataset, frameCount: number): number {
  const planar = ['STATIC', 'WHOLE BODY'].includes(getStrings(metadata, 'ImageType')[2] ?? '');
  return planar ? 1 : Math.ceil(frameCount / 2);
}

async function rangeOf(ctx: Context, instance: Instance, reader: FrameReader): Promise<Range> {
  const known = ranges.get(ctx) ?? new Map<string, Range>();
  ranges.set(ctx, known);
  const range = known.get(instance.sha256) ?? (await measureRange(ctx, reader));
  if (known.size >= MAX_REMEMBERED_RANGES) known.clear();
  known.set(instance.sha256, range);
  return range;
}

async function measureRange(ctx: Context, reader: FrameReader): Promise<Range> {
  const { frameCount, format } = reader.layout;
  const step = Math.ceil((frameCount * nativeFrameBits(format)) / 8 / RANGE_BUDGET_BYTES);
  const range = { min: Infinity, max: -Infinity };
  for (let number = 1; number <= frameCount; number += step) {
    const { min, max } = await ctx.workers.run('frameRange', await reader.decoded(number));
    Object.assign(range, { min: Math.min(range.min, min), max: Math.max(range.max, max) });
  }
  return range;
}
