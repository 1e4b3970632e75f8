import { range, sum } from '../../../base/numbers.js';
import type { Ladder } from './ladders.js';

/** Spans are in lags: weeks for daily counts, and otherwise steps. */
const LEVEL = {
  /** The lags, after the newest, that show the weekday pattern, and the counts that shrink it toward none. */
  patternLags: 6,
  patternPrior: 10,
  /** A period has begun to be reported once this share of it is usually known. */
  begun: 0.01,
  /** A level is taken from one lag, or from up to so many until their known shares add up to this much of one. */
  mostLags: 3,
  leastExposure: 0.57,
  /** Over the steps of a lag, this is added to its total, so that a zero can grow. */
  offset: 2,
  /** The prior standard deviation of the growth over a lag, and the variance of its measurement beyond Poisson's. */
  trendSd: 0.14,
  trendNoise: 0.01,
} as const;

/** The relative size of the periods at each place in a lag: the weekday pattern, or just 1. */
function patternOf(counts: Float64Array, known: Float64Array, lag: number): number[] {
  const ages = range(lag, (LEVEL.patternLags + 1) * lag - 1).filter((age) => counts[age] >= 0);
  const usual = sum(ages.map((age) => counts[age])) / sum(ages.map((age) => known[age])) || 1;
  return range(0, lag - 1).map((place) => {
    const own = ages.filter((age) => age % lag === place);
    const expected = usual * sum(own.map((age) => known[age]));
    return (sum(own.map((age) => counts[age])) + LEVEL.patternPrior) / (expected + LEVEL.patternPrior);
  });
}

/**
 * The final count that each age is heading for. A young count says little by itself, so it is shrunk toward the level and
 * trend of those around it (Bornhuetter and Ferguson, 1972).
 */
export function finalLevels(counts: Float64Array, known: Float64Array, { lag, credibility }: Ladder): Float64Array {
  const pattern = patternOf(counts, known, lag);
  const totals = (from: number, lags: number, weight: (age: number) => number): [seen: number, exposed: number] => {
    let [seen, exposed] = [0, 0];
    for (let age = from; age < from + lags * lag; age++) {
      if (!(counts[age] >= 0)) continue;
      seen += counts[age];
      exposed += known[age] * pattern[age % lag] * weight(age);
    }
    return [seen, exposed];
  };
  // The trend is read from the two newest lags of which anything can be known, and applies to those alone.
  const newest = Math.max(
    known.findIndex((share) => share > LEVEL.begun),
    0,
  );
  const [[recent, ofRecent], [earlier, ofEarlier]] = [newest, newest + lag].map((from) => totals(from, 1, () => 1));
  const variance = 1 / (recent + 1) + 1 / (earlier + 1) + LEVEL.trendNoise;
  const seenGrowth = Math.log((recent + 1) / ofRecent / ((earlier + 1) / ofEarlier)) / lag;
  const growth = Number.isFinite(seenGrowth) ? seenGrowth / (1 + variance / LEVEL.trendSd ** 2) : 0;
  return counts.map((count, age) => {
    const rate = age < newest + 2 * lag ? growth : 0;
    const from = Math.max(age - Math.floor(lag / 2), newest);
    let [seen, exposed] = [0, 0];
    for (let lags = 1; exposed < LEVEL.leastExposure * lag && lags <= LEVEL.mostLags; lags++)
      [seen, exposed] = totals(from, lags, (other) => Math.exp(rate * (age - other)));
    const around = (pattern[age % lag] * (seen + LEVEL.offset / lag)) / exposed;
    return around > 0 && around < Infinity
      ? (around * (credibility + Math.max(count, 0))) / (credibility + around * known[age])
      : 0;
  });
}
