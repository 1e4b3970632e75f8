import type { Day } from '../../../base/dates.js';
import { range, roundTo, sum } from '../../../base/numbers.js';
import { daysOfWeekTo, finalQuantiles } from '../../data/nowcast/totals.js';
import type { SeasonYear } from '../../data/season-years.js';
import type { RunContext } from '../../present/context.js';
import type { Curve } from '../../series/counts.js';
import { onTheirDates } from '../../series/counts.js';
import type { Flow } from '../../series/names.js';
import { weekEnding, weekTotals } from '../../series/weeks.js';
import { logged, unlogged } from '../../statistics/log-scale.js';
import { Z_VALUES } from '../../statistics/quantiles.js';
import { furthestDay } from '../members/compartment/projection.js';
import type { Predictive, Task } from '../members/forecaster.js';
import { leftIn, type Pool, poolOf } from '../members/pool.js';
import { logNormalOf, weeksBeyond } from './beyond.js';

/** A week's count: known, unknown, or uncertain as 23 quantiles or as a log-normal distribution. */
export type Margin = number | null | number[];

/** All that a flow's sample paths are made from, with its pool as of `now`. Plain JSON. */
export interface Margins extends Pool {
  /** The last day of the first week, and of the last that had ended before the forecast's. */
  first: Day;
  now: Day;
  weeks: Margin[];
  /** Where its pathogen has seasons. The weeks then cover that year. */
  season?: SeasonYear;
  /** Where all these are effective counts: how many there are for each of the flow's unit. */
  scale?: number;
}

/** The weeks before the forecast's first that count as uncertain. */
export const RECENT_WEEKS = 3;
/** The error of the newest count where no nowcast gives one, on the log scale. It halves with each week of age. */
const UNKNOWN_REVISION = 0.04;

/** The quantiles of a week in whole numbers. One that is under way includes what it has reported so far. */
export function weekQuantiles({ context, flow }: Task, predictive: Predictive, end: Day): number[] {
  const { asOf, isWeekly } = context.horizon(flow);
  const seen = isWeekly ? 0 : weekEnding(onTheirDates(context.observations[flow]), Math.min(end, asOf), end - 6).total;
  const open = predictive(isWeekly ? end - 6 : Math.max(end - 6, context.series(flow).openFrom), end);
  const most = leftIn(poolOf(context, flow, end - 7), 7);
  return open.map((value) => Math.min(Math.round(value) + Math.max(Math.round(seen), 0), most));
}

/** A week that has ended, as it is expected to stand once all of its reports are in. */
function recentMargin(task: Task, predictive: Predictive, end: Day, age: number, total: number | null): Margin {
  const { context, flow } = task;
  if (end >= context.series(flow).openFrom) return weekQuantiles(task, predictive, end);
  if (total === null) return null;
  const days = daysOfWeekTo(context.input.corrections?.[flow]?.nowcast ?? [], end);
  if (!days.length) return [roundTo(logged(total), 4), UNKNOWN_REVISION / 2 ** age];
  // The total also has what was added for sites that have not reported.
  const added = total - Math.round(sum(days.map(({ reported, missing }) => reported + missing)));
  return finalQuantiles(days).map((value) => Math.max(value + added, 0));
}

/** Further ahead than this, the members know less of a season than its earlier ones tell. */
const SEASONAL_WEEKS = 5;

/** The last day of the last week that a flow's paths take from the members. */
export function memberReach(context: RunContext, flow: Flow): Day {
  const { weekEnds, isWeekly } = context.horizon(flow);
  if (!isWeekly) return weekEnds[weekEnds.length - 1];
  return context.seasonYears(flow) ? weekEnds[0] + 7 * (SEASONAL_WEEKS - 1) : furthestDay(context, flow);
}

/** The members' forecast as far as they reach. A seasonal weekly flow that is far behind is forecast from its seasons after that. */
export function withSeason(task: Task, predictive: Predictive): Predictive {
  const { context, flow } = task;
  const [years, reach] = [context.seasonYears(flow), memberReach(context, flow)];
  if (!years || !context.horizon(flow).isWeekly) return predictive;
  return (first, last) => {
    if (last <= reach) return predictive(first, last);
    const weeks = weeksBeyond(years, reach, logNormalOf(weekQuantiles(task, predictive, reach)), (last - reach) / 7);
    const [centre, sd] = weeks[weeks.length - 1];
    return Z_VALUES.map((z) => unlogged(centre + z * sd));
  };
}

/** A flow's weeks to the end of its season, or of its forecast; or to `until`, which may need a `projection` to follow. */
export function marginsOf(task: Task, predictive: Predictive, until?: Day, projection?: Curve): Margins {
  const { context, flow } = task;
  const { weekEnds } = context.horizon(flow);
  const [now, years] = [weekEnds[0] - 7, context.seasonYears(flow)];
  const first = Math.min(years?.current.first ?? Infinity, now - 7 * (RECENT_WEEKS - 1));
  const past = weekTotals(context.observations[flow], now, (now - first) / 7 + 1).map((total, i, { length }) => {
    const [age, count] = [length - 1 - i, total && Math.max(total, 0)];
    return age < RECENT_WEEKS ? recentMargin(task, predictive, now - 7 * age, age, count) : count;
  });
  const wanted = Math.max(Math.ceil(((until ?? years?.current.last ?? now) - now) / 7), weekEnds.length);
  const reach = Math.min((memberReach(context, flow) - now) / 7, wanted);
  const forecast = range(1, reach).map((ahead) => weekQuantiles(task, predictive, now + 7 * ahead));
  const beyond = weeksBeyond(years, now + 7 * reach, logNormalOf(forecast[reach - 1]), wanted - reach, projection);
  const weeks = [...past, ...forecast, ...beyond];
  return {
    first,
    now,
    weeks,
    season: years?.current,
    ...poolOf(context, flow, now),
    scale: context.input.scale,
  };
}
