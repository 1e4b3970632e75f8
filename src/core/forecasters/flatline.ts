import { randomLcg } from 'd3-random';
import { quantileOfSorted, range } from '../../base/numbers.js';
import type { QuantileForecast } from '../distributions/quantile-forecast.js';
import { countQuantiles, LEVELS, MEDIAN } from '../distributions/quantiles.js';
import { reportedSoFar } from '../outputs/quantile-forecast.js';
import type { Horizon } from '../run/horizon.js';
import type { Count } from '../series/counts.js';
import type { Flow } from '../series/names.js';
import type { Treated } from '../series/treat.js';
import { SPREAD } from './settings.js';
import { pastTotals } from './smoothing.js';

const SAMPLES = 2000;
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

/** The forecast when the model cannot be fitted: the baseline on the treated weeks, each day a seventh of its week. */
export function baselineBands(
  target: Flow,
  counts: readonly Count[],
  series: Treated,
  { asOf, days, weekEnds: ends }: Horizon,
): QuantileForecast[] {
  const weeks = pastTotals(series);
  // A short or flat history has no changes to learn from, so the spread is never below the model's own.
  const rows = baselineQuantiles(weeks, ends.length).map((row, week) =>
    countQuantiles(row[MEDIAN], SPREAD.cases.perWeek * (week + 1), 1, SPREAD.cases).map((least, i) =>
      (i < MEDIAN ? Math.min : Math.max)(least, row[i]),
    ),
  );
  const daily = days.map((day) =>
    rows[Math.min(Math.ceil((day - ends[0]) / 7), ends.length - 1)].map((value) => Math.round(value / 7)),
  );
  const weekly = rows.map((row, week) =>
    row.map(
      (value) =>
        Math.round((value * Math.min(ends[week] - series.openFrom + 1, 7)) / 7) +
        reportedSoFar(counts, ends[week], asOf),
    ),
  );
  return [
    { target, period: 'day', firstDay: asOf + 1, quantiles: daily },
    { target, period: 'week', firstDay: ends[0], quantiles: weekly },
  ];
}
