import { type IsoDate, toDate, toDay } from '../../base/dates.js';
import type { QuantileRow } from '../outputs/views.js';
import type { HubTarget } from './targets.js';
import { allowedIn, soleValue } from './tasks.js';

export type HubRow = Record<string, string | number>;

/** What a location's rows rest on. */
export interface Source {
  location: string;
  region: string;
  /** The last day of the data that were fitted. */
  dataEnd: IsoDate;
  /** The day, in the hub's time zone, on which the newest of those data were first fetched. */
  fetchedOn: IsoDate;
  isFallback: boolean;
}

/** One target's share of a submission. */
export interface Part {
  target: HubTarget;
  rows: HubRow[];
  sources: Source[];
}

/** The hubs do not score a place whose data are older than this at the deadline. */
const OLDEST_DAYS = 31;

/** A region's rows, from the weekly quantiles of one run; or why it has none. */
export function rowsFor(target: HubTarget, location: string, forecast: readonly QuantileRow[]): HubRow[] | string {
  const { task, series, fixed, weeks, lastAsOf } = target;
  const own = forecast.filter((row) => row.target === series && row.period === 'week');
  if (!own.length) return `it has no forecast of ${series} as of ${toDate(lastAsOf)} or before`;
  if (lastAsOf - toDay(own[0].as_of) > OLDEST_DAYS) return `its data for this round end on ${own[0].as_of}`;
  if ((toDay(own[0].date) - weeks[0].end) % 7) return "its weeks end on another weekday than the hub's";
  const { output_type_id: wanted, value: format } = task.output_type.quantile;
  const levels = allowedIn(wanted).map(Number);
  const rows = weeks.flatMap(({ horizon, end }): HubRow[] => {
    const known: HubRow = { ...fixed, horizon, location, target_end_date: toDate(end) };
    const ids = Object.entries(task.task_ids).map(([column, choices]) => [
      column,
      allowedIn(choices).length ? (known[column] ?? soleValue(choices) ?? '') : 'NA',
    ]);
    return own
      .filter(({ date, quantile }) => date === toDate(end) && levels.includes(quantile))
      .map(({ quantile, value }) => ({
        ...Object.fromEntries(ids),
        output_type: 'quantile',
        output_type_id: quantile,
        value: format?.type === 'integer' ? Math.round(value) : value,
      }));
  });
  const lacking = task.task_ids.horizon.required?.find((horizon) => !rows.some((row) => row.horizon === horizon));
  if (rows.length && lacking === undefined) return rows;
  return `its forecast as of ${own[0].as_of} ${rows.length ? `lacks the required horizon ${lacking}` : "reaches none of the round's weeks"}`;
}
