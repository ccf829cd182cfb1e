import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { getItems, getNumber, getNumbers, getString, type Dataset } from '../../../server/dicom/dataset.js';
import { tagOf, type Keyword } from '../../../server/dicom/dictionary.js';
import { writeFile } from '../../../server/dicom/write/part10.js';
import { demoObjects } from '../../../server/nm/demo/index.js';
import { seededNoise } from '../../../server/nm/demo/noise.js';
import { needs, run, tempDir } from '../../support/tools.js';

const objects = [...demoObjects()];
const series = (name: string) => objects.filter((object) => getString(object, 'SeriesDescription').includes(name));
const distinct = (list: Dataset[], keyword: Keyword) => new Set(list.map((item) => getString(item, keyword))).size;

/** The mean of 3 x 3 stored values at a point in the patient, found as a viewer would from `plane`. */
function valueAt(object: Dataset, frame: number, plane: Dataset, point: number[]): number {
  const position = getNumbers(plane, 'ImagePositionPatient');
  const axes = getNumbers(plane, 'ImageOrientationPatient');
  const [rows, columns, spacing] = (['Rows', 'Columns', 'PixelSpacing'] as const).map((key) => getNumber(object, key)!);
  const along = (first: number) =>
    Math.round(point.reduce((sum, value, axis) => sum + (value - position[axis]!) * axes[first + axis]!, 0) / spacing!);
  const bytes = object[tagOf('PixelData')]!.bytes as Buffer;
  const centre = (frame * rows! + along(3)) * columns! + along(0);
  const around = [-1, 0, 1].flatMap((down) => [-1, 0, 1].map((right) => centre + down * columns! + right));
  return around.reduce((sum, at) => sum + bytes.readUInt16LE(at * 2), 0) / 9;
}

const detectors = (object: Dataset) => getItems(object, 'DetectorInformationSequence');

it('is the same every time, with no UID used twice', () => {
  const again = [...demoObjects()];
  expect(objects.filter((object, index) => !writeFile(object).equals(writeFile(again[index]!)))).toHaveLength(0);
  const keywords = ['StudyInstanceUID', 'FrameOfReferenceUID', 'SeriesInstanceUID', 'SOPInstanceUID'] as const;
  expect(keywords.map((keyword) => distinct(objects, keyword))).toEqual([4, 4, 5, objects.length]);
});

it('marks every object as simulated', () => {
  const marks: [Keyword, RegExp][] = [
    ['SeriesDescription', /^SIMULATED /],
    ['ImageComments', /^SIMULATED, not a patient/],
    ['SyntheticData', /^YES$/],
    ['PatientName', /^PHANTOM\^/],
    ['PatientID', /^PHANTOM-/],
    ['Manufacturer', /^Photopeak$/],
  ];
  for (const object of objects) for (const [keyword, mark] of marks) expect(getString(object, keyword)).toMatch(mark);
});

