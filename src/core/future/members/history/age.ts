import { dailyOf, type Series } from '../../../series/series.js';
import { weekEnding } from '../../../series/weeks.js';

/** Chosen on real and simulated outbreaks, and on COVID-19's first months. */
const AGE = {
  /** The first case after so many days without one starts a new outbreak. */
  quietDays: 56,
  /** A flow whose first week has more than this is older than its counts, by a week for each doubling. */
  firstWeek: 50,
  /** The days in which a young outbreak's error falls by a factor of e, and its power of the weeks ahead. */
  fadingDays: 35,
  power: 0.75,
} as const;

/** Beyond this standard deviation on the log scale, the upper quantiles would only say that anything can happen. */
export const WIDEST_SD = 2;

/** The age in days of an outbreak that has been counted for so long, and had so many in the first week of that. */
export function ageOf(days: number, firstWeek: number): number {
  return days + 7 * Math.max(Math.log2(firstWeek / AGE.firstWeek), 0);
}

/** The age of the latest outbreak at the last report; infinite if there has been no case. */
export function outbreakAge(series: Series): number {
  const { daily, firstDay, lastReport } = series;
  let [start, zeros] = [-Infinity, 0];
  for (let i = lastReport - firstDay; i >= 0 && (start < 0 || zeros < AGE.quietDays); i--) {
    if (daily[i] > 0) [start, zeros] = [i, 0];
    else if (daily[i] === 0) zeros++;
  }
  if (start < 0) return Infinity;
  return ageOf(lastReport - firstDay - start, weekEnding(dailyOf(series), firstDay + start + 6).total);
}

/** The error that comes of knowing only an outbreak's first days, so many weeks ahead, on the log scale. */
export function youngSd(ageDays: number, weeks: number): number {
  return Math.min(Math.exp(-ageDays / AGE.fadingDays) * Math.max(weeks, 0) ** AGE.power, WIDEST_SD);
}
