import { randomLcg } from 'd3-random';
import { clamp, quantileOfSorted, range } from '../../../base/numbers.js';
import { pastTotals } from '../../series/series.js';
import { stepsAfter, stepsBetween } from '../../series/step.js';
import { countQuantiles, LEVELS, MEDIAN } from '../../statistics/quantiles.js';
import type { Forecaster } from './forecaster.js';

/** Enough walks for a 1% point. Every run of every region makes them. */
const SAMPLES = 400;
const SEED = 0.202;

/**
 * The European hub's baseline for the next weeks: the last week again, spread by a random walk whose steps are
 * all past week-to-week changes and their negatives.
 */
export function baselineQuantiles(weeks: readonly number[], ahead = 4): number[][] {
  const changes = weeks.slice(1).flatMap((total, i) => [total - weeks[i], weeks[i] - total]);
  const sorted = Float64Array.from(changes.length ? changes : [0]).sort();
  const steps = Float64Array.from(range(0, SAMPLES - 1), (i) => quantileOfSorted(sorted, i / (SAMPLES - 1)));
  const random = randomLcg(SEED);
  const walks = new Float64Array(SAMPLES);
  const last = Math.max(weeks.at(-1) ?? 0, 0);
  return range(1, ahead).map(() => {
    for (let i = SAMPLES - 1; i >= 0; i--) {
      const other = Math.floor(random() * (i + 1));
      walks[i] += steps[other];
      [steps[i], steps[other]] = [steps[other], steps[i]];
    }
    const ends = walks.toSorted();
    return LEVELS.map((level) => Math.max(last + quantileOfSorted(ends, level) - quantileOfSorted(ends, 0.5), 0));
  });
}

/** The hubs' baseline on the cleaned weeks or months, each day an even share of its own. It needs nothing, so it is the fallback. */
export const flatline: Forecaster = {
  name: 'flatline',
  method: 'baseline',
  predict({ context, flow }) {
    const [{ period, ends }, series] = [context.horizon(flow), context.series(flow)];
    const totals =
      period === 'week' ? pastTotals(series) : series.counts.flatMap(({ value, days }) => (days ? value : []));
    // A short or flat history has no changes to learn from, so its intervals are never narrower than a Poisson count's.
    const rows = baselineQuantiles(totals, ends.length).map((row) =>
      countQuantiles(row[MEDIAN], 0).map((least, level) => (level < MEDIAN ? Math.min : Math.max)(least, row[level])),
    );
    return (first, last) => {
      const at = clamp(Math.ceil(stepsBetween(period, ends[0], last)), 0, rows.length - 1);
      return rows[at].map((total) => (total * (last - first + 1)) / (ends[at] - stepsAfter(period, ends[at], -1)));
    };
  },
};
