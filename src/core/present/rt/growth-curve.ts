import type { Day } from '../../../base/dates.js';
import { interpolated, MEDIAN_TO_SD, median } from '../../../base/numbers.js';
import { dailyOf, type Series } from '../../series/series.js';
import { USUAL_DAYS } from '../../series/step.js';
import { periodOf } from '../../series/totals.js';
import type { Week } from '../../series/weeks.js';
import { weekEnding } from '../../series/weeks.js';
import { type GenerationTime, leastDaysWithoutCase } from '../../settings/outbreaks.js';
import { TrendFilter } from '../../statistics/kalman.js';
import { WeeklyTotals } from './weekly-totals.js';

/** Chosen for the least error against the growth that later counts showed, in Europe in 2020-22 and in FluSight's 2023-24. */
const GROWTH = {
  /** A day's growth is filtered from this many known weeks, which may lie this many weeks back. */
  weeks: 10,
  furthestBack: 30,
  /** The standard deviations tried for a week's step in the weekly growth of the logarithm, each with its prior chance. */
  walks: [
    [0.015, 0.3],
    [0.06, 0.3],
    [0.18, 0.3],
    [0.54, 0.1],
  ],
  /**
   * Weekly reports have no days to show how noisy they are, and their noise differs from season to season. So these walks are
   * tried on them too. The third number of each is the standard deviation of the noise that it adds to what has been seen.
   */
  noisyWalks: [
    [0.06, 0.1, 0.15],
    [0.18, 0.1, 0.25],
  ],
  /** The share of the growth that lasts a week, and of a week's log likelihood that counts a week later. */
  damping: 0.95,
  discount: 0.87,
  /** The share of a week's step that shows in that week's count: 1 if it came at the start, and a half if gradually. */
  shown: 0.72,
  /** The share of a series' week-to-week noise that is error. The rest is the bending of its true curve. */
  errorShare: 0.7,
  /** The standard deviation of the first week's growth, as a multiple of a step's. */
  firstStep: 3,
  /** That of a single day's count about its week's mean, on the log scale, which a week with unknown days retains. */
  weekdaySd: 0.35,
  /**
   * The error of the growth that is in proportion to it, since a fast wave bends sooner than a slow one. Chosen on FluSight's
   * 2022-23 and 2023-24, and on Europe's daily cases, for a 95% interval that holds 93% or more in each.
   */
  relativeSd: 0.3,
} as const;

const WEEKLY_WALKS = [...GROWTH.walks, ...GROWTH.noisyWalks];

/** Fewer known days than this give no fit of the compartment model. */
export const LEAST_DAYS = 10;

/** Chosen on simulated branching processes with generation times of 3 to 15 days. */
const OUTBREAK = {
  /** Counts that follow so many days of zeros begin anew, as do those that begin a series. */
  quietDays: 28,
  /** The standard deviation of the first growth rate, times the generation time. It allows an Rt of up to about 5. */
  firstGrowth: 1,
} as const;

/** A trend needs so many known days, and so many cases in its last weeks or months or, if that is longer, generations. */
const LEAST = { days: 7, cases: 10, inPeriods: 3, inGenerations: 2 } as const;

/** The months that the noise of a monthly series is learnt from. */
const NOISE_MONTHS = 36;

export interface Normal {
  mean: number;
  sd: number;
}

/** The logarithm of a week's or a month's total, with its variance, at the middle of its known days. */
interface Point {
  middle: Day;
  log: number;
  variance: number;
  /** The variance of all its noise, which includes the bending of the true curve. */
  noise: number;
}

/** A Kalman filter of a damped integrated random walk (Harvey, 1989). It gives the last slope, a period, and the log likelihood. */
function filterTrend(
  points: readonly Point[],
  periodDays: number,
  walk: number,
  firstSd: number,
  noise: number,
): { slope: number; variance: number; likelihood: number } {
  const { shown } = GROWTH;
  const trend = new TrendFilter(points[0].log, points[0].variance + noise ** 2, firstSd ** 2);
  let likelihood = 0;
  for (let i = 1; i < points.length; i++) {
    const weeks = (points[i].middle - points[i - 1].middle) / periodDays;
    const kept = weeks < 1 ? GROWTH.damping ** weeks : GROWTH.damping;
    const step = weeks * walk ** 2;
    const ofLevel = weeks ** 2 * step * (shown ** 2 + (1 - shown) ** 2 / 3);
    trend.predict(weeks * kept, kept, ofLevel, step, weeks * step * shown);
    const error = points[i].log - trend.level;
    const variance = trend.levelVariance + points[i].variance + noise ** 2;
    likelihood = GROWTH.discount * likelihood - (error ** 2 / variance + Math.log(variance)) / 2;
    trend.update(error, variance);
  }
  return { slope: trend.slope, variance: trend.slopeVariance, likelihood };
}

