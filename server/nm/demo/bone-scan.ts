import { dataset, type Dataset } from '../../dicom/dataset.js';
import type { Grid } from './grid.js';
import { windowUpTo } from './modules.js';
import { nmImage } from './nm-image.js';
import { seededNoise } from './noise.js';
import { mirrored, planarDetector, project, type Stroke, type View } from './planar.js';

const GRID: Grid = { columns: 256, rows: 768, pixelMm: 2.5 };
const VIEWS: View[] = ['anterior', 'posterior'];
const SPEED_MM_PER_S = 2;

export function boneScan(): Dataset {
  const left = [...leftTissue(), ...leftBones(), ...leftRibs()];
  const strokes = [...midline(), ...left, ...left.map(mirrored), ...lesions()];
  const noise = seededNoise(140_511);
  const frames = VIEWS.map((view) => Uint16Array.from(project(strokes, GRID, view), (mean) => noise.poisson(mean)));
  return {
    ...nmImage({
      series: {
        study: {
          phantom: 'Skeleton',
          description: 'Whole-body bone scan (phantom)',
          bodyPart: 'WHOLEBODY',
          date: '20250106',
        },
        description: 'Whole body, anterior and posterior',
        comments: 'Hot spots in the right humerus, a left posterior rib, a lumbar vertebra and the left femur.',
      },
      type: 'WHOLE BODY',
      radiopharmaceutical: 'Tc-99m MDP',
      doseMBq: 740,
      grid: GRID,
      frames,
      vectors: { EnergyWindowVector: [1, 1], DetectorVector: [1, 2] },
      detectors: VIEWS.map((view) => planarDetector(GRID, view)),
    }),
    ...windowUpTo(120),
    ...dataset({
      WholeBodyTechnique: '1PS',
      ScanVelocity: SPEED_MM_PER_S,
      ScanLength: GRID.rows * GRID.pixelMm,
      ActualFrameDuration: (1000 * GRID.rows * GRID.pixelMm) / SPEED_MM_PER_S,
    }),
  };
}

function line(radiusMm: number, counts: number, y: number, ...path: number[]): Stroke {
  return { radiusMm, counts, y, path };
}

function midline(): Stroke[] {
  const vertebrae = Array.from({ length: 22 }, (_, index) => {
    const z = 680 - 17 * index - 0.45 * index ** 2;
    return line(5 + index * 0.3, 38, 45, -4 - index * 0.3, z, 4 + index * 0.3, z);
  });
  return [
    ...vertebrae,
    line(9, 12, 45, 0, 690, 0, 110),
    line(72, 15, 0, 0, 795, 0, 770), // head
    line(45, 6, 0, 0, 700, 0, 620), // neck
    line(14, 25, -50, 0, 760, 0, 735), // nose
    line(7, 22, -35, -48, 725, -36, 688, 0, 672, 36, 688, 48, 725), // jaw
    line(13, 24, -75, 0, 575, 0, 435), // sternum
    line(22, 22, 55, 0, 95, 0, 45), // sacrum
    line(24, 70, -35, -10, -5, 10, -5), // bladder
  ];
}

function leftTissue(): Stroke[] {
  return [
    line(88, 5, 0, 72, 525, 62, 230, 78, 40), // trunk
    line(38, 5, 0, 195, 565, 228, 290, 255, 40, 260, -70), // arm
    line(68, 5, 0, 92, -60, 85, -330), // thigh
    line(46, 4, 0, 82, -430, 72, -800), // calf
    line(22, 15, 50, 62, 320, 76, 265), // kidney
  ];
}

function leftBones(): Stroke[] {
  return [
    line(6, 20, 0, 3, 862, 38, 852, 62, 825, 70, 785, 62, 745), // skull
    line(6, 20, -55, 18, 582, 90, 594, 165, 602), // clavicle
    line(7, 13, 60, 165, 585, 85, 560, 98, 450, 155, 545), // scapula
    line(21, 42, -5, 186, 568), // shoulder
    line(9, 17, 0, 195, 540, 226, 310), // humerus
    line(16, 28, 0, 229, 280), // elbow
    line(5, 11, 0, 238, 255, 265, 55), // radius
    line(5, 11, 0, 224, 255, 245, 55), // ulna
    line(16, 22, 0, 256, 28), // wrist
    ...[-27, -9, 9, 27].map((spread) => line(4, 10, 0, 257 + spread / 3, 5, 260 + spread, -105)),
    line(10, 27, -25, 52, 150, 98, 160, 132, 125, 122, 75, 92, 30), // iliac crest
    line(34, 11, 0, 88, 110), // ilium
    line(13, 40, 50, 42, 115, 36, 65), // sacroiliac joint
    line(8, 22, 0, 85, 15, 62, -25, 14, -48, 48, -78, 68, -55, 66, -25), // pubis and ischium
    line(19, 27, 0, 94, 5, 126, -30), // hip
    line(11, 18, 0, 126, -55, 88, -385), // femur
    line(17, 27, 0, 68, -412, 100, -412), // condyles
    line(13, 27, 0, 66, -452, 98, -452), // tibial plateau
    line(10, 16, -10, 80, -475, 68, -770), // tibia
    line(4, 9, 0, 106, -475, 92, -780), // fibula
    line(20, 26, 0, 74, -800), // ankle
    line(15, 15, -20, 78, -830, 104, -885), // foot
  ];
}

/** Each rib falls from the spine to the flank, and the upper ones go on round to the front. */
function leftRibs(): Stroke[] {
  return Array.from({ length: 11 }, (_, index) => {
    const z = 580 - 25 * index;
    const width = 65 + 80 * Math.sin((index + 0.6) / 4.6);
    const back = line(4.5, 17, 55, 20, z, 0.6 * width, z - 3, 0.9 * width, z - 20, width, z - 42);
    const front = line(4.5, 13, -60, width, z - 46, 0.8 * width, z - 62, 28 + 7 * index, z - 56);
    return index < 8 ? [back, front] : [back];
  }).flat();
}

function lesions(): Stroke[] {
  return [
    line(11, 130, 0, -205, 465, -208, 445),
    line(7, 75, 55, 72, 428, 92, 425),
    line(11, 70, 45, -8, 206, 8, 206),
    line(13, 120, 0, 112, -175),
  ];
}
