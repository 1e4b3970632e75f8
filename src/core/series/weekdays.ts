import { type Day, weekday } from '../../base/dates.js';
import { MEDIAN_TO_SD, mean, median, range, sum } from '../../base/numbers.js';
import { countOn, type DailyCounts, dailyOf } from './series.js';
import { weekEnding, wholeTotal } from './weeks.js';

export interface WeekPattern {
  /** Each weekday's count relative to the week's mean, Sunday first. They average 1. */
  factors: number[];
  /** Whether a report usually comes on each weekday. */
  reports: boolean[];
  /** The day-to-day noise left after the pattern and beyond Poisson's, on the log scale. */
  noise: number;
}

const WEEKS = 6;
/** Pseudo-counts that keep tiny counts from showing a pattern. */
const SHRINK = 5;
const DEFAULT_NOISE = 0.3;
/** The least day-to-day noise that a fit assumes, on the log scale. */
export const LEAST_DAILY_NOISE = 0.1;

/** The weekday pattern of the last weeks, against a centred seven-day mean so that growth is not mistaken for one. */
export function weekPattern(series: DailyCounts, lastReport: Day = series.lastReport): WeekPattern {
  if (series.step !== 'day')
    return {
      factors: range(0, 6).map(() => 1),
      reports: range(0, 6).map((day) => day === weekday(lastReport)),
      noise: 0,
    };
  const samples: { weekday: number; count: number; level: number }[] = [];
  for (let day = lastReport - 3; day > lastReport - 3 - 7 * WEEKS; day--) {
    const level = wholeTotal(weekEnding(dailyOf(series), day + 3)) / 7;
    if (level > 0) samples.push({ weekday: weekday(day), count: countOn(series, day), level });
  }
  const raw = [0, 1, 2, 3, 4, 5, 6].map((day) => {
    const own = samples.filter((sample) => sample.weekday === day);
    const ratios = own.map(({ count, level }) => count / level).sort((a, b) => a - b);
    const usual = own.length ? mean(ratios.length > 3 ? ratios.slice(1, -1) : ratios) : 1;
    const weight = sum(own.map(({ level }) => level));
    return Math.max((usual * weight + SHRINK) / (weight + SHRINK), 0.02);
  });
  const factors = raw.map((factor) => factor / mean(raw));

  const errors = samples.map(({ weekday: day, count, level }) =>
    Math.abs(Math.log((count + 1) / (level * factors[day] + 1))),
  );
  const poisson = median(samples.map(({ level }) => 1 / (level + 1)));
  // The centred mean and the pattern have each absorbed a part of the noise.
  const variance = 1.4 * (MEDIAN_TO_SD * median(errors)) ** 2 - poisson;
  const noise = samples.length < 14 ? DEFAULT_NOISE : Math.sqrt(Math.max(variance, 0));

  const reports = raw.map((_, day) => {
    const last = lastReport - ((weekday(lastReport) - day + 7) % 7);
    const known = [0, 7, 14, 21].filter((back) => !Number.isNaN(countOn(series, last - back)));
    return 2 * sum(known.map((back) => series.reported[last - back - series.firstDay])) >= known.length;
  });
  return { factors, reports: reports.includes(true) ? reports : reports.map(() => true), noise };
}
