import type { Day } from '../../../base/dates.js';
import { mean } from '../../../base/numbers.js';
import type { Count } from '../../series/counts.js';

/** Round numbers: a Poisson count of that mean is zero once in 20,000 weeks. */
const FALSE_ZEROS = {
  /** A run of zeros is a gap in the reports if the two weeks on each side of it have this mean. */
  least: 10,
  /** So many gaps within so many weeks are a habit. */
  gaps: 2,
  weeks: 52,
  /** A longer run of zeros than this is believed all the same. */
  longest: 8,
} as const;

/** The weeks whose zeros stand for missing reports, in a feed that has made a habit of that. */
export function falseZeros(counts: readonly Count[]): Day[] {
  const weeks = counts.slice(-FALSE_ZEROS.weeks);
  const runs: [from: number, to: number][] = [];
  for (const [i, { value }] of weeks.entries())
    if (value === 0 && weeks[i - 1]?.value === 0) runs[runs.length - 1][1]++;
    else if (value === 0) runs.push([i, i + 1]);
  const isHigh = (from: number): boolean =>
    from >= 0 && mean(weeks.slice(from, from + 2).map(({ value }) => value)) >= FALSE_ZEROS.least;
  const short = runs.filter(([from, to]) => to - from <= FALSE_ZEROS.longest);
  const gaps = short.filter(([from, to]) => isHigh(from - 2) && isHigh(to));
  if (gaps.length < FALSE_ZEROS.gaps) return [];
  return short.flatMap(([from, to]) => (from < gaps[0][0] ? [] : weeks.slice(from, to).map(({ day }) => day)));
}
