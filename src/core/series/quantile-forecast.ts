import type { Day } from '../../base/dates.js';
import { FLOWS } from './names.js';

export const TARGETS = ['rt', ...FLOWS, 'severe', 'r_effective', 'ward', 'icu'] as const;

export type Target = (typeof TARGETS)[number];

/** One target's quantiles on consecutive days, or for consecutive weeks. */
export interface QuantileForecast {
  target: Target;
  period: 'day' | 'week';
  method: Method;
  /** The first day, or the day that ends the first week. */
  firstDay: Day;
  /** For each day or week, a value at each of the 23 levels. */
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

/** Whether a forecast was made in a lesser way than it should have been. Levels never have the compartment model. */
export function isFallback(target: Target | null, method: Method | null): boolean {
  return method !== null && method !== (target === 'levels' ? 'statistical' : 'model');
}
