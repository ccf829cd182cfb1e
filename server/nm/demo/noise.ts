export interface Noise {
  normal(): number;
  poisson(mean: number): number;
}

/** Above this mean, the normal distribution stands in for Poisson's. */
const MANY_COUNTS = 30;

/** The same seed, which must not be 0, gives the same numbers. */
export function seededNoise(seed: number): Noise {
  let state = seed;
  // Marsaglia's xorshift, which never gives 0.
  const uniform = (): number => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
  // The Box-Muller transform.
  const normal = (): number => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  // Knuth's method: count the uniform factors whose product stays above exp(-mean).
  const poisson = (mean: number): number => {
    if (mean > MANY_COUNTS) return Math.max(0, Math.round(mean + Math.sqrt(mean) * normal()));
    const limit = Math.exp(-mean);
    let count = 0;
    for (let product = uniform(); product > limit; product *= uniform()) count++;
    return count;
  };
  return { normal, poisson };
}
