import { mean } from '../../../base/numbers.js';
import { canEnd } from '../../settings/outbreaks.js';
import { type Draft, isWholePeriod, mark, ratedIn } from './draft.js';

/** Round numbers: a Poisson count of that mean is zero once in 20,000 periods. */
const FALSE_ZEROS = {
  /** A run of zeros is a gap in the reports if the two periods on each side of it have this mean. */
  least: 10,
  /** So many gaps within so many periods are a habit. */
  gaps: 2,
  periods: 52,
  /** A longer run of zeros than this is believed all the same. */
  longest: 8,
} as const;

/** Leaves out the zeros of a feed that has made a habit of giving them for missing reports. An outbreak's are believed. */
export function falseZeros(draft: Draft): void {
  if (canEnd(draft.region)) return;
  const periods = ratedIn(draft).slice(-FALSE_ZEROS.periods).filter(isWholePeriod);
  const runs: [from: number, to: number][] = [];
  for (const [i, { reported }] of periods.entries())
    if (reported === 0 && periods[i - 1]?.reported === 0) runs[runs.length - 1][1]++;
    else if (reported === 0) runs.push([i, i + 1]);
  const isHigh = (from: number): boolean =>
    from >= 0 && mean(periods.slice(from, from + 2).map(({ value }) => value)) >= FALSE_ZEROS.least;
  const short = runs.filter(([from, to]) => to - from <= FALSE_ZEROS.longest);
  const gaps = short.filter(([from, to]) => isHigh(from - 2) && isHigh(to));
  if (gaps.length < FALSE_ZEROS.gaps) return;
  for (const point of short.flatMap(([from, to]) => (from < gaps[0][0] ? [] : periods.slice(from, to))))
    if (point.finding !== 'replaced')
      mark(point, 'left out', 'incomplete', `this feed has often given zero for a ${draft.step} that it lacked`);
}
