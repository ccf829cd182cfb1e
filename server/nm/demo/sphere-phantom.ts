/** A body phantom after that of NEMA NU 2: six hot spheres in the plane z = 0, round a lung insert, in warm water. */
import { inside, norm } from './grid.js';

export const SPHERE_SUV = 4;

const LUNG_RADIUS_MM = 25;
const RING_RADIUS_MM = 57.2;
const HALF_LENGTH_MM = 90;
const SHELL_MM = 3;
/** The largest is on the patient's right, and they shrink from there over the front. */
const SPHERES = [37, 28, 22, 17, 13, 10].map((diameterMm, index) => ({
  radiusMm: diameterMm / 2,
  x: -RING_RADIUS_MM * Math.cos((index * Math.PI) / 3),
  y: -RING_RADIUS_MM * Math.sin((index * Math.PI) / 3),
}));

/** The water has an SUV of 1. */
export function suvAt(x: number, y: number, z: number, sigmaMm: number): number {
  const water = inside(bodyDepthMm(x, y, z), sigmaMm) * inside(norm(x, y) - LUNG_RADIUS_MM, sigmaMm);
  return water && water + (SPHERE_SUV - 1) * inside(sphereDepthMm(x, y, z), sigmaMm);
}

export function hounsfieldAt(x: number, y: number, z: number, sigmaMm: number): number {
  const depth = bodyDepthMm(x, y, z);
  if (depth < -SHELL_MM - 5 * sigmaMm) {
    const couch = Math.min(4 - Math.abs(y - 124 + (x * x) / 2500), 175 - Math.abs(x));
    return -1000 + 1100 * inside(couch, sigmaMm);
  }
  const vessel = 1120 * inside(depth + SHELL_MM, sigmaMm) - 120 * inside(depth, sigmaMm);
  const sphereWalls = 160 * inside(0.7 - Math.abs(sphereDepthMm(x, y, z) + 0.7), sigmaMm);
  const lung = 700 * inside(Math.min(depth, LUNG_RADIUS_MM - norm(x, y)), sigmaMm);
  return -1000 + vessel + sphereWalls - lung;
}

/** A half circle at the front, and a flat back with rounded corners. Negative outside. */
function bodyDepthMm(x: number, y: number, z: number): number {
  const depth = y < 35 ? 147 - norm(x, y - 35) : 77 - norm(Math.max(0, Math.abs(x) - 70), y - 35);
  return Math.min(depth, HALF_LENGTH_MM - Math.abs(z));
}

function sphereDepthMm(x: number, y: number, z: number): number {
  let deepest = -Infinity;
  for (const sphere of SPHERES) deepest = Math.max(deepest, sphere.radiusMm - norm(x - sphere.x, y - sphere.y, z));
  return deepest;
}
