import { type Day, weekday } from '../../base/dates.js';
import { range, sum } from '../../base/numbers.js';
import type { QuantileForecast } from '../distributions/quantile-forecast.js';
import type { Horizon } from '../run/horizon.js';
import { HORIZON_DAYS } from '../run/horizon.js';
import type { Curve } from '../series/counts.js';
import { type Count, onTheirDates } from '../series/counts.js';
import type { Treated } from '../series/treat.js';
import type { WeekPattern } from '../series/weekdays.js';
import { weekEnding } from '../series/weeks.js';

/** What a week has already reported by the as-of day. */
export function reportedSoFar(counts: readonly Count[], weekEnd: Day, asOf: Day): number {
  return Math.max(Math.round(weekEnding(onTheirDates(counts), Math.min(weekEnd, asOf), weekEnd - 6).total), 0);
}

/** What each day from the first open one should report: its weekday's share, plus all that silent days before it have held back. */
export function expectedReports(trend: Curve, pattern: WeekPattern, series: Treated, { asOf, days }: Horizon): Curve {
  const reports = new Map<Day, number>();
  let held = 0;
  for (
    let day = Math.max(Math.min(series.pendingFrom, series.openFrom), asOf - HORIZON_DAYS);
    day <= asOf + days.length;
    day++
  ) {
    held += trend(day) * pattern.factors[weekday(day)];
    if (day < series.openFrom || !pattern.reports[weekday(day)]) continue;
    reports.set(day, held);
    held = 0;
  }
  return (day) => reports.get(day) ?? 0;
}

/** Gives the quantiles of a total of `days` days' reports, centred on `middle`. */
export type Spreader = (expected: number, middle: Day, days: number) => number[];

/** A series as corrected, and as treated. */
export interface Reported {
  counts: readonly Count[];
  treated: Treated;
}

/** Daily and weekly bands from the same expected reports, so that the two agree. */
export function reportBands(
  reports: Curve,
  { counts, treated }: Reported,
  { asOf, days, weekEnds }: Horizon,
  spread: Spreader,
): QuantileForecast[] {
  const target = treated.name;
  const weekly = weekEnds.map((end) => {
    const first = Math.max(end - 6, treated.openFrom);
    const seen = reportedSoFar(counts, end, asOf);
    return spread(sum(range(first, end).map(reports)), (first + end) / 2, end - first + 1).map((value) => value + seen);
  });
  return [
    {
      target,
      period: 'day',
      firstDay: asOf + 1,
      quantiles: days.map((day) => spread(reports(day), day, 1)),
    },
    { target, period: 'week', firstDay: weekEnds[0], quantiles: weekly },
  ];
}
