import type { Day } from '../../../base/dates.js';
import { sum } from '../../../base/numbers.js';
import { stepsBetween } from '../../series/step.js';
import type { Snapshot, Snapshots } from './history.js';
import type { Ladder } from './ladders.js';

/** Counts that are so many releases old move by over this share and this number only when a series is restated. */
const RESTATED = { releases: 5, share: 0.15, least: 20 } as const;

/** A feed's regularity is judged on its last releases, by whether they moved a share of its two newest lags. */
const REGULAR = { releases: 8, least: 2, share: 0.01, due: 3 } as const;

/** A diagonal of the reporting triangle: what one release did to the counts of the one before, by their age then. */
export interface Diagonal {
  /** The releases since. */
  back: number;
  /** Both are NaN where either release lacks the count. */
  before: Float64Array;
  after: Float64Array;
}

/** A snapshot's counts by their age in steps on a day. An absent count is a hole, NaN, and never a zero. */
export function countsByAge({ counts }: Snapshot, day: Day, { step, ages }: Ladder): Float64Array {
  const values = new Float64Array(ages).fill(NaN);
  for (let i = counts.length - 1; i >= 0; i--) {
    const age = stepsBetween(step, counts[i].day, day);
    if (age >= ages) break;
    if (age >= 0 && Number.isInteger(age) && counts[i].days) values[age] = counts[i].value;
  }
  return values;
}

/** The total of the known values from one age to before another. */
export function totalOf(values: Float64Array, from: number, to = values.length): number {
  let total = 0;
  for (let age = Math.max(from, 0); age < to && age < values.length; age++) total += values[age] || 0;
  return total;
}

/** The reporting triangle, newest diagonal first. A restatement is no delay, and is left out. */
export function triangleOf(snapshots: Snapshots, ladder: Ladder): Diagonal[] {
  return snapshots.slice(1, ladder.releases + 1).flatMap((older, back) => {
    const newer = snapshots[back];
    if (!older || !newer) return [];
    const [before, after] = [older, newer].map((one) => countsByAge(one, older.day, ladder));
    for (let age = 0; age < ladder.ages; age++)
      if (Number.isNaN(before[age] + after[age])) before[age] = after[age] = NaN;
    const [was, is] = [before, after].map((values) => totalOf(values, RESTATED.releases * ladder.lag));
    return Math.abs(is - was) > RESTATED.share * was + RESTATED.least ? [] : { back, before, after };
  });
}

/** Whether the newest counts are revised as regularly as the ladder asks; undefined if too few releases have any. */
export function isRegular(triangle: readonly Diagonal[], { lag, regularity }: Ladder): boolean | undefined {
  const recent = triangle
    .map(({ before, after }) => [totalOf(before, 0, 2 * lag), totalOf(after, 0, 2 * lag)])
    .filter(([, after]) => after > 0)
    .slice(0, REGULAR.releases);
  if (recent.length < REGULAR.least) return undefined;
  const late = 1 - sum(recent.map(([before]) => before)) / sum(recent.map(([, after]) => after));
  const isMoved = ([before, after]: number[]): boolean => Math.sign(late) * (after - before) > REGULAR.share * after;
  // A release that did not move is evidence against only if several late reports were due in it.
  const telling = recent.filter((one) => isMoved(one) || Math.abs(late) * one[1] >= REGULAR.due);
  return recent.filter(isMoved).length >= regularity * Math.max(REGULAR.least, telling.length, recent.length / 3);
}
