import { type IsoDate, toDate, toDay } from '../../../base/dates.js';
import type { QuantileRow } from '../../future/outputs/views.js';
import type { Stored } from './outputs.js';
import { cellsOf } from './outputs.js';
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

/** Whether a place whose last count is for a date has long stopped reporting, so that a round is complete without it. */
export function hasStopped({ lastAsOf }: HubTarget, lastDate: IsoDate): boolean {
  return lastAsOf - toDay(lastDate) > OLDEST_DAYS;
}

/** Why a run that has sample paths may still have nothing for a target. */
const LACKS: Record<HubTarget['kind'], string> = {
  count: "its sample paths do not cover the round's weeks",
  change: 'it has no "population", no thresholds in "outlook.change", or no count of the week before the round',
  peak_week: "it has no seasons, or the hub's weeks are not of this one",
  peak_size: "it has no seasons, or the hub's weeks are not of this one",
};

/** Whether a target is a count's quantiles, which a submission is for. The others go with those where they can. */
export function isMain({ kind, task }: HubTarget): boolean {
  return kind === 'count' && 'quantile' in task.output_type;
}

/** A region's rows, from one run; or why it has none. */
export function rowsFor(
  target: HubTarget,
  location: string,
  forecast: readonly QuantileRow[],
  others: Omit<Stored, 'quantiles'> = {},
): HubRow[] | string {
  const { task, series, fixed, weeks, lastAsOf } = target;
  const own = forecast.filter((row) => row.target === series && row.period === 'week');
  if (!own.length) return `it has no forecast of ${series} as of ${toDate(lastAsOf)} or before`;
  if (hasStopped(target, own[0].as_of)) return `its data for this round end on ${own[0].as_of}`;
  if ((toDay(own[0].date) - weeks[0].end) % 7) return "its weeks end on another weekday than the hub's";
  const rows = cellsOf(target, { quantiles: own, ...others }).map(({ week, type, id, value }): HubRow => {
    const known: HubRow = {
      ...fixed,
      location,
      ...(week && { horizon: week.horizon, target_end_date: toDate(week.end) }),
    };
    const ids = Object.entries(task.task_ids).map(([column, choices]) => [
      column,
      allowedIn(choices).length ? (known[column] ?? soleValue(choices) ?? '') : 'NA',
    ]);
    const isWhole = task.output_type[type].value?.type === 'integer';
    return {
      ...Object.fromEntries(ids),
      output_type: type,
      output_type_id: id,
      value: isWhole ? Math.round(value) : value,
    };
  });
  const lacking = task.task_ids.horizon?.required?.find((horizon) => !rows.some((row) => row.horizon === horizon));
  const isAhead = rows.some(({ horizon }) => !(Number(horizon) < target.first.horizon));
  if (isAhead && lacking === undefined) return rows;
  if (isAhead) return `its forecast as of ${own[0].as_of} lacks the required horizon ${lacking}`;
  if (isMain(target)) return `its forecast as of ${own[0].as_of} reaches none of the round's weeks`;
  if (!others.margins) return 'its run is from a release that had no sample paths';
  return LACKS[target.kind];
}

/**
 * Gives each sample an id that no other compound modelling task has, as hubValidations asks. A path keeps its id across the
 * task ids that are not in the hub's `compound_taskid_set`.
 */
export function withSampleIds(parts: readonly Part[]): Part[] {
  const numbers = new Map<string, number>();
  return parts.map((part, index) => {
    const { compound_taskid_set: compound = ['location'] } =
      part.target.task.output_type.sample?.output_type_id_params ?? {};
    const rows = part.rows.map((row) => {
      if (row.output_type !== 'sample') return row;
      const key = [index, row.output_type_id, ...compound.map((column) => row[column])].join();
      if (!numbers.has(key)) numbers.set(key, numbers.size + 1);
      return { ...row, output_type_id: numbers.get(key) as number };
    });
    return { ...part, rows };
  });
}
