import type { Day } from '../../../base/dates.js';
import { weekday } from '../../../base/dates.js';
import { mean, median, range } from '../../../base/numbers.js';
import { AS_COUNTED } from '../../series/observation.js';
import { countOn, dailyOf, Series } from '../../series/series.js';
import { LEAST_DAILY_NOISE, weekPattern } from '../../series/weekdays.js';
import { weekEnding } from '../../series/weeks.js';
import { canEnd, dispersionOf, timeScaleOf } from '../../settings/outbreaks.js';
import { MEAN_ABSOLUTE_Z } from '../../statistics/quantiles.js';
import { type Draft, mark } from './draft.js';

/**
 * The test finds seven in ten incomplete tails in large German states, and few in small ones. It errs on 2% of complete
 * real series, and on 10% of very steep simulated falls.
 */
const TAIL = {
  /** The days that are tested, and the reports of a weekly feed. */
  days: 42,
  weeks: 9,
  /** No epidemic turns down by more than this a day, on the log scale, unless its generation is shorter than so many days. */
  steepestTurn: 0.12,
  generationDays: 5,
  /** An outbreak's counts may fall as steeply by chance, where one week's offspring vary by more than this share. */
  chanceVariation: 0.15,
  /** The last report must lack at least this share. */
  leastMissing: 0.4,
  /** By how much late reports must explain the end better than any true fall, in chi-square. */
  evidence: 2,
  /** Days are left out until this share of their reports is in. */
  enough: 0.9,
  longest: 14,
  /** A last report with under this share of the one before has barely begun. */
  barely: 0.05,
} as const;

/** One report, or one day of a feed that reports more often than weekly. */
interface Report {
  /** Days from its middle to the last day. */
  age: number;
  log: number;
  count: number;
}

/** What would bend a steady trend at its end, on the log scale, by age. */
type Bend = (age: number) => number;

/** The shares known by age of delays with many scales and shapes: Weibull's, and the log-logistic with its longer tail. */
const RAMPS: readonly Bend[] = [
  ...[0.7, 1, 1.5, 2].map((shape) => (x: number) => -Math.expm1(-(x ** shape))),
  ...[2, 3, 4].map((shape) => (x: number) => 1 / (1 + x ** -shape)),
].flatMap((share) =>
  range(-4, 15).map(
    (step): Bend =>
      (age) =>
        Math.log(share((age + 1) / 1.2 ** step)),
  ),
);

/** True falls: a turn of the trend, or a lasting step as when testing is cut. */
const turnsOf = (generationDays: number): Bend[] => [
  () => 0,
  ...[3, 5, 7, 10, 14, 18, 22, 28].flatMap((since) =>
    [0.25, 0.5, 0.75, 1].map(
      (part): Bend =>
        (age) =>
          -part * TAIL.steepestTurn * Math.max(TAIL.generationDays / generationDays, 1) * Math.max(since - age, 0),
    ),
  ),
];
/** A step must have lasted beyond the last report. */
const stepsAfter = (lastAge: number): Bend[] =>
  range(lastAge ? lastAge + 8 : 4, 14 + lastAge * 4).flatMap((since) =>
    [0.4, 0.8, 1.2, 1.8, 2.5, 3.5, 5].map(
      (size): Bend =>
        (age) =>
          age < since ? -size : 0,
    ),
  );

function reportsOf(series: Series, isExcused: (day: Day) => boolean): Report[] {
  const last = series.lastReport;

  const point = (age: number, count: number, factor = 1): Report[] =>
    count >= 0 ? [{ age, count, log: Math.log((count + 0.5) / factor) }] : [];
  if (series.stepOn(last) !== 'day')
    return range(0, TAIL.weeks - 1).flatMap((week) => point(7 * week + 3, 7 * countOn(series, last - 7 * week)));
  const { factors } = weekPattern(series, last - 7);
  return range(0, TAIL.days - 1).flatMap((age) =>
    isExcused(last - age) ? [] : point(age, countOn(series, last - age), factors[weekday(last - age)]),
  );
}

/** The weighted sum of squares about the best straight line, after a bend. */
function rss(points: readonly Report[], weights: readonly number[], bend: Bend): number {
  let [w, x, y, xx, xy, yy] = [0, 0, 0, 0, 0, 0];
  points.forEach(({ age, log }, i) => {
    const value = log - bend(age);
    w += weights[i];
    x += weights[i] * age;
    y += weights[i] * value;
    xx += weights[i] * age * age;
    xy += weights[i] * age * value;
    yy += weights[i] * value * value;
  });
  return yy - (y * y) / w - (xy - (x * y) / w) ** 2 / (xx - (x * x) / w);
}

