import { type Day, type IsoDate, toDate } from '../../../base/dates.js';
import { type Flow, hubName } from '../../series/names.js';
import type { CentralIntervals, Method, QuantileForecast, Target } from '../../series/quantile-forecast.js';
import { TARGETS } from '../../series/quantile-forecast.js';
import { stepsAfter, type TimeStep } from '../../series/step.js';
import { LEVELS } from '../../statistics/quantiles.js';

/** One quantile of a forecast. */
export interface QuantileRow {
  region: string;
  as_of: IsoDate;
  target: Target;
  period: TimeStep;
  date: IsoDate;
  horizon: number;
  quantile: number;
  value: number;
  method: Method;
  /** Whether its level rests on assumed shares and stays, and on no count. */
  assumed: boolean;
}

/** Quantile forecasts in the shape of the `forecasts` view. */
export function quantileRows(region: string, asOf: Day, forecasts: readonly QuantileForecast[]): QuantileRow[] {
  return forecasts.flatMap(({ target, period, method, firstDay, quantiles, assumed = false }) =>
    quantiles.flatMap((row, i) => {
      const date = toDate(stepsAfter(period, firstDay, i));
      return row.map((value, level) => ({
        region,
        as_of: toDate(asOf),
        target,
        period,
        date,
        horizon: i + 1,
        quantile: LEVELS[level],
        value,
        method,
        assumed,
      }));
    }),
  );
}

export interface Interval extends CentralIntervals {
  target: Target;
  period: TimeStep;
  date: IsoDate;
}

const COLUMNS = new Map([
  [0.5, 'median'],
  [0.25, 'lower_50'],
  [0.75, 'upper_50'],
  [0.025, 'lower_95'],
  [0.975, 'upper_95'],
]);

/** A forecast for people: a row for each target and date, with its median and two intervals. */
export function intervalsOf(rows: readonly QuantileRow[]): Interval[] {
  const intervals = new Map<string, Interval>();
  for (const { target, period, date, quantile, value } of rows) {
    const key = `${target} ${period} ${date}`;
    const blank = { target, period, date, median: NaN, lower_50: NaN, upper_50: NaN, lower_95: NaN, upper_95: NaN };
    const column = COLUMNS.get(quantile);
    if (column) intervals.set(key, { ...(intervals.get(key) ?? blank), [column]: value });
  }
  return [...intervals.values()].sort((a, b) => TARGETS.indexOf(a.target) - TARGETS.indexOf(b.target));
}

/** The forecasts of weeks or months as hubverse model output. */
export function hubverseRows(rows: readonly QuantileRow[], location: string): object[] {
  return rows
    .filter(({ period }) => period !== 'day')
    .map(({ as_of, target, horizon, date, quantile, value }) => ({
      origin_date: as_of,
      target: `inc ${hubName(target as Flow)}`,
      horizon,
      location,
      target_end_date: date,
      output_type: 'quantile',
      output_type_id: quantile,
      value,
    }));
}