/**
 * A flow's growth rate on each day: the daily change in the logarithm of its seven-day totals. All that is said of the
 * present is read from this. It assumes no epidemic model, and a day's value rests on no report after the one that covers it.
 * A monthly flow goes through the same filters, with a month in the place of each week.
 */
export class GrowthCurve {
  readonly weekly: WeeklyTotals;
  private readonly periodDays: number;
  private readonly weeks: Week[] = [];
  private readonly rates: Normal[] = [];

  /** The first day with a count, and each that follows a long run of zeros. Indexed like `daily`. */
  private readonly starts: number[] = [];

  constructor(
    readonly series: Series,
    private readonly generation: GenerationTime,
  ) {
    this.weekly = new WeeklyTotals(series);
    this.periodDays = USUAL_DAYS[periodOf(series)];
    let zeros = Infinity;
    series.daily.forEach((count, i) => {
      if (count > 0 && zeros >= OUTBREAK.quietDays) this.starts.push(i);
      zeros = count > 0 ? 0 : zeros + Number(count === 0);
    });
  }

  /** Why the growth on a day is too uncertain to tell; undefined if it is not. */
  lacks(day: Day): string | undefined {
    const { name, daily, reported, firstDay } = this.series;
    const now = Math.min(day - firstDay, daily.length - 1);
    let [known, reports] = [0, 0];
    for (let i = now; i >= 0 && (known < LEAST.days || reports < 2); i--) {
      known += Number(daily[i] >= 0);
      reports += reported[i];
    }
    if (known < LEAST.days) return `it needs ${LEAST.days} days of ${name}, and has ${known}`;
    if (reports < 2) return `it needs two reports of ${name}, and has one`;
    const countIn = (days: number): number => {
      let count = 0;
      for (let i = Math.max(day - firstDay - days + 1, 0); i <= now; i++) count += daily[i] || 0;
      return Math.round(count);
    };
    const days = Math.round(Math.max(LEAST.inPeriods * this.periodDays, LEAST.inGenerations * this.generation.mean));
    if (countIn(days) < LEAST.cases) return `it needs ${LEAST.cases} ${name} in ${days} days, and has ${countIn(days)}`;
    const quiet = Math.max(leastDaysWithoutCase(this.generation), Math.round(this.periodDays));
    return countIn(quiet) ? undefined : `there has been none for ${quiet} days`;
  }

  /** The growth on the day of the last report. */
  get present(): Normal {
    return this.on(this.series.lastReport);
  }

  /** Later days get the growth of the last report's. */
  on(day: Day): Normal {
    const now = Math.max(Math.min(day, this.series.lastReport) - this.series.firstDay, 0);
    this.rates[now] ??= this.withinWeek(now) ?? this.estimate(now);
    return this.rates[now];
  }

  /** A day between two weekly reports has no count of its own, so its growth lies on the line between theirs. */
  private withinWeek(now: number): Normal | undefined {
    const { reported, firstDay } = this.series;
    const before = reported.lastIndexOf(1, now);
    if (before < 0 || before === now || reported.indexOf(1, now) !== before + 7) return undefined;
    const ends = [before, before + 7].map((end) => this.on(firstDay + end));
    const blend = (key: keyof Normal): number => interpolated([ends[0][key], ends[1][key]], (now - before) / 7);
    return { mean: blend('mean'), sd: blend('sd') };
  }

