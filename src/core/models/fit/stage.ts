import { type Day, type IsoDate, toDate, toDay } from '../../../base/dates.js';
import type { Count } from '../../series/counts.js';
import type { Driver, SeriesName } from '../../series/names.js';
import type { Series } from '../../series/series.js';
import type { Modelled } from '../dynamics/model.js';

export interface Estimate {
  parameter: string;
  value: number;
  /** The 95% interval. Null where the value is not estimated. */
  lower: number | null;
  upper: number | null;
  /** Set where the data say next to nothing of it, so that the value is only what was assumed. */
  assumed?: true;
}

/**
 * - `fitted`: settled. All that it rests on is complete, so no later day moves it.
 * - `provisional`: its window, its dates or an earlier stage are still open, so the value may move.
 * - `observed`: read from the isolation feed, and settled.
 * - `fixed`: taken from the region's settings.
 * - `waiting`: the window has too little data yet, so there is no value.
 * - `not_applicable`: these data can never give it a value. Its warning says why.
 * - `failed`: the fit gave no value that the data bear. Its warning says why.
 */
export type StageStatus = 'fitted' | 'provisional' | 'observed' | 'fixed' | 'waiting' | 'not_applicable' | 'failed';

export interface Residuals {
  points: number;
  rootMeanSquare: number;
  /** The same, as a share of the mean observation. */
  relative: number;
  /** At a lag of one point. */
  autocorrelation: number;
}

/** The last day of each series that a result depends on. No later count can change it. */
export type RestsOn = Partial<Record<SeriesName, IsoDate>>;

export interface StageReport {
  stage: string;
  status: StageStatus;
  window: { from: IsoDate; to: IsoDate } | null;
  /** Set where the window's first date was found in the data, not given. */
  found?: true;
  /** It is settled once these days are complete. One that is fixed rests on none. */
  restsOn?: RestsOn;
  estimates: Estimate[];
  converged: boolean | null;
  iterations: number;
  residuals: Residuals | null;
  warnings: string[];
}

/** How the logarithm of an estimate moves with each source of error. */
export interface Influence {
  /** Per extra case on each day from day 0. */
  cases: number[];
  /** Per standard error of the isolation index. */
  index: number;
}

export interface StageResult extends StageReport {
  /** By parameter. Kept so that later stages can carry this one's uncertainty into their intervals. */
  influences?: Record<string, Influence>;
  /** The variance of the cases on each day that this stage was the first to see. */
  caseVariances?: number[];
  /** Values that are not published, though the model's curve needs them. */
  withheld?: Values;
  /** Whatever else the model's later stages need of this one. Plain JSON. */
  handed?: unknown;
}

/** A result without what only later stages need. */
export function reportOf({ influences, caseVariances, handed, withheld, ...report }: StageResult): StageReport {
  return report;
}

export interface StageInput {
  /** The flow that the model's own cases are fitted to. */
  driver: Driver;
  /** The counts that running totals are made of, and the isolation index. */
  counts: Record<Modelled | 'isolation', readonly Count[]>;
  /** The same flow day by day, from the reports up to a day. */
  incidence(until: Day): Series;
  /** Day 0 of the model. */
  start: Day;
  asOf: Day;
  earlier: readonly StageResult[];
}

export interface Window {
  from: Day;
  to: Day;
}

/** Estimates by parameter name. */
export type Values = Readonly<Partial<Record<string, number>>>;

export function valuesOf(stages: readonly StageResult[]): Values {
  return Object.fromEntries(
    stages.flatMap(({ estimates, withheld = {} }) => [
      ...estimates.map((one) => [one.parameter, one.value]),
      ...Object.entries(withheld),
    ]),
  );
}

/** The window that a region sets, or the default. */
export function windowOf(set: { from: IsoDate; to: IsoDate } | undefined, from: Day, to: Day): Window {
  return set ? { from: toDay(set.from), to: toDay(set.to) } : { from, to };
}

export function exactly(parameter: string, value: number): Estimate {
  return { parameter, value, lower: null, upper: null };
}

/** A stage's result, with nothing but what is given. */
export function stageResult(
  stage: string,
  status: StageStatus,
  window: Window | null,
  more: Partial<StageResult>,
): StageResult {
  return {
    stage,
    status,
    window: window && { from: toDate(window.from), to: toDate(window.to) },
    estimates: [],
    converged: null,
    iterations: 0,
    residuals: null,
    warnings: [],
    ...more,
  };
}

export function assumed(parameter: string, value: number): Estimate {
  return { ...exactly(parameter, value), assumed: true };
}

export function notApplicable(stage: string, window: Window | null, reason: string): StageResult {
  return stageResult(stage, 'not_applicable', window, { warnings: [reason] });
}

export function waiting(stage: string, window: Window | null, need: string): StageResult {
  return stageResult(stage, 'waiting', window, { warnings: [`Too little data yet: this stage needs ${need}.`] });
}

/** A stage with too little data waits for more, unless its window has passed. */
export function lacking(stage: string, window: Window, asOf: Day, need: string): StageResult {
  return asOf < window.to
    ? waiting(stage, window, need)
    : notApplicable(stage, window, `Its window has passed, and it needs ${need}.`);
}
