import { range, sum } from '../../../base/numbers.js';
import { DELAYS } from './delays.js';

/** The weeks that show the weekday pattern of the events, from the first that is fairly complete. */
const PATTERN_AGES = range(7, 48);
const PATTERN_PRIOR = 10;
/** So many of the newest days follow one trend; older days are complete enough to stand on their own weeks. */
const TREND_DAYS = 14;
/** A day has begun to be reported once this share of it is usually known. */
const BEGUN = 0.01;

/** Each weekday's share of the events, by age in days less whole weeks. */
function weekdayFactors(counts: Float64Array, known: Float64Array): number[] {
  const ages = PATTERN_AGES.filter((age) => counts[age] >= 0);
  const usual = sum(ages.map((age) => counts[age])) / sum(ages.map((age) => known[age])) || 1;
  return range(0, 6).map((day) => {
    const own = ages.filter((age) => age % 7 === day);
    const expected = usual * sum(own.map((age) => known[age]));
    return (sum(own.map((age) => counts[age])) + PATTERN_PRIOR) / (expected + PATTERN_PRIOR);
  });
}

/**
 * The final count that each age is heading for. A young day says little by itself, so it is shrunk toward the level and trend
 * of the days around it (Bornhuetter and Ferguson's method).
 */
export function finalLevels(counts: Float64Array, known: Float64Array): Float64Array {
  const pattern = weekdayFactors(counts, known);
  const totals = (from: number, to: number, weight: (age: number) => number): [seen: number, exposed: number] => {
    let [seen, exposed] = [0, 0];
    for (let age = from; age <= to; age++) {
      if (!(counts[age] >= 0)) continue;
      seen += counts[age];
      exposed += known[age] * pattern[age % 7] * weight(age);
    }
    return [seen, exposed];
  };
  // The trend is read from the newest days of which anything can be known: the last release may be some days old.
  const newest = Math.max(
    known.findIndex((share) => share > BEGUN),
    0,
  );
  const [[recent, ofRecent], [earlier, ofEarlier]] = [newest, newest + 7].map((from) =>
    totals(from, from + 6, () => 1),
  );
  const variance = (1 / (recent + 1) + 1 / (earlier + 1) + 0.01) / 49;
  const seenGrowth = Math.log((recent + 1) / ofRecent / ((earlier + 1) / ofEarlier)) / 7;
  const growth = Number.isFinite(seenGrowth)
    ? (seenGrowth * DELAYS.trendSd ** 2) / (DELAYS.trendSd ** 2 + variance)
    : 0;
  return counts.map((count, age) => {
    const rate = age < newest + TREND_DAYS ? growth : 0;
    const from = Math.max(age - 3, newest);
    let [seen, exposed] = [0, 0];
    for (let to = from + 6; exposed < DELAYS.leastExposure && to < from + 21; to += 7)
      [seen, exposed] = totals(from, to, (other) => Math.exp(rate * (age - other)));
    const around = (pattern[age % 7] * (seen + 0.2)) / exposed;
    return around > 0 && around < Infinity
      ? (around * (DELAYS.credibility + Math.max(count, 0))) / (DELAYS.credibility + around * known[age])
      : 0;
  });
}