  /** The filters of all the walks, averaged by their posterior chances (Hoeting et al., 1999). */
  private estimate(now: number): Normal {
    const { periodDays } = this;
    const isMonthly = this.series.step === 'month';
    const start = isMonthly ? 0 : (this.starts.findLast((one) => one <= now) ?? 0);
    const halves = isMonthly ? undefined : this.firstPoints(start, now);
    const known = halves ?? (isMonthly ? this.monthsTo(now) : this.weeksTo(start, now));
    // With no point, the filter keeps its prior.
    const points = known.length ? known : [{ middle: now, log: 0, variance: 1, noise: 1 }];
    const ofOutbreak = (periodDays * OUTBREAK.firstGrowth) / this.generation.mean;
    const isYoung = now - start < periodDays * GROWTH.weeks;
    const walks = this.series.stepOn(this.series.firstDay + now) === 'day' ? GROWTH.walks : WEEKLY_WALKS;
    const filters = walks.map(([walk, , noise = 0]) =>
      filterTrend(points, periodDays, walk, isYoung ? ofOutbreak : GROWTH.firstStep * walk, noise),
    );
    const best = Math.max(...filters.map(({ likelihood }) => likelihood));
    let [total, slopes, squares] = [0, 0, 0];
    filters.forEach(({ slope, variance, likelihood }, i) => {
      const chance = walks[i][1] * Math.exp(likelihood - best);
      total += chance;
      slopes += chance * slope;
      squares += chance * (variance + slope ** 2);
    });
    // A filter discounts a week that may yet be revised, but is no less sure of its slope for that.
    const ofRevisions = (this.weekly.extraSds[now] / 2) ** 2;
    const slope = slopes / total;
    // The growth that comes true has the noise of the periods before and after, which is half the variance of one's count.
    // The first days' interval rests on an outbreak's wide prior, and needs nothing added.
    const ofOutcome = halves ? 0 : points[points.length - 1].noise / 2 + (GROWTH.relativeSd * slope) ** 2;
    const variance = squares / total - slope ** 2 + ofRevisions + ofOutcome;
    return { mean: slope / periodDays, sd: Math.sqrt(variance) / periodDays };
  }

  private pointOf({ end, total, days, middle }: Week, now: number, offset: number): Point {
    const { series, weekly } = this;
    const at = end - series.firstDay;
    const ofWeekdays = (GROWTH.weekdaySd ** 2 * (7 - days)) / (6 * days);
    // A holiday or a revision moves neighbouring weeks together, so its error counts twice.
    const ofPersistence = weekly.extraSds[at] ** 2;
    return {
      middle,
      log: Math.log((7 * total) / days + offset),
      variance: weekly.variance(at, now, total, GROWTH.errorShare) + ofWeekdays + ofPersistence,
      noise: weekly.variance(at, now, total) + ofWeekdays + ofPersistence,
    };
  }

  /** Before there are two weeks, the two halves of the days so far stand for them, if each has a report. */
  private firstPoints(start: number, now: number): Point[] | undefined {
    const { series } = this;
    const first = Math.max(Math.min(start, now - 6), 0);
    if (now - first >= 13) return undefined;
    const split = Math.floor((first + now - 1) / 2);
    if (!series.reported.subarray(first, split + 1).includes(1)) return undefined;
    const halves = [
      [first, split],
      [split + 1, now],
    ].map(([from, to]) => weekEnding(dailyOf(series), series.firstDay + to, series.firstDay + from));
    return halves.every(({ days }) => days)
      ? halves.map((half) => this.pointOf(half, now, 3.5 / half.days))
      : undefined;
  }

  /** The last known weeks, oldest first, and at least two if there are. */
  private weeksTo(start: number, now: number): Point[] {
    const { series, weekly } = this;
    const points: Point[] = [];
    const earliest = Math.max(now - 7 * GROWTH.furthestBack, Math.min(start, now - 7), 0);
    for (let end = now; end >= earliest && points.length < GROWTH.weeks; end -= 7) {
      this.weeks[end] ??= weekEnding(dailyOf(series), series.firstDay + end);
      if (this.weeks[end].days && !weekly.isUnderReported(end, now)) points.push(this.pointOf(this.weeks[end], now, 1));
    }
    return points.reverse();
  }

  /** The last known months, oldest first and brought to one length. Their noise is read off their second differences. */
  private monthsTo(now: number): Point[] {
    const { counts, firstDay, extraSd } = this.series;
    const months = counts.filter(({ day, days }) => days && day <= firstDay + now).slice(-NOISE_MONTHS);
    const logs = months.map(({ value, days }) => Math.log((value * this.periodDays) / days + 1));
    const bends = logs.slice(2).map((log, i) => Math.abs(log - 2 * logs[i + 1] + logs[i]) / Math.sqrt(6));
    const noise = bends.length ? MEDIAN_TO_SD * median(bends) : 0;
    return months
      .map(({ day, days, value }, i) => {
        const varianceAt = (sd: number): number => Math.max(sd ** 2, 2 / (value + 1)) + extraSd[day - firstDay] ** 2;
        return {
          middle: day - (days - 1) / 2,
          log: logs[i],
          variance: varianceAt(GROWTH.errorShare * noise),
          noise: varianceAt(noise),
        };
      })
      .slice(-GROWTH.weeks);
  }
}