describe('puts things where its comments say, with x growing to the left:', () => {
  it('the hot spots of the bone scan, in both views', () => {
    const [scan] = series('Whole body') as [Dataset];
    const [anterior, posterior] = detectors(scan) as [Dataset, Dataset];
    expect(getNumbers(anterior, 'ImageOrientationPatient').map((value) => value + 0)).toEqual([1, 0, 0, 0, 0, -1]);
    expect(getNumbers(posterior, 'ImageOrientationPatient')).toEqual([-1, 0, 0, 0, 0, -1]);
    detectors(scan).forEach((plane, frame) => {
      const at = (x: number, z: number) => valueAt(scan, frame, plane, [x, 0, z]);
      expect(at(-206, 455)).toBeGreaterThan(4 * at(206, 455));
      expect(at(112, -175)).toBeGreaterThan(4 * at(-112, -175));
    });
    const sternum = [0, 0, 470];
    const rib = [82, 0, 426];
    expect(valueAt(scan, 0, anterior, sternum)).toBeGreaterThan(valueAt(scan, 0, anterior, rib));
    expect(valueAt(scan, 1, posterior, rib)).toBeGreaterThan(2 * valueAt(scan, 0, anterior, rib));
  });

  it('the kidney that does not drain', () => {
    const [study] = series('Renogram') as [Dataset];
    const [plane] = detectors(study) as [Dataset];
    const retained = (x: number) => valueAt(study, 76, plane, [x, 0, 40]) / valueAt(study, 26, plane, [x, 0, 40]);
    expect(retained(80)).toBeGreaterThan(0.9);
    expect(retained(-80)).toBeLessThan(0.3);
    expect(getNumbers(study, 'TimeSliceVector').slice(18, 22)).toEqual([19, 20, 1, 2]);
    expect(getNumbers(study, 'PhaseVector').slice(18, 22)).toEqual([1, 1, 2, 2]);
  });

  it('the apex of the heart to the left and front, and the liver to the right and below', () => {
    const [volume] = series('Perfusion') as [Dataset];
    const [plane] = detectors(volume) as [Dataset];
    const at = (x: number, y: number, z: number) => {
      const slice = (z - getNumbers(plane, 'ImagePositionPatient')[2]!) / getNumber(volume, 'SpacingBetweenSlices')!;
      return valueAt(volume, slice, plane, [x, y, z]);
    };
    expect(at(61, -51, -12)).toBeGreaterThan(4 * Math.max(at(-61, -51, -12), at(61, 51, -12)));
    expect(at(-60, 0, -80)).toBeGreaterThan(4 * Math.max(at(60, 0, -80), at(-60, 0, 80)));
  });

  it('the largest sphere on the right, at SUV 4 in water of SUV 1, and inside the same body on CT', () => {
    const middle = (name: string) => series(name).find((slice) => getNumbers(slice, 'ImagePositionPatient')[2] === 0)!;
    const [pet, ct] = [middle('PET'), middle('SIMULATED CT')];
    const rescaled = (slice: Dataset, x: number, y: number) =>
      valueAt(slice, 0, slice, [x, y, 0]) * getNumber(slice, 'RescaleSlope')! + getNumber(slice, 'RescaleIntercept')!;
    // 70 kg and 370 MBq, 60 minutes before, make 5000 Bq/ml an SUV of 1.38.
    const suv = (x: number, y: number) => (rescaled(pet, x, y) * 1.3817) / 5000;
    expect(suv(-57, 0)).toBeCloseTo(4, 0.7);
    expect(suv(-57, 10)).toBeGreaterThan(suv(57, 10) + 1);
    expect(suv(100, 30)).toBeCloseTo(1, 1);
    expect([rescaled(ct, 100, 85), rescaled(ct, 100, -85)].map((value) => Math.round(value / 100) + 0)).toEqual([
      0, -10,
    ]);
    expect([suv(100, 85), suv(100, -85)].map(Math.round)).toEqual([1, 0]);
  });
});

it.each([0.5, 8, 200])('draws Poisson counts with a mean and a variance of %s', (mean) => {
  const noise = seededNoise(140_511);
  const counts = Array.from({ length: 50_000 }, () => noise.poisson(mean));
  const average = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;
  expect(average(counts) / mean).toBeCloseTo(1, 1);
  expect(average(counts.map((count) => (count - mean) ** 2)) / mean).toBeCloseTo(1, 1);
});

needs('dciodvfy')('the IOD checker', () => {
  const firsts = objects.filter((object) => getNumber(object, 'InstanceNumber') === 1);

  it.each(firsts.map((object) => [getString(object, 'SeriesDescription'), object] as const))(
    'passes %s',
    async (_, object) => {
      // Synthetic Data is newer than the packaged checker.
      const { [tagOf('SyntheticData')]: _synthetic, ...known } = object;
      const path = join(tempDir(), 'object.dcm');
      writeFileSync(path, writeFile(known));
      expect((await run('dciodvfy', [path])).stderr).toMatch(/^(NM|CT|PET)Image\n$/);
    },
  );
});
