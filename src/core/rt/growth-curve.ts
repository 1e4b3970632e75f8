import type { Day } from '../../base/dates.js';
import type { Treated } from '../series/treat.js';
import { dailyOf, silence } from '../series/treat.js';
import type { Week } from '../series/weeks.js';
import { weekEnding } from '../series/weeks.js';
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
} as const;

/** Fewer known days than this give no growth rate, and no fit. */
export const LEAST_DAYS = 10;

export interface Normal {
  mean: number;
  sd: number;
}

/** The logarithm of a week's total, with its variance, at the middle of its known days. */
interface Point {
  middle: Day;
  log: number;
  variance: number;
}

/** A Kalman filter of a damped integrated random walk (Harvey, 1989). It gives the last slope, a week, and the log likelihood. */
function filterTrend(points: readonly Point[], walk: number): { slope: number; variance: number; likelihood: number } {
  const { shown } = GROWTH;
  let [level, slope, likelihood] = [points[0].log, 0, 0];
  // The variances of the level and of the slope, and their covariance.
  let [ofLevel, ofSlope, ofBoth] = [points[0].variance, (GROWTH.firstStep * walk) ** 2, 0];
  for (let i = 1; i < points.length; i++) {
    const weeks = (points[i].middle - points[i - 1].middle) / 7;
    const [kept, step] = [GROWTH.damping ** Math.min(weeks, 1), weeks * walk ** 2];
    [slope, ofSlope, ofBoth] = [kept * slope, kept ** 2 * ofSlope, kept * ofBoth];
    ofLevel += 2 * weeks * ofBoth + weeks ** 2 * (ofSlope + step * (shown ** 2 + (1 - shown) ** 2 / 3));
    ofBoth += weeks * (ofSlope + step * shown);
    ofSlope += step;
    const [error, variance] = [points[i].log - level - weeks * slope, ofLevel + points[i].variance];
    likelihood = GROWTH.discount * likelihood - (error ** 2 / variance + Math.log(variance)) / 2;
    level += weeks * slope + (ofLevel / variance) * error;
    slope += (ofBoth / variance) * error;
    ofSlope -= ofBoth ** 2 / variance;
    ofBoth *= 1 - ofLevel / variance;
    ofLevel *= 1 - ofLevel / variance;
  }
  return { slope, variance: ofSlope, likelihood };
}

/**
 * A flow's growth rate on each day: the daily change in the logarithm of its seven-day totals. All that is said of the
 * present is read from this. It assumes no epidemic model, and a day's value rests only on the counts up to that day.
 */
export class GrowthCurve {
  readonly weekly: WeeklyTotals;
  private readonly weeks: Week[] = [];
  private readonly rates: Normal[] = [];

  constructor(readonly series: Treated) {
    this.weekly = new WeeklyTotals(series);
  }

  /** Why nothing can be said of the present; undefined if something can. */
  get lacks(): string | undefined {
    const known = this.series.daily.reduce((days, count) => days + Number(count >= 0), 0);
    return (
      silence(this.series) ??
      (known < LEAST_DAYS ? `it needs ${LEAST_DAYS} days of ${this.series.name}, and has ${known}` : undefined)
    );
  }

  /** The growth on the day of the last report. */
  get present(): Normal {
    return this.on(this.series.lastReport);
  }

  /** Later days get the growth of the last report's. */
  on(day: Day): Normal {
    const now = Math.max(Math.min(day, this.series.lastReport) - this.series.firstDay, 0);
    this.rates[now] ??= this.estimate(now);
    return this.rates[now];
  }

  /** The filters of all the walks, averaged by their posterior chances (Hoeting et al., 1999). */
  private estimate(now: number): Normal {
    const points = this.pointsTo(now);
    const filters = GROWTH.walks.map(([walk]) => filterTrend(points, walk));
    const best = Math.max(...filters.map(({ likelihood }) => likelihood));
    let [total, slopes, squares] = [0, 0, 0];
    filters.forEach(({ slope, variance, likelihood }, i) => {
      const chance = GROWTH.walks[i][1] * Math.exp(likelihood - best);
      total += chance;
      slopes += chance * slope;
      squares += chance * (variance + slope ** 2);
    });
    // A filter discounts a week that may yet be revised, but is no less sure of its slope for that.
    const ofRevisions = (this.weekly.extraSds[now] / 2) ** 2;
    return { mean: slopes / total / 7, sd: Math.sqrt(squares / total - (slopes / total) ** 2 + ofRevisions) / 7 };
  }

  /** The last known weeks, oldest first. With none there is one point, from which the filter keeps its prior. */
  private pointsTo(now: number): Point[] {
    const { series, weekly } = this;
    const points: Point[] = [];
    const earliest = Math.max(now - 7 * GROWTH.furthestBack, 0);
    for (let end = now; end >= earliest && points.length < GROWTH.weeks; end -= 7) {
      this.weeks[end] ??= weekEnding(dailyOf(series), series.firstDay + end);
      const { total, days, middle } = this.weeks[end];
      if (!days || weekly.isUnderReported(end, now)) continue;
      const ofWeekdays = (GROWTH.weekdaySd ** 2 * (7 - days)) / (6 * days);
      // A holiday or a revision moves neighbouring weeks together, so its error counts twice.
      const ofPersistence = weekly.extraSds[end] ** 2;
      points.push({
        middle,
        log: Math.log((7 * total) / days + 1),
        variance: weekly.variance(end, now, total, GROWTH.errorShare) + ofWeekdays + ofPersistence,
      });
    }
    return points.length ? points.reverse() : [{ middle: now, log: 0, variance: 1 }];
  }
}
