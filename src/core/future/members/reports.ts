import type { Day } from '../../../base/dates.js';
import { weekday } from '../../../base/dates.js';
import { range, sum } from '../../../base/numbers.js';
import type { Curve } from '../../series/counts.js';
import { HORIZON_DAYS } from '../../series/horizon.js';
import type { Series } from '../../series/series.js';
import { weekPattern } from '../../series/weekdays.js';

/** What a series should report from one day to another, given its trend. */
export function expectedReports(series: Series, trend: Curve): (first: Day, last: Day) => number {
  const reports = series.step === 'day' ? dailyReports(series, trend) : trend;
  return (first, last) => sum(range(first, last).map(reports));
}

/** What each day from the first open one should report: its weekday's share, plus all that silent days before it have held back. */
function dailyReports(series: Series, trend: Curve): Curve {
  const pattern = weekPattern(series);
  const from = Math.max(Math.min(series.pendingFrom, series.openFrom), series.asOf - HORIZON_DAYS);
  const reports: number[] = [];
  let held = 0;
  return (last) => {
    for (let day = from + reports.length; day <= last; day++) {
      held += trend(day) * pattern.factors[weekday(day)];
      const isDue = day >= series.openFrom && pattern.reports[weekday(day)];
      reports.push(isDue ? held : 0);
      if (isDue) held = 0;
    }
    return reports[last - from] ?? 0;
  };
}
