import type { Day } from '../../../base/dates.js';
import { range, roundTo, sum } from '../../../base/numbers.js';
import { daysOfWeekTo, finalQuantiles } from '../../data/nowcast/totals.js';
import { openDays, RECENT_PERIODS } from '../../series/horizon.js';
import { stepsAfter, stepsBetween } from '../../series/step.js';
import { periodTotal, reportedBetween } from '../../series/totals.js';
import { TUNED } from '../../settings/tuned.js';
import { logged } from '../../statistics/log-scale.js';
import type { Predictive, Task } from '../members/forecaster.js';
import { leftIn, type Pool, poolOf } from '../members/pool.js';
import type { SeasonYear } from './season-years.js';
import { seasonYearsOf } from './season-years.js';

/** A period's count: known, unknown, or uncertain as 23 quantiles or as a log-normal distribution. */
export type Margin = number | null | number[];

/** All that a flow's sample paths are made from, with its pool as of `now`. Plain JSON. */
export interface Margins extends Pool {
  /** Set where its `weeks` are months. */
  period?: 'month';
  /** The last day of the first period, and of the last that had ended before the forecast's. */
  first: Day;
  now: Day;
  weeks: Margin[];
  /** Where its pathogen has seasons. The weeks then cover that year. */
  season?: SeasonYear;
  /** Where all these are effective counts: how many there are for each of the flow's unit. */
  scale?: number;
}

/** The last day of the period so many after `now`. */
export function endAhead({ period, now }: Margins, ahead: number): Day {
  return stepsAfter(period ?? 'week', now, ahead);
}

/** The quantiles of a period in whole numbers. One that is under way includes what it has reported so far. */
export function periodQuantiles({ context, flow }: Task, predictive: Predictive, end: Day): number[] {
  const [horizon, series] = [context.horizon(flow), context.series(flow)];
  const [before, open] = [stepsAfter(horizon.period, end, -1), openDays(horizon, series, end)];
  const seen = open[0] > before + 1 ? Math.max(Math.round(reportedBetween(series, before + 1, open[0] - 1)), 0) : 0;
  const most = leftIn(poolOf(context, flow, before), end - before);
  return predictive(...open).map((value) => Math.min(Math.round(value) + seen, most));
}

/** A period that has ended, as it is expected to stand once all of its reports are in. */
function pastMargin(task: Task, predictive: Predictive, end: Day, age: number): Margin {
  const { context, flow } = task;
  const series = context.series(flow);
  if (end >= series.openFrom) return age < RECENT_PERIODS ? periodQuantiles(task, predictive, end) : null;
  const total = Math.round(periodTotal(series, end));
  if (Number.isNaN(total)) return null;
  if (age >= RECENT_PERIODS) return total;
  const days = daysOfWeekTo(context.input.series[flow].nowcast, end);
  if (!days.length) return [roundTo(logged(total), 4), TUNED.paths.unknownRevision / 2 ** age];
  // The total also has what was added for sites that have not reported.
  const added = total - Math.round(sum(days.map(({ reported, missing }) => reported + missing)));
  return finalQuantiles(days).map((value) => Math.max(value + added, 0));
}

/** A flow's periods to the end of its season, or of its forecast; or to `until`. */
export function marginsOf(task: Task, predictive: Predictive, until?: Day): Margins {
  const { context, flow } = task;
  const [{ period, now, ends }, years] = [context.horizon(flow), seasonYearsOf(context, flow)];
  const first = Math.min(years?.current.first ?? Infinity, stepsAfter(period, now, 1 - RECENT_PERIODS));
  const past = range(stepsBetween(period, now, first), 0).map((back) =>
    pastMargin(task, predictive, stepsAfter(period, now, back), -back),
  );
  const wanted = Math.max(Math.ceil(stepsBetween(period, now, until ?? years?.current.last ?? now)), ends.length);
  const forecast = range(1, wanted).map((ahead) => periodQuantiles(task, predictive, stepsAfter(period, now, ahead)));
  return {
    ...(period === 'month' && { period }),
    first,
    now,
    weeks: [...past, ...forecast],
    season: years?.current,
    ...poolOf(context, flow, now),
    scale: context.series(flow).observation.scale,
  };
}
