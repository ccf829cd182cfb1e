import { getNumber, getString, type Dataset } from '../dataset.js';
import { tagOf } from '../dictionary.js';

/** The Image Pixel module (PS3.3 C.7.6.3): what is needed to read one frame's bytes. */
export interface PixelFormat {
  rows: number;
  columns: number;
  samplesPerPixel: number;
  bitsAllocated: number;
  bitsStored: number;
  highBit: number;
  signed: boolean;
  float: boolean;
  /** Colour by plane, not by pixel. */
  planar: boolean;
  photometric: string;
}

/** Undefined unless the data set gives a size. */
export function pixelFormatOf(source: Dataset): PixelFormat | undefined {
  const rows = getNumber(source, 'Rows');
  const columns = getNumber(source, 'Columns');
  const bitsAllocated = getNumber(source, 'BitsAllocated');
  if (!rows || !columns || !bitsAllocated) return undefined;
  const samplesPerPixel = getNumber(source, 'SamplesPerPixel') || 1;
  const bitsStored = getNumber(source, 'BitsStored') || bitsAllocated;
  return {
    rows,
    columns,
    samplesPerPixel,
    bitsAllocated,
    bitsStored,
    highBit: getNumber(source, 'HighBit') ?? bitsStored - 1,
    signed: getNumber(source, 'PixelRepresentation') === 1,
    float: tagOf('FloatPixelData') in source || tagOf('DoubleFloatPixelData') in source,
    planar: samplesPerPixel > 1 && getNumber(source, 'PlanarConfiguration') === 1,
    photometric: getString(source, 'PhotometricInterpretation') || (samplesPerPixel === 1 ? 'MONOCHROME2' : 'RGB'),
  };
}

/** Of a frame that is not compressed. With 4:2:2, two pixels share their two colour samples (C.7.6.3.1.2). */
export function nativeFrameBits(format: PixelFormat): number {
  const samples = format.photometric.endsWith('_422') ? 2 : format.samplesPerPixel;
  return format.rows * format.columns * samples * format.bitsAllocated;
}
