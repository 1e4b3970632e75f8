import type { IsoDate } from '../../../base/dates.js';
import { toDate } from '../../../base/dates.js';
import type { RunContext } from '../../present/context.js';
import type { Trend } from '../../present/rt/trend.js';
import { trendIn } from '../../present/rt/trend.js';
import { unitOf } from '../../region/feeds.js';
import type { Driver } from '../../series/names.js';
import type { QuantileForecast } from '../../series/quantile-forecast.js';
import { inUnit, type Unit } from '../../series/units.js';
import { weekTotals } from '../../series/weeks.js';
import { LEVELS } from '../../statistics/quantiles.js';
import { leadingFlow } from '../tracking/tasks.js';
import type { Tracking } from '../tracking/tracking.js';
import type { Outlook } from './outlook.js';

/** What a list of regions shows of a run, and what the next run is compared with. Plain JSON. */
export interface Digest {
  series: Driver;
  /** Set where that is no count. All the figures are then in this unit. */
  unit?: Unit;
  /** Null where there are too few days or cases for one. */
  trend: Trend | null;
  /** Set where the feed goes on, with too few counts for a trend. */
  isSparse?: true;
  /** Set while there are too few days to fit the model. */
  isYoung?: true;
  /** The last weeks that were fitted, oldest first, and the last day of the last. */
  weeks: (number | null)[];
  weekEnd: IsoDate;
  /** Whether late reports are expected to move the last of them. */
  isNowcast: boolean;
  /** Each week ahead: its last day, and the 2.5%, 25%, 50%, 75% and 97.5% points. */
  ahead: { end: IsoDate; points: number[] }[];
  /** The counts as published on each of the last days to the as-of day, and the total of all before those. */
  published: number[];
  before: number;
  /** The outlook step adds this. */
  outlook?: Pick<Outlook, 'summary' | 'chanceOfRise' | 'season'> & Partial<Pick<Outlook, 'outbreak'>>;
}

const SHOWN_WEEKS = 12;
const COMPARED_DAYS = 35;
const POINTS = [0.025, 0.25, 0.5, 0.75, 0.975].map((level) => LEVELS.indexOf(level));

export function digestOf(context: RunContext, tracking: Tracking, forecasts: readonly QuantileForecast[]): Digest {
  const { asOf } = context;
  const series = leadingFlow(context, tracking);
  const [corrected, counts] = [context.observations[series], context.published[series]];
  const last = corrected.at(-1)?.day ?? asOf;
  const { scale } = context.input;
  const shown = (total: number): number => (scale ? inUnit(total, scale) : Math.round(total));
  const weeks = weekTotals(corrected, last, SHOWN_WEEKS, shown).map((total) => total && Math.max(total, 0));
  const band = forecasts.find(({ target, period }) => target === series && period === 'week');
  const published = new Array<number>(COMPARED_DAYS).fill(0);
  let before = 0;
  for (const { day, value } of counts) {
    if (day > asOf - COMPARED_DAYS) published[day - asOf + COMPARED_DAYS - 1] = inUnit(value, scale);
    else before += inUnit(value, scale);
  }
  return {
    series,
    ...(scale && { unit: unitOf(context.region) }),
    trend: trendIn(tracking.report.estimates),
    ...(context.isSparse(series) && { isSparse: true }),
    ...(tracking.report.status === 'waiting' && { isYoung: true }),
    weeks,
    weekEnd: toDate(last),
    isNowcast: weekTotals(counts, last, 1)[0] !== weekTotals(corrected, last, 1)[0],
    ahead:
      band?.quantiles.map((row, week) => ({
        end: toDate(band.firstDay + 7 * week),
        points: POINTS.map((i) => row[i]),
      })) ?? [],
    published,
    before,
  };
}
