import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { getNumber, getString, type Dataset } from '../../server/dicom/dataset.js';
import { DICOM_PARTS, OCTET_PARTS, getBodies } from '../support/dicomweb.js';
import { SYNTAX } from '../support/encoded.js';
import { PYTHON, describeImages, valuesOfFiles, type Description } from '../support/judge.js';
import { startTestServer, type TestServer } from '../support/server.js';
import { corpusFiles, corpusPath, needs, run, tempDir } from '../support/tools.js';

const LOSSY = /\.4\.(5[01]|81|91)$/;
const COMPRESSED = /^1\.2\.840\.10008\.1\.2\.[45]/;
const PEERS: [syntax: RegExp, command: string][] = [
  [/\.4\.(57|70)$/, 'dcmdjpeg'],
  [/\.4\.80$/, 'dcmdjpls'],
  [/\.2\.5$/, 'dcmdrle'],
  [/\.4\.90$/, 'gdcmconv --raw'],
  [/\.2\.2$|\.99$/, 'dcmconv +te'],
];
/** Photometric Interpretation, Planar Configuration, Lossy Image Compression, and the pixels of the image or an icon. */
const CHANGED_BY_DECODING = /(00280004|00280006|00282110|7FE00010)$/;

interface Sample extends Description {
  name: string;
  path: string;
  /** Every frame, asked for decoded. */
  frames: Buffer;
  /** The files that came back for the default Accept, implicit VR and big endian. */
  copies: string[];
}

/** The slices of a series are all of one make, so its first and last stand for it. */
function samplePaths() {
  const series = corpusFiles('pet', 'media');
  const isEnd = (path: string, at: number) =>
    [at - 1, at + 1].some((next) => dirname(series[next] ?? '') !== dirname(path));
  const ends = series.filter((path, at) => isEnd(path, at) || path.includes('dose_sr'));
  return [...corpusFiles('charsets', 'formats', 'nm'), ...ends];
}

async function fetchSample(server: TestServer, path: string, description: Description): Promise<Sample> {
  await server.store(readFileSync(path));
  const [study, series, instance] = description.uids;
  const url = `/dicom-web/studies/${study}/series/${series}/instances/${instance}`;
  const numbers = Array.from({ length: getNumber(description.json, 'NumberOfFrames') || 1 }, (_, index) => index + 1);
  const frames = description.pixelsAt ? await getBodies(server, `${url}/frames/${numbers.join()}`, OCTET_PARTS) : [];
  const folder = tempDir();
  const copies = [];
  for (const syntax of ['', SYNTAX.implicit, SYNTAX.big]) {
    const [file] = await getBodies(server, url, DICOM_PARTS + (syntax && `; transfer-syntax=${syntax}`));
    copies.push(join(folder, `copy${syntax}`));
    writeFileSync(copies.at(-1)!, file!);
  }
  return { ...description, name: relative(corpusPath(), path), path, frames: Buffer.concat(frames), copies };
}

async function peerDecoding({ path, syntax }: Sample) {
  const [tool, ...flags] = PEERS.find(([pattern]) => pattern.test(syntax))?.[1].split(' ') ?? [];
  if (!tool) return path;
  const output = join(tempDir(), 'output');
  const { code, stderr } = await run(tool, [...flags, path, output]);
  expect(code, stderr).toBe(0);
  return output;
}

/** The bits of a cell above the stored ones mean nothing, and decoders fill them differently. */
function storedBits(bytes: Buffer, json: Dataset) {
  if (getNumber(json, 'BitsAllocated') !== 16 || getNumber(json, 'PixelRepresentation') !== 1) return bytes;
  const mask = 2 ** getNumber(json, 'BitsStored')! - 1;
  return Buffer.from(new Uint16Array(new Uint8Array(bytes).buffer).map((cell) => cell & mask).buffer);
}

async function pixelsOf(paths: string[]) {
  return (await describeImages(paths)).map((found, at) => readFileSync(paths[at]!).subarray(found!.pixelsAt!));
}

function expectedLength({ json }: Sample) {
  const sizes = (['Rows', 'Columns', 'BitsAllocated', 'NumberOfFrames', 'SamplesPerPixel'] as const).map(
    (keyword) => getNumber(json, keyword) || 1,
  );
  const halved = getString(json, 'PhotometricInterpretation').endsWith('_422');
  return (sizes.reduce((product, size) => product * size) / 8) * (halved ? 2 / 3 : 1);
}

needs(
  'corpus',
  PYTHON,
  'dcmconv',
  'dcmdjpeg',
  'dcmdjpls',
  'dcmdrle',
  'gdcmconv',
)('the corpus, decoded and transcoded', () => {
  const samples: Sample[] = [];

  beforeAll(async () => {
    const server = await startTestServer();
    const paths = samplePaths();
    for (const [index, description] of (await describeImages(paths)).entries()) {
      if (description) samples.push(await fetchSample(server, paths[index]!, description));
    }
  });

  it('gives lossless frames as DCMTK or GDCM decodes them', async () => {
    const images = samples.filter(({ pixelsAt, syntax }) => pixelsAt && !LOSSY.test(syntax));
    for (const [pattern] of PEERS) expect(images.some(({ syntax }) => pattern.test(syntax))).toBe(true);
    const paths: string[] = [];
    for (const image of images) paths.push(await peerDecoding(image));
    const decoded = await describeImages(paths.filter((path, at) => path !== images[at]!.path));
    for (const [at, image] of images.entries()) {
      const { pixelsAt } = paths[at] === image.path ? image : decoded.shift()!;
      const theirs = readFileSync(paths[at]!).subarray(pixelsAt!, pixelsAt! + expectedLength(image));
      expect.soft(storedBits(image.frames, image.json).equals(storedBits(theirs, image.json)), image.name).toBe(true);
    }
  });

  it('keeps every value, private ones included', async () => {
    const judged = await valuesOfFiles(samples.flatMap(({ path, copies }) => [path, ...copies]));
    expect(samples.length).toBeGreaterThan(100);
    for (const { name, syntax } of samples) {
      const [original, ...copies] = judged.splice(0, 4);
      const usual = LOSSY.test(syntax) ? syntax : SYNTAX.explicit;
      expect
        .soft(
          copies.map((copy) => copy.syntax),
          name,
        )
        .toEqual([usual, SYNTAX.implicit, SYNTAX.big]);
      for (const { values, syntax: to } of copies) {
        const changed = Object.keys({ ...original!.values, ...values })
          .filter((path) => values[path] !== original!.values[path])
          .filter((path) => !(COMPRESSED.test(syntax) && CHANGED_BY_DECODING.test(path)));
        expect.soft(changed, `${name} in ${to}`).toEqual([]);
      }
      const plain = LOSSY.test(syntax) ? copies.slice(1) : copies;
      expect.soft(new Set(plain.map(({ values }) => values['7FE00010'])).size, `the pixels of ${name}`).toBe(1);
    }
  });

  it('puts the decoded frames into a compressed object that is transcoded', async () => {
    const compressed = samples.filter(({ syntax }) => COMPRESSED.test(syntax));
    const pixels = await pixelsOf(compressed.map(({ copies }) => copies[1]!));
    expect(compressed.length).toBeGreaterThan(10);
    for (const [at, { name, frames }] of compressed.entries()) {
      expect.soft(frames.length > 0 && pixels[at]!.subarray(0, frames.length).equals(frames), name).toBe(true);
    }
  });
});
