import type { Day } from '../../../base/dates.js';
import { toDate } from '../../../base/dates.js';
import { quantileOfSorted, range, significant } from '../../../base/numbers.js';
import type { Curve } from '../../series/counts.js';
import { stepsAfter, stepsBetween, type TimeStep } from '../../series/step.js';
import type { ChangeThresholds } from '../../settings/outlook-schema.js';
import { LEVELS } from '../../statistics/quantiles.js';
import { rankedProbabilityScore, score } from '../../statistics/scores.js';
import type { SeasonYear } from '../ensemble/season-years.js';

// What can be asked of a flow's future. A question is answered for one path at a time: the forecast is the distribution of
// its answers over the sample paths, and the outcome is its answer for what really happened.

export const OUTPUTS = [
  'rise',
  'above',
  'change',
  'peak_week',
  'peak_size',
  'peak_passed',
  'intensity',
  'over',
] as const;
export type Output = (typeof OUTPUTS)[number];

export interface Question {
  output: Output;
  /** The last day of the last week that decides it. */
  end: Day;
  /** A chance is of the answer 1, categories are answered by their index, and an amount by itself. */
  kind: 'chance' | 'categories' | 'amount';
  /** What each value of the forecast is for: one name for a chance, the categories, or the quantile levels. */
  ids: readonly string[];
  /** NaN where the path does not tell. */
  answer(path: Curve): number;
}

function weekEnds(first: Day, last: Day): Day[] {
  return range(0, (last - first) / 7).map((week) => first + 7 * week);
}

/** The first of some weeks with the highest count, as an index. */
function peakAmong(ends: readonly Day[], path: Curve): number {
  let [peak, highest] = [NaN, -1];
  for (let i = 0; i < ends.length; i++) {
    const count = path(ends[i]);
    if (count > highest) [peak, highest] = [i, count];
  }
  return peak;
}

/** Whether a week has more than the last that had ended. */
export function rise(now: Day, end: Day): Question {
  return {
    output: 'rise',
    end,
    kind: 'chance',
    ids: [''],
    answer: (path) => Math.max(Math.sign(path(end) - path(now)), 0),
  };
}

/** Whether any period from the next one to `end` has more than a level. */
export function above(now: Day, end: Day, level: number, period: TimeStep = 'week'): Question {
  const ends = range(1, stepsBetween(period, now, end)).map((ahead) => stepsAfter(period, now, ahead));
  return {
    output: 'above',
    end,
    kind: 'chance',
    ids: [String(level)],
    answer: (path) => Number(ends.some((day) => path(day) > level)),
  };
}

export const CHANGES = ['large_decrease', 'decrease', 'stable', 'increase', 'large_increase'] as const;

/** FluSight's category of the change from one week to a later one. Undefined beyond the weeks that have thresholds. */
export function change(now: Day, end: Day, thresholds: ChangeThresholds, population: number): Question | undefined {
  const [stable, large] = [thresholds.stableBelowRate, thresholds.largeFromRate].map(
    (rates) => (rates[(end - now) / 7 - 1] * population) / 1e5,
  );
  if (Number.isNaN(stable)) return undefined;
  const answer = (path: Curve): number => {
    const difference = path(end) - path(now);
    const size =
      Math.abs(difference) < Math.max(stable, thresholds.stableBelowCount)
        ? 0
        : 1 + Number(Math.abs(difference) >= large);
    return 2 + Math.sign(difference) * size;
  };
  return { output: 'change', end, kind: 'categories', ids: CHANGES, answer };
}

export function peakWeek({ first, last }: SeasonYear): Question {
  const ends = weekEnds(first, last);
  return {
    output: 'peak_week',
    end: last,
    kind: 'categories',
    ids: ends.map(toDate),
    answer: (path) => peakAmong(ends, path),
  };
}

export function peakSize({ first, last }: SeasonYear): Question {
  const ends = weekEnds(first, last);
  return {
    output: 'peak_size',
    end: last,
    kind: 'amount',
    ids: LEVELS.map(String),
    answer: (path) => path(ends[peakAmong(ends, path)]),
  };
}

/** Whether the highest of some weeks is no later than `by`. */
export function peakPassed({ first, last }: SeasonYear, by: Day): Question {
  const ends = weekEnds(first, last);
  return {
    output: 'peak_passed',
    end: last,
    kind: 'chance',
    ids: [''],
    answer: (path) => Number(ends[peakAmong(ends, path)] <= by),
  };
}

/** A question's forecast: a value for each of its ids. Undefined where the paths do not tell. */
export function forecastOf({ kind, ids, answer }: Question, paths: readonly Curve[]): number[] | undefined {
  const answers = paths.map(answer);
  if (answers.some(Number.isNaN)) return undefined;
  if (kind === 'amount') {
    const sorted = Float64Array.from(answers).sort();
    // Counts stay whole.
    const round = answers.every(Number.isInteger) ? Math.round : (value: number): number => significant(value, 4);
    return LEVELS.map((level) => round(quantileOfSorted(sorted, level)));
  }
  const counts = new Array<number>(Math.max(ids.length, 2)).fill(0);
  for (const one of answers) counts[one]++;
  return (kind === 'chance' ? [counts[1]] : counts.slice(0, ids.length)).map((count) => count / paths.length);
}

/** Each kind of forecast has its own proper score, of which lower is better. */
export function scoreOf(
  { kind, ids }: Question,
  values: readonly number[],
  answer: number,
  logOffset: number,
): { rule: string; observed: string; score: number } {
  if (kind === 'chance') return { rule: 'brier', observed: answer ? 'yes' : 'no', score: (values[0] - answer) ** 2 };
  if (kind === 'categories')
    return { rule: 'rps', observed: ids[answer], score: rankedProbabilityScore(values, answer) };
  return { rule: 'wis_log', observed: String(answer), score: score(values, answer, logOffset).wisLog };
}
