import type { Day } from '../../base/dates.js';
import { FLOWS } from './names.js';
import type { TimeStep } from './step.js';

export const TARGETS = ['rt', ...FLOWS, 'severe', 'r_effective', 'ward', 'icu'] as const;

export type Target = (typeof TARGETS)[number];

/** One target's quantiles for consecutive days, weeks or months. */
export interface QuantileForecast {
  target: Target;
  period: TimeStep;
  method: Method;
  /** The last day of the first period. */
  firstDay: Day;
  /** For each period, a value at each of the 23 levels. */
  quantiles: number[][];
  /** Set where its level rests on assumed shares, and on no count. */
  assumed?: true;
}

/** A distribution for people: its median and two central intervals. */
export interface CentralIntervals {
  median: number;
  lower_50: number;
  upper_50: number;
  lower_95: number;
  upper_95: number;
}

/** How a forecast was made: with the compartment model, by statistical models alone, or by repeating the last week. */
export const METHODS = ['model', 'statistical', 'baseline'] as const;
export type Method = (typeof METHODS)[number];

/**
 * Whether a forecast was made in a lesser way than it should have been. `model` is its region's model family, which is null
 * without a pathogen. Levels and months never have the compartment model either.
 */
export function isFallback(forecast: {
  series: Target | null;
  method: Method | null;
  period: TimeStep | null;
  model: string | null;
}): boolean {
  const { series, method, period, model } = forecast;
  return method !== null && method !== (!model || series === 'levels' || period === 'month' ? 'statistical' : 'model');
}

/** Why a quantile forecast is no distribution that could be published; undefined if it is one. */
export function flawOf({ target, period, quantiles }: QuantileForecast): string | undefined {
  if (!quantiles.every((row) => row.every((value, i) => value >= (row[i - 1] ?? 0) && value < Infinity)))
    return `The forecast of ${target} is not a valid distribution.`;
  // A day may be one without reports, and the first week may be all but over.
  const uncertain = period !== 'day' ? quantiles.slice(1) : FLOWS.some((flow) => flow === target) ? [] : quantiles;
  return uncertain.some((row) => row[0] === row[row.length - 1])
    ? `The forecast of ${target} has an interval of no width.`
    : undefined;
}
