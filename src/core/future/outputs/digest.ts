import type { IsoDate } from '../../../base/dates.js';
import { toDate } from '../../../base/dates.js';
import { range } from '../../../base/numbers.js';
import type { RunContext } from '../../data/context.js';
import { isSparse } from '../../present/rt/present.js';
import type { Trend } from '../../present/rt/trend.js';
import { trendIn } from '../../present/rt/trend.js';
import type { Driver, Flow } from '../../series/names.js';
import type { QuantileForecast } from '../../series/quantile-forecast.js';
import { stepsAfter } from '../../series/step.js';
import { outcomeAt, periodOutcome, periodTotal } from '../../series/totals.js';
import type { Unit } from '../../series/units.js';
import { LEVELS } from '../../statistics/quantiles.js';
import type { Tracking } from '../tracking/tracking.js';
import type { Outlook } from './outlook.js';

/** What a list of regions shows of a run, and what the next run is compared with. Plain JSON. */
export interface Digest {
  series: Driver;
  /** Set where that is no count. All the figures are then in this unit. */
  unit?: Unit;
  /** Set where its weeks are months. */
  period?: 'month';
  /** Null where there are too few days or cases for one. */
  trend: Trend | null;
  /** Set where the feed goes on, with too few counts for a trend. */
  isSparse?: true;
  /** Set while there are too few days to fit the model. */
  isYoung?: true;
  /** The last weeks of the cleaned series, oldest first, and the last day of the last, which is that of its last usable count. */
  weeks: (number | null)[];
  weekEnd: IsoDate;
  /** Whether the last of them is an estimate, and not the sum of its reports. */
  isNowcast: boolean;
  /** Each week ahead: its last day, and the 2.5%, 25%, 50%, 75% and 97.5% points. */
  ahead: { end: IsoDate; points: number[] }[];
  /** The counts as published on each of the last days to the as-of day, null where one is left out, and the total of all before those. */
  published: (number | null)[];
  before: number;
  /** The outlook step adds this. */
  outlook?: Pick<Outlook, 'summary' | 'chanceOfRise' | 'season'> & Partial<Pick<Outlook, 'outbreak'>>;
}

const SHOWN_PERIODS = 12;
const COMPARED_DAYS = 35;
const POINTS = [0.025, 0.25, 0.5, 0.75, 0.975].map((level) => LEVELS.indexOf(level));

export function digestOf(
  context: RunContext,
  tracking: Tracking,
  flow: Flow,
  forecasts: readonly QuantileForecast[],
): Digest {
  const [{ asOf }, series, { period }] = [context, context.series(flow), context.horizon(flow)];
  const { observation, points } = series;
  const last = series.reported.includes(1) ? series.lastReport : asOf;
  const totals = range(1 - SHOWN_PERIODS, 0).map((back) => periodTotal(series, stepsAfter(period, last, back)));
  const forecast = forecasts.find((one) => one.target === flow && one.period === period);
  const published = new Array<number | null>(COMPARED_DAYS).fill(0);
  let before = 0;
  for (const point of points) {
    const outcome = point.reported === null || point.finding === 'stale' ? 0 : outcomeAt(point);
    if (point.end > asOf - COMPARED_DAYS) published[point.end - asOf + COMPARED_DAYS - 1] = outcome;
    else before += outcome ?? 0;
  }
  const shown = totals.map((total) => (Number.isNaN(total) ? null : observation.published(total)));
  const reported = periodOutcome(series, period, last);
  return {
    series: flow as Driver,
    ...(!observation.isCount && { unit: observation.unit }),
    ...(period === 'month' && { period }),
    trend: trendIn(tracking.report.estimates),
    ...(isSparse(context, flow) && { isSparse: true }),
    ...(tracking.report.status === 'waiting' && { isYoung: true }),
    weeks: shown,
    weekEnd: toDate(last),
    isNowcast: shown[SHOWN_PERIODS - 1] !== observation.published(observation.toCount(reported ?? NaN)),
    ahead:
      forecast?.quantiles.map((row, ahead) => ({
        end: toDate(stepsAfter(period, forecast.firstDay, ahead)),
        points: POINTS.map((i) => row[i]),
      })) ?? [],
    published,
    before,
  };
}