/** The age from which a series is complete, if some delay explains its end better than each of the `rivals`, by `evidence`. */
function completeFrom(points: readonly Report[], rivals: readonly Bend[], evidence: number): number | undefined {
  const earlier = points.filter(({ age }) => age >= 7);
  // Second differences see the noise and not the trend.
  const bends = earlier.slice(2).map(({ log }, i) => Math.abs(log - 2 * earlier[i + 1].log + earlier[i].log));
  const noise = Math.max(mean(bends) / MEAN_ABSOLUTE_Z / Math.sqrt(6), LEAST_DAILY_NOISE);
  const weights = points.map(({ count, age }) => Math.exp(-age / TAIL.days) / (noise ** 2 + 1 / (count + 1)));
  const [ramp, fall] = [RAMPS, rivals].map((all) => {
    const sums = all.map((bend) => rss(points, weights, bend));
    const least = Math.min(...sums);
    return { bend: all[sums.indexOf(least)], rss: least };
  });
  const isClear = fall.rss - ramp.rss > evidence * Math.max(ramp.rss / points.length, 1);
  return isClear && ramp.bend(points[0].age) <= Math.log(1 - TAIL.leastMissing)
    ? points.find(({ age }) => ramp.bend(age) >= Math.log(TAIL.enough) || age >= TAIL.longest)?.age
    : undefined;
}

/**
 * How many of the last days are still filling up, where no earlier release can tell. Late reports bend a series down
 * ever more steeply toward its end, as no true fall does. `isExcused` days are low for another reason.
 */
function incompleteDaysOf(series: Series, isExcused: (day: Day) => boolean, generationDays: number): number {
  const [points, turns] = [reportsOf(series, isExcused), turnsOf(generationDays)];
  const earlier = points.filter(({ age }) => age >= 7);
  if (earlier.length < 5 || points[0].age > 3) return 0;
  const [last, before] = points;
  const usual = median(earlier.slice(0, before.age - last.age < 7 ? 7 : 1).map(({ log }) => log));
  if (last.log > usual + Math.log(1 - TAIL.leastMissing)) return 0;
  // A last report that has barely begun fits no smooth delay, and is evidence enough.
  const isBarelyBegun = last.log < Math.min(usual, before.log) + Math.log(TAIL.barely);
  const complete = isBarelyBegun
    ? (completeFrom(points.slice(1), turns, 0) ?? before.age)
    : completeFrom(points, [...turns, ...stepsAfter(last.age)], TAIL.evidence);
  return (complete ?? last.age) - last.age;
}

/**
 * Whether so few were infected in the week before the last `days` that the fall may be chance. With a negative binomial
 * number of offspring of dispersion k, those of n cases have a relative variance of (1 + 1/k) / n (Lloyd-Smith et al., 2005).
 */
function mayBeChance(series: Series, days: number, dispersion: number): boolean {
  const week = weekEnding(dailyOf(series), series.lastReport - days);
  return (1 + 1 / dispersion) / ((7 * week.total) / week.days) > TAIL.chanceVariation ** 2;
}

/** The days that the test and the weekday pattern look at. */
const SEEN_DAYS = 7 * TAIL.weeks + 2 * TAIL.longest;

/** Where no earlier release can tell of late reports, the shape of the last days may. */
export function fallingAway({ name, step, points, region, isHoliday = () => false }: Draft): void {
  const last = points.findLast(({ status, finding }) => status !== 'left out' && finding !== 'stale')?.end;
  if (last === undefined || step === 'month') return;
  const recent = points.filter(({ end }) => end > last - SEEN_DAYS);
  const series = new Series({ name, step, ...AS_COUNTED, points: recent }, last);
  // After so long a run of zeros, the days before it have had time to fill up.
  if (last - series.lastReport > TAIL.longest || !series.counts.length) return;
  const days = incompleteDaysOf(series, isHoliday, timeScaleOf(region).mean);
  if (!days) return;
  const isKept = canEnd(region) && mayBeChance(series, days, dispersionOf(region));
  const reason = isKept
    ? 'they fall away as late reports do, but in so small an outbreak the fall may be real; if reports do come late, set "incompleteDays"'
    : 'they look incomplete, falling away as late reports do';
  for (const point of recent)
    if (
      point.end > series.lastReport - days &&
      point.end <= last &&
      !['excluded', 'replaced'].includes(point.finding ?? '')
    )
      mark(point, isKept ? point.status : 'partial', 'incomplete', reason);
}
