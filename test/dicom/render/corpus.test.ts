import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { tagOf } from '../../../server/dicom/dictionary.js';
import { readPalette } from '../../../server/dicom/render/palette.js';
import { readDataset } from '../../../server/dicom/read/decode.js';
import { readFileHead } from '../../../server/dicom/read/part10.js';
import { corpusPath, needs, run, tempDir } from '../../support/tools.js';
import { largestDifference, readImage } from '../pixels/frames.js';
import { shown } from './draw.js';

const CASES = {
  '+Wi 1': ['CR-MONO1-10-chest', 'MR_small_bigendian.dcm', 'nema-mr1_jply.dcm', '../nm/recon_tomo/p3000_heart.dcm'],
  '+Wl 1': ['vlut_04.dcm'],
  '+Wm': [
    'mlut_18.dcm',
    'emri_small.dcm',
    'CT_small.dcm',
    'rtdose.dcm',
    'liver.dcm',
    '../nm/static/mediso_fourbar.dcm',
  ],
  '-W': [
    ...['OBXXXX1A.dcm', 'OBXXXX1A_expb.dcm', 'TestPattern_Palette_16.dcm', 'US-PAL-8-10x-echo'],
    ...['SC_rgb_small_odd_big_endian.dcm', 'US-RGB-8-epicard', 'examples_ybr_color.dcm'],
    ...['SC_ybr_full_uncompressed.dcm', 'SC_ybr_full_422_uncompressed.dcm', 'YBR_FULL-RLE.dcm'],
  ],
};

needs('corpus', 'dcmj2pnm')('rendering the corpus as DCMTK does', () => {
  it.each(Object.entries(CASES).flatMap(([flags, names]) => names.map((name) => [name, flags])))(
    '%s with %s',
    async (name, flags) => {
      const path = corpusPath('formats', name);
      const output = join(tempDir(), 'frame.pnm');
      expect(await run('dcmj2pnm', [...flags.split(' '), '--no-overlays', path, output])).toMatchObject({ code: 0 });
      const image = readImage(path);
      // DCMTK leaves oblong pixels as they are.
      const { [tagOf('PixelAspectRatio')]: _aspect, ...metadata } = image.metadata;
      const ours = await shown(await image.frame(0), metadata);
      const pixels = image.format.rows * image.format.columns;
      const file = readFileSync(output);
      const theirs = file.subarray(-pixels * (file.toString('latin1', 0, 2) === 'P6' ? 3 : 1));
      // DCMTK rounds down where we round to the nearest, and does so for each term of its YBR conversion.
      expect(largestDifference(ours, theirs)).toBeLessThanOrEqual(image.format.photometric.startsWith('YBR') ? 2 : 1);
    },
  );
});

needs('corpus')('the segmented palettes of PS3.6 Annex B', () => {
  it.each([
    ['spring.dcm', [255, 0, 255], [255, 255, 0]],
    ['fall.dcm', [255, 255, 0], [255, 0, 0]],
  ])('%s runs from %o to %o', (name, first, last) => {
    const file = readFileSync(corpusPath('formats/palettes', name));
    const { datasetOffset, syntax } = readFileHead(file)!;
    const palette = readPalette(readDataset(file.subarray(datasetOffset), syntax), false)!;
    expect([0, 255].map((at) => palette.map(({ entries }) => entries[at]))).toEqual([first, last]);
  });
});
