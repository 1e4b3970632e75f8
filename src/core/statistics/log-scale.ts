/** Added to a count before its logarithm is taken, so that a zero has one. Chosen on the weekly benchmarks. */
export const LOG_OFFSET = 3;

/** The scale on which weekly counts are modelled, and on which forecasts are averaged. */
export function logged(count: number): number {
  return Math.log(count + LOG_OFFSET);
}

export function unlogged(level: number): number {
  return Math.max(Math.exp(level) - LOG_OFFSET, 0);
}
