import { range, sum } from '../../../base/numbers.js';

// Finds, from the numbers alone, the series among several that are sums of others.

/** A series' values on days that all the series share. */
export type DayValues = readonly number[];

/** The search for sums is tried on no more series than this, and gives up after so many steps for each. */
const MOST_SEARCHED = 400;
const STEPS = 20_000;
const SEARCH_DAYS = 40;
/** Sums of smaller counts than this match by chance. */
const TELLING = { total: 100, days: 4 };

export function added(all: readonly DayValues[]): number[] {
  const total = all[0].map(() => 0);
  for (const values of all) for (let day = 0; day < total.length; day++) total[day] += values[day];
  return total;
}

/** How far `parts` are from `times` the total, day by day, as a share of that. */
export function mismatch(total: DayValues, parts: DayValues, times = 1): number {
  return sum(total.map((value, day) => Math.abs(parts[day] - times * value))) / Math.abs(times * sum(total));
}

/** The share of days on which the total is no less than the parts. */
export function dominance(total: DayValues, parts: DayValues): number {
  return total.filter((value, day) => value >= parts[day]).length / total.length;
}

/** Whether the largest series is the sum of the rest, once or, with levels between, two or three times over. */
function isSumOfRest(largest: DayValues, rest: readonly DayValues[], isWary: boolean): boolean {
  const parts = added(rest);
  const ratio = sum(parts) / sum(largest);
  const times = Math.round(ratio);
  const off = mismatch(largest, parts, times);
  if (times > 1)
    return times <= 3 && rest.length >= 12 && off <= 0.03 && rest.every((one) => sum(one) < 0.8 * sum(largest));
  // A total also holds the cases of no known place. With few parts, only a close match is more than chance.
  if (rest.length >= 4 && sum(largest) >= TELLING.total)
    return off <= 0.03 || (off <= 0.15 && !isWary && largest.length >= 14 && dominance(largest, parts) >= 0.97);
  return isWary ? off === 0 && sum(largest) >= TELLING.total : Math.abs(ratio - 1) < 0.002 && off <= 0.1;
}

/** The largest series, if the rest come near to it once, twice or three times over, as levels of places within it would. */
export function likelyTotal(series: readonly DayValues[]): DayValues | undefined {
  const [largest, ...rest] = series.toSorted((a, b) => sum(b) - sum(a));
  if (rest.length < 4 || sum(largest) < TELLING.total || sum(rest[0]) > 0.8 * sum(largest)) return undefined;
  const parts = added(rest);
  const times = Math.round(sum(parts) / sum(largest));
  return times >= 1 && times <= 3 && mismatch(largest, parts, times) <= 0.05 ? largest : undefined;
}

/** Some of the candidates, given from the largest down, that add up to `total` on every one of `days`. */
function subsetFor(
  total: DayValues,
  candidates: readonly DayValues[],
  days: readonly number[],
): DayValues[] | undefined {
  const left = days.map((day) => total[day]);
  const fitting = candidates.filter(
    (one) => days.every((day, i) => one[day] <= left[i]) && days.some((day) => one[day] > 0),
  );
  // What the candidates from each on could still give, by day.
  const reach = [days.map(() => 0)];
  for (const one of fitting.toReversed()) reach.unshift(days.map((day, i) => reach[0][i] + one[day]));
  let steps = STEPS;
  const search = (from: number): DayValues[] | undefined => {
    if (left.every((value) => value === 0)) return [];
    for (let at = from; at < fitting.length && steps-- > 0 && left.every((value, i) => value <= reach[at][i]); at++) {
      const one = fitting[at];
      if (days.some((day, i) => one[day] > left[i])) continue;
      for (const [i, day] of days.entries()) left[i] -= one[day];
      const rest = search(at + 1);
      if (rest) return [one, ...rest];
      for (const [i, day] of days.entries()) left[i] += one[day];
    }
    return undefined;
  };
  return search(0);
}

/** Replaces each set of series by the one that is their exact sum, from the smallest up. */
function merged(all: readonly DayValues[], fewest: number): DayValues[] {
  const clean = range(0, all[0].length - 1).filter((day) => all.every((one) => one[day] >= 0));
  const days = clean.filter((_, i) => i % Math.ceil(clean.length / SEARCH_DAYS) === 0);
  let tops: DayValues[] = [];
  for (const one of [...all].reverse()) {
    const isTelling = sum(one) >= TELLING.total && new Set(days.map((day) => one[day])).size >= TELLING.days;
    const parts = isTelling ? subsetFor(one, tops, days) : undefined;
    const isSum = parts && parts.length >= fewest && mismatch(one, added(parts)) <= 0.01;
    tops = [one, ...(isSum ? tops.filter((top) => !parts.includes(top)) : tops)];
  }
  return tops;
}

/**
 * The series that no other contains. A sum has at least `fewest` parts. With `isWary`, as among ages or sexes, whose
 * shares are steady, a near match proves nothing.
 */
export function outermost(series: readonly DayValues[], fewest: number, isWary: boolean): DayValues[] {
  const bySize = series.filter((one) => sum(one) > 0).sort((a, b) => sum(b) - sum(a));
  const top = ([largest, ...rest]: readonly DayValues[]): DayValues[] | undefined =>
    rest.length >= fewest && isSumOfRest(largest, rest, isWary) ? [largest] : undefined;
  const whole = top(bySize);
  if (whole) return whole;
  if (bySize.length <= fewest || bySize.length > MOST_SEARCHED) return [...series];
  if (merged(bySize, fewest).length === bySize.length) return [...series];
  // In a file that has sums, two places with the very same numbers are a region and its one province.
  const tops = merged(bySize, 1);
  return top(tops) ?? tops;
}
