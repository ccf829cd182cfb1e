/** Planar views of a phantom that is drawn with thick lines in the coronal plane. */
import { dataset, type Dataset } from '../../dicom/dataset.js';
import { inside, norm, offsetMm, type Grid } from './grid.js';
import { code } from './modules.js';

export interface Stroke {
  /** x, z, x, z and so on, with z = 0 in the middle of the image. One point is a disc. */
  path: readonly number[];
  radiusMm: number;
  /** For each pixel, before attenuation. */
  counts: number;
  /** Behind the mid-plane. */
  y?: number;
}

/** A detector at angle a lies along (sin a, cos a, 0), and its columns advance along (-cos a, sin a, 0). */
const VIEWS = {
  anterior: { cosine: -1, code: code('399321004', 'SCT', 'Anterior projection') },
  posterior: { cosine: 1, code: code('399001007', 'SCT', 'Posterior projection') },
};

export type View = keyof typeof VIEWS;

/** Of 140 keV photons in soft tissue, with scatter. */
const ATTENUATION_PER_MM = 0.012;
const BLUR_SIGMA_MM = 3.5;

export function mirrored(stroke: Stroke): Stroke {
  return { ...stroke, path: stroke.path.map((value, index) => (index % 2 === 0 ? -value : value)) };
}

/** The mean counts of each pixel. */
export function project(strokes: readonly Stroke[], { columns, rows, pixelMm }: Grid, view: View): Float32Array {
  const { cosine } = VIEWS[view];
  const image = new Float32Array(columns * rows);
  for (const { path, radiusMm, counts, y = 0 } of strokes) {
    const seen = counts * Math.exp(ATTENUATION_PER_MM * y * cosine);
    // A thick part thins out gradually towards its edge.
    const sigmaMm = norm(BLUR_SIGMA_MM, radiusMm / 7);
    const heights = path.filter((_, index) => index % 2 === 1);
    const reachMm = radiusMm + 5 * sigmaMm;
    const [lowest, highest] = [Math.min(...heights) - reachMm, Math.max(...heights) + reachMm];
    for (let row = 0; row < rows; row++) {
      const z = -offsetMm(row, rows, pixelMm);
      if (z < lowest || z > highest) continue;
      for (let column = 0, at = row * columns; column < columns; column++, at++) {
        const x = -cosine * offsetMm(column, columns, pixelMm);
        image[at] = (image[at] ?? 0) + seen * inside(radiusMm - distanceToPath(path, x, z), sigmaMm);
      }
    }
  }
  return image;
}

/** The item of Detector Information Sequence that places what `project` draws. */
export function planarDetector({ columns, rows, pixelMm }: Grid, view: View): Dataset {
  const { cosine, code: viewCode } = VIEWS[view];
  return dataset({
    CollimatorType: 'PARA',
    FocalDistance: null,
    ImagePositionPatient: [-cosine * offsetMm(0, columns, pixelMm), 0, -offsetMm(0, rows, pixelMm)],
    ImageOrientationPatient: [-cosine, 0, 0, 0, 0, -1],
    ViewCodeSequence: [viewCode],
  });
}

function distanceToPath(path: readonly number[], x: number, z: number): number {
  let nearest = Infinity;
  for (let at = 0; at === 0 || at + 2 < path.length; at += 2) {
    const fromX = path[at] ?? 0;
    const fromZ = path[at + 1] ?? 0;
    const alongX = (path[at + 2] ?? fromX) - fromX;
    const alongZ = (path[at + 3] ?? fromZ) - fromZ;
    const share = ((x - fromX) * alongX + (z - fromZ) * alongZ) / (alongX * alongX + alongZ * alongZ || 1);
    const foot = Math.min(1, Math.max(0, share));
    nearest = Math.min(nearest, norm(x - fromX - foot * alongX, z - fromZ - foot * alongZ));
  }
  return nearest;
}
