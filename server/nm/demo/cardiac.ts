import { dataset, type Dataset } from '../../dicom/dataset.js';
import { AXIAL, axialPosition, axialSlice, inside, norm, offsetMm, type Grid } from './grid.js';
import { windowUpTo } from './modules.js';
import { nmImage } from './nm-image.js';
import { seededNoise } from './noise.js';

const GRID: Grid = { columns: 96, rows: 96, pixelMm: 4 };
const SLICES = 49;
const BLUR_SIGMA_MM = 4.5;
const WALL_COUNTS = 1000;
/** From the base to the apex: to the left, the front and the feet. */
const LONG_AXIS = [2 / 3, -2 / 3, -1 / 3] as const;

export function cardiacSpect(): Dataset {
  const noise = seededNoise(201_081);
  const heights = Array.from({ length: SLICES }, (_, index) => offsetMm(index, SLICES, GRID.pixelMm));
  const frames = heights.map((z) => axialSlice(GRID, (x, y) => noise.poisson(WALL_COUNTS * uptake(x, y, z))));
  const detector = dataset({
    CollimatorType: 'PARA',
    FocalDistance: null,
    ImagePositionPatient: axialPosition(GRID, offsetMm(0, SLICES, GRID.pixelMm)),
    ImageOrientationPatient: AXIAL,
  });
  const rotation = dataset({
    StartAngle: 225,
    AngularStep: 3,
    RotationDirection: 'CW',
    ScanArc: 180,
    ActualFrameDuration: 20_000,
    NumberOfFramesInRotation: 60,
  });
  return {
    ...nmImage({
      series: {
        study: {
          phantom: 'Heart',
          description: 'Myocardial perfusion SPECT (phantom)',
          bodyPart: 'HEART',
          date: '20250108',
        },
        description: 'Perfusion, transaxial',
        comments: 'A defect in the inferolateral wall of the left ventricle.',
      },
      type: 'RECON TOMO',
      radiopharmaceutical: 'Tc-99m sestamibi',
      doseMBq: 400,
      grid: GRID,
      frames,
      vectors: { SliceVector: heights.map((_, index) => index + 1) },
      detectors: [detector],
    }),
    ...windowUpTo(WALL_COUNTS),
    ...dataset({
      NumberOfSlices: SLICES,
      SliceThickness: GRID.pixelMm,
      SpacingBetweenSlices: GRID.pixelMm,
      NumberOfRotations: 1,
      RotationInformationSequence: [rotation],
    }),
  };
}

/** Relative to healthy muscle. */
function uptake(x: number, y: number, z: number): number {
  const body = inside(115 * (1 - norm(x / 170, y / 115)), BLUR_SIGMA_MM);
  if (body === 0) return 0;
  const lungs = inside(48 * (1 - norm((Math.abs(x) - 98) / 48, (y - 20) / 66, (z - 60) / 110)), BLUR_SIGMA_MM);
  const liver = inside(65 * (1 - norm((x + 60) / 85, (y + 5) / 75, (z + 95) / 65)), BLUR_SIGMA_MM);
  return body * (0.1 - 0.05 * lungs + 0.45 * liver) + ventricle(x - 32, y + 22, z - 4);
}

/** A cylinder that is open at the base and closed at the apex by half an ellipsoid, about its own centre. */
function ventricle(x: number, y: number, z: number): number {
  const along = x * LONG_AXIS[0] + y * LONG_AXIS[1] + z * LONG_AXIS[2];
  const across = Math.sqrt(Math.max(0, x * x + y * y + z * z - along * along));
  const radius = norm(across, Math.max(0, along) / 1.5);
  const wall = inside(6.5 - Math.abs(radius - 29), BLUR_SIGMA_MM) * inside(along + 38, BLUR_SIGMA_MM);
  const defect = inside(20 - norm(x - 12, y - 16, z + 22), BLUR_SIGMA_MM);
  return wall * (1 - 0.75 * defect);
}
