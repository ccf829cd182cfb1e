import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, it } from 'vitest';
import { readSamples } from '../../../server/dicom/pixels/samples.js';
import { readFileHead } from '../../../server/dicom/read/part10.js';
import { corpusFiles, corpusPath, needs, run, tempDir } from '../../support/tools.js';
import { findImage, largestDifference, readImage } from './frames.js';

const PEERS: Record<string, string[]> = {
  jpeg: ['dcmdjpeg'],
  'jpeg-ls': ['dcmdjpls'],
  rle: ['dcmdrle'],
  'jpeg-2000': ['gdcmconv', '--raw'],
  htj2k: ['gdcmconv', '--raw'],
};

async function convert([tool = '', ...flags]: string[], path: string): Promise<string> {
  const output = join(tempDir(), 'converted.dcm');
  const result = await run(tool, [...flags, path, output]);
  expect(result.code, result.stderr).toBe(0);
  return output;
}

/** GDCM does not know the high-throughput syntaxes, though its decoder reads them when they are called JPEG 2000. */
function relabelled(path: string): string {
  const copy = join(tempDir(), 'relabelled.dcm');
  const text = readFileSync(path, 'latin1').replace(/(1\.2\.840\.10008\.1\.2\.4\.)20[123]/, '$191\0');
  writeFileSync(copy, text, 'latin1');
  return copy;
}

async function expectPeersDecoding(path: string): Promise<void> {
  const image = readImage(path);
  const peer = readImage(await convert(PEERS[image.syntax.codec ?? ''] ?? [], relabelled(path)));
  for (let index = 0; index < image.frameCount; index++) {
    const [ours, theirs] = [await image.frame(index), await peer.frame(index)];
    const { rows, columns, samplesPerPixel, bitsAllocated, bitsStored, highBit, signed } = image.format;
    expect(ours.bytes.length).toBe((rows * columns * samplesPerPixel * bitsAllocated) / 8);
    // GDCM rewrites the stored bits from the stream.
    expect(ours.format).toEqual({ ...theirs.format, bitsStored, highBit });
    // DCMTK leaves the unused bits of a negative value clear, and we extend the sign through them.
    const sameCells = !image.syntax.lossy && !(signed && bitsStored < bitsAllocated);
    if (sameCells) expect(largestDifference(ours.bytes, theirs.bytes)).toBe(0);
    expect(largestDifference(readSamples(ours), readSamples(theirs))).toBeLessThanOrEqual(image.syntax.lossy ? 1 : 0);
  }
}

needs(
  'corpus',
  'dcmdjpeg',
  'dcmdjpls',
  'dcmdrle',
  'gdcmconv',
)('decoding the corpus as DCMTK or GDCM does', () => {
  const compressed = corpusFiles().filter(
    (path) => readFileHead(readFileSync(path))?.syntax.encapsulated && findImage(path),
  );

  it('has every family of codec', () => {
    expect(new Set(compressed.map((path) => readImage(path).syntax.codec))).toEqual(new Set(Object.keys(PEERS)));
  });

  it.each(compressed.map((path) => [basename(path), path]))('%s', (_, path) => expectPeersDecoding(path));
});

needs(
  'corpus',
  'dcmcjpeg',
  'dcmdjpeg',
  'dcmcjpls',
  'dcmcrle',
  'gdcmconv',
)('decoding what the peers encode', () => {
  const encoders = [
    'dcmcjpeg +e1',
    'dcmcjpeg +el +sv 7',
    'dcmcjpls +in',
    'dcmcrle',
    'gdcmconv --j2k',
    'gdcmconv --jpeg',
  ];
  const sources = ['MR_small.dcm', 'mlut_18.dcm', 'SC_rgb.dcm', 'SC_ybr_full_uncompressed.dcm', 'OBXXXX1A.dcm'];
  const cases = encoders.flatMap((encoder) => sources.map((source) => [encoder, source] as const));

  it.each(cases)('%s of %s gives the original', async (encoder, source) => {
    const path = corpusPath('formats', source);
    const original = await readImage(path).frame(0);
    const image = readImage(await convert(encoder.split(' '), path));
    const decoded = await image.frame(0);
    expect(image.syntax.encapsulated).toBe(true);
    expect(decoded.format.photometric).toBe(original.format.photometric);
    expect(largestDifference(readSamples(decoded), readSamples(original))).toBe(0);
  });

  it.each([
    ['+eb +cr', 'color-px.dcm'],
    ['+eb +s4', 'color-px.dcm'],
    ['+eb +n1', 'color-px.dcm'],
    ['+es', 'color-px.dcm'],
    ['+ep', 'color-px.dcm'],
    ['+ee +bt', 'MR_small.dcm'],
    ['+ep +bt', 'MR_small.dcm'],
  ])('dcmcjpeg %s of %s', async (flags, source) => {
    await expectPeersDecoding(await convert(['dcmcjpeg', ...flags.split(' ')], corpusPath('formats', source)));
  });
});
