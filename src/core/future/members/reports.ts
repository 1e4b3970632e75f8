import type { Day } from '../../../base/dates.js';
import { weekday } from '../../../base/dates.js';
import { range, sum } from '../../../base/numbers.js';
import type { Curve } from '../../series/counts.js';
import { HORIZON_DAYS } from '../../series/horizon.js';
import type { Series } from '../../series/series.js';
import type { WeekPattern } from '../../series/weekdays.js';
import { weekPattern } from '../../series/weekdays.js';
import type { Task } from './forecaster.js';

/** What a flow should report from one day to another, given its trend. */
export function expectedReports(
  { context, flow }: Task,
  trend: Curve,
  pattern: WeekPattern = weekPattern(context.series(flow)),
): (first: Day, last: Day) => number {
  const reports = context.horizon(flow).hasDays
    ? dailyReports(trend, pattern, context.series(flow), context.lastDay)
    : trend;
  return (first, last) => sum(range(first, last).map(reports));
}

/** What each day from the first open one should report: its weekday's share, plus all that silent days before it have held back. */
function dailyReports(trend: Curve, pattern: WeekPattern, series: Series, lastDay: Day): Curve {
  const reports = new Map<Day, number>();
  let held = 0;
  for (
    let day = Math.max(Math.min(series.pendingFrom, series.openFrom), series.asOf - HORIZON_DAYS);
    day <= lastDay;
    day++
  ) {
    held += trend(day) * pattern.factors[weekday(day)];
    if (day < series.openFrom || !pattern.reports[weekday(day)]) continue;
    reports.set(day, held);
    held = 0;
  }
  return (day) => reports.get(day) ?? 0;
}
