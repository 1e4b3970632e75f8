import { dot, roundTo, sum } from '../../base/numbers.js';
import type { Shape } from '../distributions/quantiles.js';
import { countQuantiles } from '../distributions/quantiles.js';
import type { Curve } from '../series/counts.js';
import type { Treated } from '../series/treat.js';
import { dailyOf } from '../series/treat.js';
import { weeksOf } from '../series/weeks.js';

/** On steady simulated towns, forecasts with this score 1.04 to 1.19 times the quantiles of the last half year. */
export const SMOOTHING = {
  weeks: 26,
  /** The shares of its weight that a week keeps in the week after, of which the best predictor counts most. */
  memories: [0.1, 0.3, 0.5, 0.7, 0.85, 0.95],
  /** At this many a week, a steady history has half the say. */
  halfAt: 70,
  /** The say of a history with no memory, beside a steady one's. */
  least: 0.2,
  /** What the last weeks cannot show: the spread that each week ahead adds, on the log scale, and its rise as memory shortens. */
  perWeek: 0.05,
  unsteady: 0.2,
  /** Quiet places have outbreaks, so their upper tail is long. */
  tail: 0.4,
  skew: 0.1,
} as const;

/** What a flow's own last weeks say of the next, with no model. The fewer the counts, the more that matters. Plain JSON. */
export interface Smoothed {
  /** The expected count of a week. */
  level: number;
  /** The variance of the next week over a Poisson count's, and the share of that which each later week adds. */
  dispersion: number;
  drift: number;
  /** Its say beside the model, from 0 to 1. */
  weight: number;
}

const LEAST_WEEKS = 4;

export function pastTotals(series: Treated): number[] {
  return weeksOf(dailyOf(series), series.firstDay, series.lastReport).flatMap(({ total, days }) =>
    days ? 7 * (total / days) : [],
  );
}

/** A weighted mean of the weeks, and how well it predicted each from those before, on a scale where Poisson's noise is 1. */
function smoothed(
  weeks: readonly number[],
  memory: number,
): { memory: number; level: number; error: number; count: number } {
  let [total, weight, squares, count] = [0, 0, 0, 0];
  for (const week of weeks) {
    if (weight) {
      const error = 2 * (Math.sqrt(week + 0.375) - Math.sqrt(total / weight + 0.375));
      squares = 0.92 * squares + error ** 2;
      count = 0.92 * count + 1;
    }
    total = memory * total + week;
    weight = memory * weight + 1;
  }
  return { memory, level: total / weight, error: (squares + 1) / (count + 1), count };
}

export function smoothingOf(series: Treated): Smoothed {
  const weeks = pastTotals(series).slice(-SMOOTHING.weeks);
  if (weeks.length < LEAST_WEEKS) return { level: 0, dispersion: 1, drift: 0, weight: 0 };
  const tried = SMOOTHING.memories.map((memory) => smoothed(weeks, memory));
  const best = Math.min(...tried.map(({ error }) => error));
  const likelihoods = tried.map(({ error, count }) => (best / error) ** count);
  const [memory, level, error] = (['memory', 'level', 'error'] as const).map(
    (key) =>
      dot(
        likelihoods,
        tried.map((one) => one[key]),
      ) / sum(likelihoods),
  );
  // An outbreak in a quiet place is no small count.
  const size = Math.max(level, weeks[weeks.length - 1]) / SMOOTHING.halfAt;
  const smoothingWeight = Math.min(SMOOTHING.least + memory, 1);
  return {
    level,
    dispersion: Math.max(error, 1),
    drift: (1 - memory) ** 2,
    weight: roundTo(smoothingWeight / (1 + size ** 2), 3),
  };
}

/** The model's expected counts, drawn toward the habit's level. */
export function withHabit(trend: Curve, { level, weight }: Smoothed): Curve {
  return (day) => (1 - weight) * trend(day) + (weight * level) / 7;
}

/** The quantiles of a total of so many days, so many weeks ahead, with the model's `spread` drawn toward the habit's. */
export function quantilesWithHabit(
  expected: number,
  spread: number,
  shape: Shape & { overdispersion: number },
  { dispersion, drift, weight }: Smoothed,
  weeks: number,
  days: number,
): number[] {
  const blend = (model: number, own: number): number => (1 - weight) * model + weight * own;
  const { overdispersion, tail, skew } = shape;
  const ofWeek = blend(overdispersion, dispersion * (1 + drift * Math.max(weeks - 1, 0)));
  return countQuantiles(
    expected,
    blend(spread, (SMOOTHING.perWeek + SMOOTHING.unsteady * Math.sqrt(drift)) * Math.max(weeks, 1)),
    1 + ((ofWeek - 1) * days) / 7,
    {
      tail: blend(tail, SMOOTHING.tail),
      skew: blend(skew, SMOOTHING.skew),
    },
  );
}
