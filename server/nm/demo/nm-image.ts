import { dataset, type Dataset } from '../../dicom/dataset.js';
import { tagOf } from '../../dicom/dictionary.js';
import type { Grid } from './grid.js';
import { code, identity, imagePixels, patientOrientation, type Series } from './modules.js';

type Vector = 'EnergyWindowVector' | 'DetectorVector' | 'PhaseVector' | 'TimeSliceVector' | 'SliceVector';

interface NmImage {
  series: Omit<Series, 'modality' | 'number'>;
  type: 'WHOLE BODY' | 'DYNAMIC' | 'RECON TOMO';
  radiopharmaceutical: string;
  doseMBq: number;
  grid: Grid;
  frames: Uint16Array[];
  /** In the order of PS3.3 Table C.8-8. */
  vectors: Partial<Record<Vector, number[]>>;
  detectors: Dataset[];
}

/** What the NM Image IOD asks of every image type, for one technetium-99m window. */
export function nmImage(image: NmImage): Dataset {
  const { type, frames, vectors, detectors } = image;
  return {
    ...identity({ ...image.series, modality: 'NM', number: 1 }, 1),
    ...patientOrientation(),
    ...imagePixels(image.grid, frames),
    ...dataset({
      ImageType: ['ORIGINAL', 'PRIMARY', type, 'EMISSION'],
      CountsAccumulated: frames.reduce((all, frame) => frame.reduce((sum, counts) => sum + counts, all), 0),
      NumberOfFrames: frames.length,
      FrameIncrementPointer: (Object.keys(vectors) as Vector[]).map(tagOf),
      ...vectors,
      NumberOfDetectors: detectors.length,
      DetectorInformationSequence: detectors,
      NumberOfEnergyWindows: 1,
      EnergyWindowInformationSequence: [
        dataset({
          EnergyWindowName: 'Tc-99m',
          EnergyWindowRangeSequence: [dataset({ EnergyWindowLowerLimit: 126.45, EnergyWindowUpperLimit: 154.55 })],
        }),
      ],
      RadiopharmaceuticalInformationSequence: [
        dataset({
          Radiopharmaceutical: image.radiopharmaceutical,
          RadionuclideTotalDose: image.doseMBq,
          RadionuclideCodeSequence: [code('72454006', 'SCT', '^99m^Technetium')],
        }),
      ],
    }),
  };
}
