import { expect, it } from 'vitest';
import { dataset } from '../../../server/dicom/dataset.js';
import { frameOf, largestDifference } from '../pixels/frames.js';
import { draw, shown } from './draw.js';

const SHADES = [0, 10, 20, 30, 40, 50, 60, 255];
const frame = frameOf(Uint8Array.from(SHADES), { rows: 2 });

it.each([
  ['png', 1],
  ['gif', 3],
  ['jpeg', 1],
] as const)('writes %s, with the first pixel at the top left', async (format, channels) => {
  const picture = await draw(frame, {}, { mediaType: `image/${format}`, quality: 100 });
  expect(picture).toMatchObject({ format, width: 4, height: 2 });
  const grey = picture.values.filter((_, at) => at % channels === 0);
  expect(largestDifference(grey, SHADES)).toBeLessThanOrEqual(format === 'png' ? 0 : 2);
});

it.each([
  [{}, { width: 100, height: 100 }, [100, 50]],
  [{}, { height: 10 }, [20, 10]],
  [{}, { width: 1 }, [1, 1]],
  [{}, { width: 1e6 }, [4096, 2048]],
  [{ PixelSpacing: [4, 1] }, { width: 100, height: 100 }, [50, 100]],
  [{ PixelSpacing: [0, 0], PixelAspectRatio: [1, 2] }, undefined, [8, 2]],
])('fits %o into %o', async (attributes, viewport, expected) => {
  const { width, height } = await draw(frame, dataset(attributes), { viewport });
  expect([width, height]).toEqual(expected);
});

it('enlarges without moving or mirroring', async () => {
  const spot = frameOf(
    Uint8Array.from({ length: 64 }, (_, at) => (at === 2 * 8 + 5 ? 255 : 0)),
    { rows: 8 },
  );
  const values = await shown(spot, {}, { viewport: { width: 80 } });
  const total = values.reduce((sum, value) => sum + value);
  const centre = (place: (at: number) => number) =>
    values.reduce((sum, value, at) => sum + value * (place(at) + 0.5), 0) / total;
  expect(Math.abs(centre((at) => at % 80) - 55)).toBeLessThan(1);
  expect(Math.abs(centre((at) => Math.floor(at / 80)) - 25)).toBeLessThan(1);
});

it('cuts out a region, within the image and with the window of the whole', async () => {
  expect(await shown(frame, {}, { region: { x: 1, y: 1, width: 2, height: 9 } })).toEqual([50, 60]);
});

it.each([
  { region: { x: 4, y: 0, width: 1, height: 1 } },
  { viewport: { width: 0 } },
  { quality: 101 },
  { window: { center: 0, width: 0, function: 'linear' } as const },
])('refuses %o', async (options) => {
  await expect(draw(frame, {}, options)).rejects.toMatchObject({ code: 'invalid', field: Object.keys(options)[0] });
});
