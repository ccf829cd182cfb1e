/** A matrix of square pixels. Lengths in the phantoms are millimetres in patient coordinates (LPS). */
export interface Grid {
  columns: number;
  rows: number;
  pixelMm: number;
}

/** From the middle of a line of cells to the centre of one of them. */
export function offsetMm(index: number, count: number, stepMm: number): number {
  return (index - (count - 1) / 2) * stepMm;
}

/** How far a point lies inside a blurred surface, from 0 to 1: a logistic curve close to a Gaussian's integral. */
export function inside(depthMm: number, sigmaMm: number): number {
  if (Math.abs(depthMm) > 5 * sigmaMm) return depthMm > 0 ? 1 : 0;
  return 1 / (1 + Math.exp((-1.702 * depthMm) / sigmaMm));
}

/** Faster than Math.hypot, which guards against an overflow that cannot happen here. */
export function norm(a: number, b: number, c = 0): number {
  return Math.sqrt(a * a + b * b + c * c);
}

/** Columns run to the patient's left and rows to the back. */
export const AXIAL = [1, 0, 0, 0, 1, 0];

export function axialPosition({ columns, rows, pixelMm }: Grid, z: number): number[] {
  return [offsetMm(0, columns, pixelMm), offsetMm(0, rows, pixelMm), z];
}

/** Samples an axial slice that is centred on the axis. */
export function axialSlice({ columns, rows, pixelMm }: Grid, valueAt: (x: number, y: number) => number): Uint16Array {
  const pixels = new Uint16Array(columns * rows);
  for (let row = 0; row < rows; row++) {
    const y = offsetMm(row, rows, pixelMm);
    for (let column = 0; column < columns; column++) {
      pixels[row * columns + column] = Math.max(0, Math.round(valueAt(offsetMm(column, columns, pixelMm), y)));
    }
  }
  return pixels;
}
