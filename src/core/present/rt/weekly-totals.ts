import { MEDIAN_TO_SD, median } from '../../../base/numbers.js';
import type { Curve } from '../../series/counts.js';
import { type Series, weekExtraSd } from '../../series/series.js';
import { weekEnding, wholeTotal } from '../../series/weeks.js';

const NOISE_DAYS = 182;

/** The newest days are left out of the noise, since a change under way would pass for noise. */
const SETTLED_DAYS = 14;

/** A backlog shows the weeks that ended within this many days before it to be incomplete. */
const BACKLOG_DAYS = 14;

const NOISE_FLOOR = 0.035;

/** Seven-day totals, in which the weekday pattern cancels, with the noise known on each day. Indexed like `daily`. */
export class WeeklyTotals {
  /** The total of the seven days that end on each; NaN if any is unknown or patched. */
  readonly totals: Float64Array;
  readonly logs: Float64Array;
  /** The error of each week's log total beyond its noise. */
  readonly extraSds: Float64Array;
  private readonly secondDifferences: Float64Array;
  private readonly dailyResiduals: Float64Array;
  /** The day on which a backlog revealed each week to be incomplete. */
  private readonly incompleteFrom: Float64Array;
  private readonly noises: number[] = [];

  constructor(series: Series) {
    const { daily, points, firstDay } = series;
    this.extraSds = daily.map((_, i) => weekExtraSd(series, firstDay + i));
    this.incompleteFrom = new Float64Array(daily.length).fill(Infinity);
    // A report after an unusual gap may have caught up only in part.
    const patched = new Uint8Array(daily.length);
    for (const { end, days, finding } of points.toReversed()) {
      const at = end - firstDay;
      if (finding === 'backlog') this.incompleteFrom.fill(at, Math.max(at - BACKLOG_DAYS, 0), at);
      if (finding === 'catch-up') patched.fill(1, at - days + 1, at + 1);
    }
    const unpatched: Curve = (i) => (patched[i] ? NaN : daily[i]);
    this.totals = daily.map((_, i) => wholeTotal(weekEnding(unpatched, i, 0)));
    const logs = this.totals.map((total) => Math.log(total + 1));
    this.logs = logs;
    const telling = (i: number): boolean => this.totals[i - 7] >= 100;
    // A week that ends between two reports blends them, which hides their noise. So the last report's week stands for it.
    let end = 0;
    this.secondDifferences = logs.map((_, i) => {
      if (series.reported[i]) end = i;
      return telling(i) ? Math.abs(logs[end] - 2 * logs[end - 7] + logs[end - 14]) / Math.sqrt(6) : NaN;
    });
    // A day against the same weekday before, less the week's growth, scaled to what it adds to a week's total.
    this.dailyResiduals = logs.map((log, i) =>
      telling(i) ? Math.abs(Math.log((daily[i] + 1) / (daily[i - 7] + 1)) - log + logs[i - 7]) / Math.sqrt(12) : NaN,
    );
  }

  /** Whether the week that ends on day `i` can be trusted, as known on day `now`. */
  usable(i: number, now: number): boolean {
    return this.totals[i] >= 0 && !this.isUnderReported(i, now);
  }

  /** Whether a backlog had shown, by day `now`, that the week to day `i` was incomplete. */
  isUnderReported(i: number, now: number): boolean {
    return now >= this.incompleteFrom[i];
  }

  /** The variance of the log total that ends on day `i`, as known on day `now`. */
  variance(i: number, now: number, total = this.totals[i], noiseShare = 1): number {
    return Math.max((noiseShare * this.noise(now)) ** 2, 2 / (total + 1)) + this.extraSds[i] ** 2;
  }

  /** The larger of what the days' jitter and the weeks' bends imply: real feeds wander more than their days suggest. */
  private noise(now: number): number {
    const week = Math.floor(now / 7);
    if (this.noises[week] === undefined) {
      const robustSd = (values: Float64Array, end: number): number => {
        const own = values.subarray(Math.max(end - NOISE_DAYS, 0), Math.max(end, 0));
        let known = 0;
        for (let i = 0; i < own.length; i++) if (own[i] >= 0) known++;
        return known < 7 ? 0 : MEDIAN_TO_SD * median(own);
      };
      const dailySd = robustSd(this.dailyResiduals, 7 * week + 1) || 0.15;
      this.noises[week] = Math.max(
        dailySd,
        0.85 * robustSd(this.secondDifferences, 7 * week - SETTLED_DAYS),
        NOISE_FLOOR,
      );
    }
    return this.noises[week];
  }
}
