import type { Day } from '../../../base/dates.js';
import { clamp, mean, range, sum } from '../../../base/numbers.js';
import { stepsAfter, stepsBetween, USUAL_DAYS } from '../../series/step.js';
import { periodTotal } from '../../series/totals.js';
import { logged, unlogged } from '../../statistics/log-scale.js';
import { Z_VALUES } from '../../statistics/quantiles.js';
import type { Forecaster } from './forecaster.js';
import { exponentialMean } from './panel/weeks.js';

/** Round numbers, set before any series was scored. */
const SEASONAL = {
  /** The months that are used, and the half-life of the level that a series returns to. */
  months: 180,
  halfLife: 9,
  /** A month's season is shrunk toward none, as if so many years had shown none. */
  shrinkage: 1.5,
  /** Before any data: the share of a departure from that level which lasts a month, and a month's error on the log scale. */
  persistence: 0.6,
  sd: 0.4,
  /** Those count for so many months. */
  priorMonths: 6,
  /** How much heavier the tails are than a normal distribution's. */
  tail: 0.04,
} as const;

/** What each month, those ahead too, has had over the year around it in other years (classical decomposition). */
function seasonOfMonths(logs: readonly number[], ahead: number): number[] {
  const departures = logs.map((log, t) => log - mean(range(t - 6, t + 5).map((other) => logs[other])));
  return range(0, logs.length + ahead - 1).map((t) => {
    const others = departures.filter((one, other) => other !== t && (t - other) % 12 === 0 && !Number.isNaN(one));
    return sum(others) / (others.length + SEASONAL.shrinkage);
  });
}

/** A monthly series returns to its recent level and its season as fast as it has before (a direct autoregression). */
export const seasonal: Forecaster = {
  name: 'seasonal',
  method: 'statistical',
  predict({ context, flow }) {
    const series = context.series(flow);
    if (!series.reported.includes(1)) return { skipped: `no month of ${flow} is known` };
    // A long month has more events than a short one, and the same share or concentration.
    const lengthOf = (end: Day): number =>
      series.observation.overDays === 'sum' ? (end - stepsAfter('month', end, -1)) / USUAL_DAYS.month : 1;
    const months = Math.min(stepsBetween('month', series.firstDay, series.lastReport), SEASONAL.months);
    const ends = range(-months, 0).map((back) => stepsAfter('month', series.lastReport, back));
    const logs = ends.map((end) => logged(periodTotal(series, end) / lengthOf(end)));
    const season = seasonOfMonths(logs, stepsBetween('month', series.lastReport, context.horizon(flow).furthest));
    const plain = logs.map((log, t) => log - season[t]);
    const level = exponentialMean(plain, SEASONAL.halfLife);
    return (_, end) => {
      const ahead = Math.max(stepsBetween('month', series.lastReport, end), 1);
      const pairs = range(0, months - ahead)
        .map((t) => [plain[t] - level[t], plain[t + ahead] - level[t]])
        .filter(([now, later]) => !Number.isNaN(now + later));
      const prior = SEASONAL.priorMonths * SEASONAL.sd ** 2;
      const slope =
        (sum(pairs.map(([now, later]) => now * later)) + prior * SEASONAL.persistence ** ahead) /
        (sum(pairs.map(([now]) => now ** 2)) + prior);
      const kept = clamp(slope, 0, 1);
      const squares = sum(pairs.map(([now, later]) => (later - kept * now) ** 2)) + prior * Math.sqrt(ahead);
      const sd = Math.sqrt(squares / (pairs.length + SEASONAL.priorMonths));
      const centre = level[months] + kept * (plain[months] - level[months]) + season[months + ahead];
      // Even after years of zeros, one may come.
      return Z_VALUES.map((z) =>
        Math.max(lengthOf(end) * unlogged(centre + sd * z * Math.exp(SEASONAL.tail * z * z)), Number(z > 2)),
      );
    };
  },
};
