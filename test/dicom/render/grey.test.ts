import { describe, expect, it } from 'vitest';
import { dataset } from '../../../server/dicom/dataset.js';
import { tagOf } from '../../../server/dicom/dictionary.js';
import { hasOwnWindow, renderAttributes } from '../../../server/dicom/render/attributes.js';
import { formatOf, frameOf } from '../pixels/frames.js';
import { shown } from './draw.js';

const signed = (...values: number[]) => frameOf(Int16Array.from(values));
const words = (...values: number[]) => new Uint8Array(Uint16Array.from(values).buffer);
const lut = (descriptor: number[], data: Uint8Array) => [dataset({ LUTDescriptor: descriptor, LUTData: data })];

describe('windows', () => {
  const frame = signed(7, 8, 9, 10, 11, 12);

  it.each([
    ['LINEAR', [0, 0, 85, 170, 255, 255]],
    ['LINEAR_EXACT', [0, 0, 64, 128, 191, 255]],
    ['SIGMOID', [12, 30, 69, 128, 186, 225]],
  ])('%s', async (VOILUTFunction, expected) => {
    const metadata = dataset({ WindowCenter: [10, 500], WindowWidth: [4, 500], VOILUTFunction });
    expect(await shown(frame, metadata)).toEqual(expected);
  });

  it('takes a width of 1 as a threshold for integers, and as a width for fractions', async () => {
    const metadata = dataset({ WindowCenter: 0.5, WindowWidth: 1 });
    expect(await shown(signed(0, 1), metadata)).toEqual([0, 255]);
    expect(await shown(frameOf(Float32Array.of(0, 0.2, 1, NaN)), metadata)).toEqual([0, 51, 255, 0]);
  });

  it("prefers the request's window to the object's, and the object's to the range", async () => {
    const metadata = dataset({ WindowCenter: 10, WindowWidth: 4 });
    const range = { min: 0, max: 1000 };
    const window = { center: 10, width: 10, function: 'linear-exact' } as const;
    expect(await shown(signed(9), metadata, { window, range })).toEqual([102]);
    expect(await shown(signed(9), metadata, { range })).toEqual([85]);
  });

  it('applies after the rescale', async () => {
    const metadata = dataset({ RescaleSlope: 2, RescaleIntercept: -1000, WindowCenter: 128, WindowWidth: 256 });
    expect(await shown(signed(0, 500, 550, 700), metadata)).toEqual([0, 0, 100, 255]);
  });
});

describe('without a window', () => {
  it('spans the frame, whichever way the slope goes', async () => {
    expect(await shown(signed(-100, 0, 400), dataset({ WindowCenter: 0, WindowWidth: 0 }))).toEqual([0, 51, 255]);
    expect(await shown(signed(-100, 0, 400), dataset({ RescaleSlope: -1 }))).toEqual([255, 204, 0]);
  });

  it('gives frames with maxima of 2 and 2,000 one window', async () => {
    const options = { range: { min: 0, max: 2000 } };
    expect(await shown(signed(0, 2), {}, options)).toEqual([0, 0]);
    expect(await shown(signed(400, 2000), {}, options)).toEqual([51, 255]);
  });

  it.each(['NM', 'PT'])('starts %s at zero', async (Modality) => {
    expect(await shown(signed(-50, 0, 20, 100), dataset({ Modality }))).toEqual([0, 0, 51, 255]);
    expect(await shown(signed(80, 100), dataset({ Modality }))).toEqual([204, 255]);
  });

  it('draws single bits black and white', async () => {
    const format = formatOf({ columns: 3, bitsAllocated: 1 });
    expect(await shown({ bytes: Uint8Array.of(0b011), format })).toEqual([255, 255, 0]);
  });

  it('leaves padding black and out of the window, even when its VR has the wrong sign', async () => {
    const metadata = dataset({ PixelPaddingValue: 65536 - 2000, PixelPaddingRangeLimit: 65536 - 1990 });
    const frame = frameOf(Int16Array.of(-2000, -1995, 0, 20, 100), { photometric: 'MONOCHROME1' });
    expect(await shown(frame, metadata)).toEqual([0, 0, 255, 204, 0]);
    expect(await shown(frame, metadata, { range: { min: -2000, max: 200 } })).toEqual([0, 0, 255, 230, 128]);
  });
});

it.each([
  ['MONOCHROME2', 'IDENTITY', [0, 255]],
  ['MONOCHROME2', 'INVERSE', [255, 0]],
  ['MONOCHROME1', undefined, [255, 0]],
  ['MONOCHROME1', 'INVERSE', [255, 0]],
])('shows %s with shape %s', async (photometric, PresentationLUTShape, expected) => {
  expect(await shown(frameOf(Uint8Array.of(1, 2), { photometric }), dataset({ PresentationLUTShape }))).toEqual(
    expected,
  );
});

describe('lookup tables', () => {
  it('applies a Modality LUT from a negative first value, and holds its ends', async () => {
    const ModalityLUTSequence = lut([3, 65535, 16], words(50, 200, 100));
    const metadata = dataset({ ModalityLUTSequence, WindowCenter: 128, WindowWidth: 256 });
    expect(await shown(signed(-9, -1, 0, 1, 9), metadata)).toEqual([50, 50, 200, 100, 100]);
    expect(await shown(signed(-1, 0, 1), dataset({ ModalityLUTSequence }))).toEqual([0, 255, 85]);
  });

  it.each([
    ['12 bits', 12, words(0, 819, 4095, 0)],
    ['8 bits in words', 8, words(0, 51, 255, 0)],
    ['8 bits in bytes', 8, Uint8Array.of(0, 51, 255, 0)],
  ])('applies a VOI LUT of %s to the rescaled value', async (_, bits, data) => {
    const metadata = dataset({ RescaleIntercept: -10, VOILUTSequence: lut([4, 65536 - 10, bits], data) });
    expect(await shown(frameOf(Uint16Array.of(0, 1, 2)), metadata)).toEqual([0, 51, 255]);
  });

  it('refuses a table whose data is missing', async () => {
    const metadata = dataset({ VOILUTSequence: lut([256, 0, 16], new Uint8Array()) });
    await expect(shown(signed(0), metadata)).rejects.toThrow('A lookup table has 0 of 256 entries');
  });
});

describe('functional groups', () => {
  const slope = (RescaleSlope: number) => dataset({ PixelValueTransformationSequence: [dataset({ RescaleSlope })] });
  const window = dataset({ FrameVOILUTSequence: [dataset({ WindowCenter: 128, WindowWidth: 256 })] });
  const metadata = dataset({
    PatientName: 'Doe^Jane',
    RescaleSlope: 9,
    SharedFunctionalGroupsSequence: [{ ...window, ...slope(2) }],
    PerFrameFunctionalGroupsSequence: [{}, slope(3)],
  });

  it("take the frame's own, then the shared, before the object's", async () => {
    expect(await shown(signed(10), metadata, {}, 0)).toEqual([20]);
    expect(await shown(signed(10), metadata, {}, 1)).toEqual([30]);
  });

  it('are flattened to the few attributes that give the same picture', async () => {
    const attributes = renderAttributes(metadata, 1);
    expect(Object.keys(attributes).sort()).toEqual(
      (['WindowCenter', 'WindowWidth', 'RescaleSlope'] as const).map(tagOf),
    );
    expect(await shown(signed(10), attributes, {}, 1)).toEqual([30]);
    expect([hasOwnWindow(attributes), hasOwnWindow(dataset({ RescaleSlope: 9 }))]).toEqual([true, false]);
  });
});
