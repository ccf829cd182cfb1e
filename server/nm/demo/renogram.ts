import { dataset, type Dataset } from '../../dicom/dataset.js';
import type { Grid } from './grid.js';
import { windowUpTo } from './modules.js';
import { nmImage } from './nm-image.js';
import { seededNoise } from './noise.js';
import { mirrored, planarDetector, project, type Stroke } from './planar.js';

interface Organ {
  strokes: Stroke[];
  /** Scales the strokes' counts, which are per second. */
  level: (minutes: number) => number;
}

const GRID: Grid = { columns: 128, rows: 128, pixelMm: 3.5 };
const PHASES = [
  { frames: 20, durationS: 3 },
  { frames: 57, durationS: 20 },
];

export function renogram(): Dataset {
  const parts = organs().map(({ strokes, level }) => ({ level, rates: project(strokes, GRID, 'posterior') }));
  const noise = seededNoise(99_043);
  const slices = PHASES.flatMap(({ frames, durationS }, phase) =>
    Array.from({ length: frames }, (_, slice) => ({ phase, slice, durationS })),
  );
  let elapsedS = 0;
  const frames = slices.map(({ durationS }) => {
    const minutes = (elapsedS + durationS / 2) / 60;
    elapsedS += durationS;
    const means = new Float32Array(GRID.rows * GRID.columns);
    for (const { level, rates } of parts) {
      const exposureS = durationS * level(minutes);
      for (let at = 0; at < means.length; at++) means[at] = (means[at] ?? 0) + exposureS * (rates[at] ?? 0);
    }
    return new Uint16Array(means.map((mean) => noise.poisson(mean)));
  });
  return {
    ...nmImage({
      series: {
        study: { phantom: 'Kidneys', description: 'Dynamic renogram (phantom)', bodyPart: 'ABDOMEN', date: '20250107' },
        description: 'Renogram, posterior',
        comments: 'The right kidney drains and the left does not.',
      },
      type: 'DYNAMIC',
      radiopharmaceutical: 'Tc-99m MAG3',
      doseMBq: 100,
      grid: GRID,
      frames,
      vectors: {
        EnergyWindowVector: slices.map(() => 1),
        DetectorVector: slices.map(() => 1),
        PhaseVector: slices.map(({ phase }) => phase + 1),
        TimeSliceVector: slices.map(({ slice }) => slice + 1),
      },
      detectors: [planarDetector(GRID, 'posterior')],
    }),
    ...windowUpTo(160),
    ...dataset({
      NumberOfPhases: PHASES.length,
      PhaseInformationSequence: PHASES.map(({ frames: count, durationS }) =>
        dataset({
          PhaseDelay: 0,
          ActualFrameDuration: durationS * 1000,
          PauseBetweenFrames: 0,
          NumberOfFramesInPhase: count,
        }),
      ),
    }),
  };
}

function organs(): Organ[] {
  const iliac = { path: [0, -60, 55, -150, 70, -230], radiusMm: 7, counts: 0.6 };
  const blood = [
    { path: [22, 205], radiusMm: 48, counts: 1.4 },
    { path: [8, 170, 0, -50], radiusMm: 11, counts: 1.2 },
    iliac,
    mirrored(iliac),
  ];
  const tissue = [
    { path: [0, 260, 0, -260], radiusMm: 160, counts: 0.45 },
    { path: [-95, 135, -45, 150], radiusMm: 52, counts: 0.55 },
    { path: [105, 140], radiusMm: 32, counts: 0.45 },
  ];
  const cortex = (side: number, z: number, counts: number): Stroke[] => [
    { path: [side * 60, z + 35, side * 78, z + 14, side * 83, z - 14, side * 74, z - 37], radiusMm: 21, counts },
  ];
  const rightOutflow = [
    { path: [-52, 28], radiusMm: 10, counts: 5 },
    { path: [-46, 15, -38, -50, -46, -115, -22, -155], radiusMm: 3, counts: 1.6 },
  ];
  return [
    { strokes: blood, level: (t) => 25 * passage(t - 0.1, 0.08, 0.1) + 0.6 * passage(t - 0.1, 0.2, 6) },
    { strokes: tissue, level: (t) => passage(t - 0.15, 0.25, 18) },
    { strokes: cortex(-1, 32, 13), level: (t) => passage(t - 0.2, 2, 6) },
    { strokes: rightOutflow, level: (t) => passage(t - 2.5, 1, 8) },
    { strokes: cortex(1, 50, 5.5), level: (t) => passage(t - 0.2, 2.5, 90) },
    { strokes: [{ path: [54, 46], radiusMm: 17, counts: 6 }], level: (t) => passage(t - 3, 8, Infinity) },
    { strokes: [{ path: [-8, -175, 8, -175], radiusMm: 30, counts: 9 }], level: (t) => passage(t - 4, 9, Infinity) },
  ];
}

/** Wash-in and wash-out: (1 - exp(-t / rise)) exp(-t / fall), and 0 before the tracer arrives. */
function passage(minutes: number, riseMinutes: number, fallMinutes: number): number {
  return minutes <= 0 ? 0 : (1 - Math.exp(-minutes / riseMinutes)) * Math.exp(-minutes / fallMinutes);
}
