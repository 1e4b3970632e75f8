import { type Day, monthEnd, monthOf } from '../src/base/dates.js';
import { range, sum } from '../src/base/numbers.js';
import { stepsAfter, type TimeStep } from '../src/core/series/step.js';

/** A real or a simulated series, from which examples are cut. Its arrays run alongside, and NaN is unknown. */
export interface Course {
  step: TimeStep;
  /** The last day of its first period. */
  firstEnd: Day;
  counts: Float64Array;
  /** The first and the last position from which it may be forecast. */
  origins: [first: number, last: number];
  generationDays?: number;
  /** The other places' common level on the log scale, and the counts of a series that may lead it. */
  others?: Float64Array;
  lead?: Float64Array;
  /** Whether the count at a position may not be learnt from. */
  isHeldOut?(position: number): boolean;
}

export function endOf({ step, firstEnd }: Pick<Course, 'step' | 'firstEnd'>, position: number): Day {
  return stepsAfter(step, firstEnd, position);
}

export function inWeeks(daily: Course): Course {
  const weeks = (values: Float64Array): Float64Array =>
    Float64Array.from(range(0, Math.floor(values.length / 7) - 1), (week) => sum(values, 7 * week, 7 * week + 6));
  return {
    ...daily,
    step: 'week',
    firstEnd: daily.firstEnd + 6,
    counts: weeks(daily.counts),
    lead: daily.lead && weeks(daily.lead),
    origins: [Math.floor(daily.origins[0] / 7), Math.floor(daily.origins[1] / 7)],
    isHeldOut: (week) => [0, 6].some((day) => daily.isHeldOut?.(7 * week + day)),
  };
}

/** Each week goes to the months of its days. */
export function inMonths(weekly: Course): Course {
  const { firstEnd, counts, origins, generationDays } = weekly;
  const first = monthOf(firstEnd) + 1;
  const ends = range(first - 1, monthOf(endOf(weekly, counts.length - 1)) - 1).map(monthEnd);
  const weekOf = (day: Day): number => Math.ceil((day - firstEnd) / 7);
  const totals = ends.slice(1).map((end, i) => sum(range(ends[i] + 1, end).map((day) => counts[weekOf(day)])) / 7);
  const [from, to] = origins.map((week) => Math.max(monthOf(endOf(weekly, week)) - first, 0));
  return {
    step: 'month',
    firstEnd: ends[1],
    counts: Float64Array.from(totals, Math.round),
    origins: [from, to],
    generationDays,
    isHeldOut: (month) => [ends[month] + 1, ends[month + 1]].some((day) => weekly.isHeldOut?.(weekOf(day))),
  };
}
