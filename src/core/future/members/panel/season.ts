import { range } from '../../../../base/numbers.js';
import { MOST_WEEKS_AHEAD } from '../../../series/horizon.js';
import { TUNED } from '../../../settings/tuned.js';

const YEAR_WEEKS = 365.25 / 7;

/** How much a week counts, by how many weeks it lies from the same time of another year, and what a whole year counts. */
function kernelOf(weeks: number, width: number): { lags: [lag: number, weight: number][]; year: number } {
  const weightAt = (off: number): number =>
    width ? Math.exp(-0.5 * (off / width) ** 2) : Math.max(1 - Math.abs(off), 0);
  const lags = range(-weeks, weeks + MOST_WEEKS_AHEAD).flatMap((lag): [number, number][] => {
    const years = Math.round(lag / YEAR_WEEKS);
    const weight = years ? weightAt(lag - years * YEAR_WEEKS) : 0;
    return weight > 0.01 ? [[lag, weight]] : [];
  });
  return { lags, year: width ? width * Math.sqrt(2 * Math.PI) : 1 };
}

/**
 * A kernel smoother (Nadaraya and Watson) of the values at each week's time of year, for the weeks ahead too. A week's own
 * year is left out, so that the models learn how well one season predicts another. With no `width`, it takes that very week.
 */
export function seasonOf(values: ArrayLike<number>, weights: ArrayLike<number>, width = 0): Float64Array {
  const { lags, year } = kernelOf(values.length, width);
  const [totals, known] = [0, TUNED.panel.season.shrinkage * year].map((start) =>
    new Float64Array(values.length + MOST_WEEKS_AHEAD).fill(start),
  );
  for (const [lag, weight] of lags)
    for (let t = Math.max(lag, 0); t < Math.min(totals.length, values.length + lag); t++) {
      totals[t] += weight * weights[t - lag] * values[t - lag];
      known[t] += weight * weights[t - lag];
    }
  return totals.map((total, t) => total / known[t]);
}
