import { dot, roundTo, sum } from '../../../base/numbers.js';
import { pastTotals, type Series } from '../../series/series.js';
import { countQuantiles } from '../../statistics/quantiles.js';
import type { Forecaster } from './forecaster.js';
import { weeksAhead } from './forecaster.js';
import { expectedReports } from './reports.js';

/** Chosen on steady simulated towns, where the ensemble then scores about as well as the quantiles of the last half year. */
const SMOOTHING = {
  weeks: 26,
  /** The decays tried: the share of its weight that a week keeps in the week after. */
  decays: [0.1, 0.3, 0.5, 0.7, 0.85, 0.95],
  /** At this many events a week, a steady series gives smoothing half the weight in the ensemble. */
  halfAt: 70,
  /** The weight that it has in a series whose best decay is 0, relative to a steady one. */
  least: 0.2,
  /** A history of fewer weeks than this has shown no steadiness, and earns only its share of the weight. */
  provenWeeks: 5,
  /** The standard deviation that each week ahead adds on the log scale, and how much more where the best decay is 0. */
  perWeek: 0.05,
  unsteady: 0.2,
  /** Quiet places have outbreaks, so their upper tail is long. */
  tail: 0.4,
  skew: 0.1,
} as const;

interface Smoothed {
  /** The expected count of a week. */
  level: number;
  /** The variance of the next week over a Poisson count's, and the share of that which each later week adds. */
  dispersion: number;
  drift: number;
  /** From 0 to 1. The fewer and steadier the counts, the more it is worth beside a model. */
  weight: number;
}

const LEAST_WEEKS = 4;

/** A weighted mean of the weeks, and its mean squared error in predicting each, on a scale where Poisson's noise is 1. */
function smoothedWith(weeks: readonly number[], decay: number): Record<'decay' | 'level' | 'error' | 'count', number> {
  let [total, weight, squares, count] = [0, 0, 0, 0];
  for (const week of weeks) {
    if (weight) {
      const error = 2 * (Math.sqrt(week + 0.375) - Math.sqrt(total / weight + 0.375));
      squares = 0.92 * squares + error ** 2;
      count = 0.92 * count + 1;
    }
    total = decay * total + week;
    weight = decay * weight + 1;
  }
  return { decay, level: total / weight, error: (squares + 1) / (count + 1), count };
}

function smoothed(series: Series): Smoothed | undefined {
  const weeks = pastTotals(series, SMOOTHING.weeks);
  if (weeks.length < LEAST_WEEKS) return undefined;
  const tried = SMOOTHING.decays.map((decay) => smoothedWith(weeks, decay));
  const best = Math.min(...tried.map(({ error }) => error));
  const likelihoods = tried.map(({ error, count }) => (best / error) ** count);
  const [decay, level, error] = (['decay', 'level', 'error'] as const).map(
    (key) =>
      dot(
        likelihoods,
        tried.map((one) => one[key]),
      ) / sum(likelihoods),
  );
  // An outbreak in a quiet place is no small count.
  const size = Math.max(level, weeks[weeks.length - 1]) / SMOOTHING.halfAt;
  const proven = Math.min(weeks.length / SMOOTHING.provenWeeks, 1);
  const weight = roundTo((proven * Math.min(SMOOTHING.least + decay, 1)) / (1 + size ** 2), 3);
  return { level, dispersion: Math.max(error, 1), drift: (1 - decay) ** 2, weight };
}

export function smoothingWeight(series: Series): number {
  return smoothed(series)?.weight ?? 0;
}

/** Simple exponential smoothing of the weekly totals (Brown, 1959), averaged over its decays by their likelihoods. */
export const smoothing: Forecaster = {
  name: 'smoothing',
  method: 'statistical',
  predict(task) {
    const series = task.context.series(task.flow);
    const found = smoothed(series);
    if (!found) return { skipped: `it needs ${LEAST_WEEKS} weeks of ${task.flow}` };
    const { level, dispersion, drift } = found;
    const expected = expectedReports(task, () => level / 7);
    return (first, last) => {
      const weeks = Math.max(weeksAhead(first, last, series.lastReport), 1);
      const sd = (SMOOTHING.perWeek + SMOOTHING.unsteady * Math.sqrt(drift)) * weeks;
      const ofWeek = dispersion * (1 + drift * (weeks - 1));
      return countQuantiles(expected(first, last), sd, 1 + ((ofWeek - 1) * (last - first + 1)) / 7, SMOOTHING);
    };
  },
};
