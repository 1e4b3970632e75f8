import { mean, range, sum } from '../../base/numbers.js';
import { logged } from '../statistics/log-scale.js';
import { countOn, type Series } from './series.js';

const YEAR_DAYS = 365.25;

const SEASONALITY = {
  /** A year is cut into so many parts, of four weeks each, and at least so many of them must be known. */
  parts: 13,
  leastParts: 10,
  /** Two years of a smooth series are often alike by chance. */
  leastYears: 3,
  mostYears: 10,
  /** The share of a year's variance that the other years must predict. */
  leastSkill: 0.25,
} as const;

function meanOfKnown(values: readonly number[]): number {
  return mean(values.filter((value) => !Number.isNaN(value)));
}

/** The log of a usual week in each part of each of the last whole years, newest first; NaN where it is unknown. */
function yearsOf(series: Series): number[][] {
  const { parts, mostYears } = SEASONALITY;
  const endOf = (part: number): number => series.lastReport - Math.round((part * YEAR_DAYS) / parts);
  const logOf = (part: number): number =>
    logged(7 * meanOfKnown(range(endOf(part + 1) + 1, endOf(part)).map((day) => countOn(series, day))));
  return range(0, mostYears - 1).map((year) => range(year * parts, (year + 1) * parts - 1).map(logOf));
}

/**
 * The share of the variance within a year that the mean shape of the other years predicts, by leave-one-out
 * cross-validation (Stone, 1974); NaN with too few years. Each year's level and the slope between its neighbours' levels
 * are taken out first, since a lasting trend would give every year the same shape.
 */
export function seasonalSkill(series: Series): number {
  const { parts, leastParts, leastYears } = SEASONALITY;
  const years = yearsOf(series).flatMap((logs, age) =>
    logs.filter((log) => !Number.isNaN(log)).length >= leastParts ? { age, logs, level: meanOfKnown(logs) } : [],
  );
  if (years.length < leastYears) return NaN;
  const shapes = years.map((year, i) => {
    const [newer, older] = [years[i - 1] ?? year, years[i + 1] ?? year];
    const slope = (older.level - newer.level) / (older.age - newer.age) / parts;
    return year.logs.map((log, part) => log - year.level - slope * (part - (parts - 1) / 2));
  });
  const pairs = shapes.flatMap((shape, i) =>
    shape.flatMap((seen, part) => {
      const error = seen - meanOfKnown(shapes.flatMap((other, j) => (j === i ? [] : other[part])));
      return Number.isNaN(error) ? [] : { seen, error };
    }),
  );
  const variance = sum(pairs.map(({ seen }) => seen ** 2));
  // A series that never moves has only rounding errors to predict.
  return variance > 1e-6 ? 1 - sum(pairs.map(({ error }) => error ** 2)) / variance : 0;
}

/** Whether a series' own history shows it to return in seasons. */
export function hasSeasons(series: Series): boolean {
  return seasonalSkill(series) > SEASONALITY.leastSkill;
}
