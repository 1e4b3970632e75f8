import { MEDIAN_TO_SD, mean, median } from '../../../base/numbers.js';
import { hasRate, type Point } from '../../series/points.js';
import { canEnd } from '../../settings/outbreaks.js';
import { logged } from '../../statistics/log-scale.js';
import { type Draft, isWholePeriod, mark, type Rated, ratedIn } from './draft.js';

/** The one test of "too high" and "too low". Chosen on the first releases of US and European counts, daily and weekly. */
const OUTLIER = {
  /** A count must be beyond all that was expected by this factor, and by so many standard deviations. */
  factor: 4,
  z: 4,
  /** Chance gives a count Poisson's variance, and this many times that in an outbreak, whose cases come in clusters. */
  inOutbreak: 3,
} as const;

export const RECENT_DAYS = 14;

/** Whether a count is an outlier from the nearest that was expected, both on the log scale (Hampel, 1974). */
function isOutlier(log: number, expected: number, region: Draft['region'], usualSd: () => number = () => 0): boolean {
  const distance = Math.abs(log - expected);
  if (distance <= Math.log(OUTLIER.factor)) return false;
  const overdispersion = canEnd(region) ? OUTLIER.inOutbreak : 1;
  return distance > OUTLIER.z * Math.sqrt(usualSd() ** 2 + overdispersion / Math.exp(expected));
}

/** The daily rates of the fortnight before a point. A spike is among them, so that a level which lasts is believed. */
function ratesBefore(points: readonly Point[], at: number): number[] {
  const [rates, from] = [[] as number[], points[at].end - points[at].days - RECENT_DAYS];
  for (let i = at - 1; i >= 0 && points[i].end > from; i--) {
    const { value, days } = points[i];
    if (value !== null && days) rates.push(value / days);
  }
  return rates;
}

/** Whether a count is far above the highest of the fortnight before it, which allows for the weekdays and their noise. */
export function isSpike(points: readonly Point[], at: number, region: Draft['region']): boolean {
  const { end, days, value } = points[at];
  if (!value || value < 0 || end - days - points[0].end + points[0].days < RECENT_DAYS) return false;
  const before = points[at - 1];
  // Most days are told from the one before.
  if (before.value && before.days && value / days <= (OUTLIER.factor * before.value) / before.days) return false;
  const highest = Math.max(...ratesBefore(points, at)) * days;
  return highest >= 0 && value > highest && isOutlier(logged(value), logged(highest), region);
}

/** A spike of this many days' counts shows that the days before it were under-reported. */
const BACKLOG_DAYS = 10;

/** A spike in a daily feed is taken for a backlog: real cases, of other days. */
export function backlogs({ points, region }: Draft): void {
  for (const [i, point] of points.entries()) {
    if (!hasRate(point) || point.finding === 'replaced' || isWholePeriod(point) || !isSpike(points, i, region))
      continue;
    const finding = point.value > BACKLOG_DAYS * mean(ratesBefore(points, i)) ? 'backlog' : 'dump';
    mark(point, 'undated', finding, `that is over ${OUTLIER.factor} times any recent day, and is taken for a backlog`);
  }
}

/** How much a week or a month usually changes is learnt from so many, if enough are not small. Until then it is the prior. */
const CHANGES = { periods: 104, least: 5, leastCount: 10, priorSd: 0.35 } as const;

/** The standard deviation of a period's change on the log scale, from the median change. */
function usualChange(periods: readonly Rated[]): number {
  const changes = periods
    .slice(1)
    .flatMap(({ value }, i) =>
      Math.min(value, periods[i].value) >= CHANGES.leastCount ? Math.abs(logged(value) - logged(periods[i].value)) : [],
    );
  return changes.length < CHANGES.least ? CHANGES.priorSd : MEDIAN_TO_SD * median(changes);
}

/** So many zeros in a row are taken at their word. */
const BELIEVED_ZEROS = 4;

/** An outlier is news for so many periods, in which a release may yet mend it. */
const NEWS_PERIODS = 8;

/** Leaves out a week or a month that is far beyond the last two and their trend, unless the next report confirms it. */
export function outliers(draft: Draft): void {
  const periods = ratedIn(draft).filter(isWholePeriod);
  const sound = periods.slice(0, 2);
  for (const [i, point] of periods.entries()) {
    if (i < 2) continue;
    const logOf = ({ value, days }: Rated): number => logged((value * point.days) / days);
    const [log, earlier, last] = [logOf(point), sound[sound.length - 2], sound[sound.length - 1]];
    const trend = logOf(last) + ((point.end - last.end) * (logOf(last) - logOf(earlier))) / (last.end - earlier.end);
    const expected = (log < logOf(last) ? Math.min : Math.max)(logOf(earlier), logOf(last), trend);
    const usualSd = (): number =>
      usualChange(sound.slice(-CHANGES.periods)) * Math.sqrt((point.end - last.end) / point.days);
    // After periods without a report the level may have gone anywhere, and after a small count an outbreak may have begun.
    const isJudged = periods[i - 1].end === point.end - point.days && last.value >= CHANGES.leastCount;
    const isBeyond = isJudged && (log - expected) * (log - logOf(last)) > 0;
    const isConfirmed = (): boolean => {
      const isNear = (one: Rated): boolean => Math.abs(logOf(one) - log) < Math.abs(logOf(one) - expected);
      const next = periods.slice(i + 1, i + BELIEVED_ZEROS);
      // A zero may only be another missing report.
      const witness = next.find(({ reported }) => reported !== 0);
      return witness ? isNear(witness) : next.length === BELIEVED_ZEROS - 1 && next.every(isNear);
    };
    if (isBeyond && point.finding !== 'replaced' && isOutlier(log, expected, draft.region, usualSd) && !isConfirmed()) {
      const before = draft.observation.inWords(draft.observation.fromCount(last.value));
      const finding = i < periods.length - NEWS_PERIODS ? 'outlier' : 'implausible';
      mark(point, 'left out', finding, `that is implausible after ${before}, and no later report confirms it`);
    } else sound.push(point);
  }
}

/** A stock moves slowly, so its last count is doubted at this factor from each of the days before. */
const LEAP_FACTOR = 1.5;

/** Leaves out a last count of beds that is far from those just before it, as a partial report is. */
export function leap(draft: Draft): void {
  const [last, ...others] = ratedIn(draft).slice(-4).reverse();
  const before = others.filter(({ end }) => end >= last.end - 3).map(({ value }) => value);
  const isFar = (other: number): boolean =>
    Math.abs(Math.log((last.value + 1) / (other + 1))) > Math.log(LEAP_FACTOR) &&
    Math.abs(last.value - other) > OUTLIER.z * Math.sqrt(other + 1);
  if (before.length > 1 && !last.finding && isFar(median(before)) && isFar(before[0]))
    mark(last, 'left out', 'implausible', 'that is far from the days before, as a partial report is');
}
