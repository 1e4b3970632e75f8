import type { Day, IsoDate } from '../../base/dates.js';
import { toDate, toDay } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { groupBy } from '../../base/groups.js';
import { placeKey, quote } from '../../base/text.js';
import type { QuantileRow } from '../forecast/views.js';
import type { HubTarget } from './tasks.js';
import { allowedIn } from './tasks.js';

export type HubRow = Record<string, string | number>;

/** The hubs do not score a place whose data are older than this at the deadline. */
const OLDEST_DAYS = 31;

/** The last as-of day whose run could have been submitted. */
export function lastAsOf({ deadline, weeks }: HubTarget): Day {
  return Math.min(deadline, weeks[0].end - 1);
}

/** The hub's code among a region's names, the likeliest first. A code may have lost its leading zero. */
export function locationIn({ task }: HubTarget, names: readonly string[]): string | undefined {
  const codes = allowedIn(task.task_ids.location).map(String);
  return names.map((name) => codes.find((code) => placeKey(code) === placeKey(name))).find(Boolean);
}

/** A region's rows, from the weekly quantiles of one run; or why it has none. */
export function rowsFor(target: HubTarget, location: string, forecast: readonly QuantileRow[]): HubRow[] | string {
  const { task, series, fixed, weeks, deadline } = target;
  const own = forecast.filter((row) => row.target === series && row.period === 'week');
  if (!own.length) return `it has no forecast of ${series} as of ${toDate(lastAsOf(target))} or before`;
  if (deadline - toDay(own[0].as_of) > OLDEST_DAYS) return `its data for this round end on ${own[0].as_of}`;
  if ((toDay(own[0].date) - weeks[0].end) % 7) return "its weeks end on another weekday than the hub's";
  const levels = allowedIn(task.output_type.quantile.output_type_id).map(Number);
  const ends = allowedIn(task.task_ids.target_end_date);
  const rows = weeks.flatMap(({ horizon, end }) => {
    const known: HubRow = { ...fixed, horizon, location, target_end_date: toDate(end) };
    if (ends.length && !ends.includes(toDate(end))) return [];
    const ids = Object.entries(task.task_ids).map(([column, choices]) => {
      const allowed = allowedIn(choices);
      return [column, allowed.length ? (known[column] ?? (allowed.length === 1 ? allowed[0] : '')) : 'NA'];
    });
    return own
      .filter(({ date, quantile }) => date === toDate(end) && levels.includes(quantile))
      .map(({ quantile, value }) => ({
        ...Object.fromEntries(ids),
        output_type: 'quantile',
        output_type_id: quantile,
        value,
      }));
  });
  return rows.length ? rows : `its forecast as of ${own[0].as_of} reaches none of the round's weeks`;
}

/** What the hub's own validation would refuse. */
export function faultsIn({ task }: HubTarget, rows: readonly HubRow[]): string[] {
  const { quantile, ...others } = task.output_type;
  const { minimum = -Infinity, maximum = Infinity } = quantile.value ?? {};
  const columns = Object.entries(task.task_ids).filter(([, choices]) => allowedIn(choices).length);
  const faults = columns.flatMap(([column, choices]) => {
    const used = new Set(rows.map((row) => row[column]));
    return [
      ...[...used]
        .filter((value) => !allowedIn(choices).includes(value))
        .map((value) =>
          value === ''
            ? `it needs a ${quote(column)}, which no forecast has`
            : `${quote(String(value))} is no ${column} of the hub's`,
        ),
      ...(choices.required ?? [])
        .filter((value) => !used.has(value))
        .map((value) => `the ${column} ${value} is required`),
    ];
  });
  for (const [name, own] of groupBy(rows, (row) => `${row.location}, horizon ${row.horizon}`)) {
    const levels = own.map((row) => row.output_type_id);
    const missing = (quantile.output_type_id?.required ?? []).find((level) => !levels.includes(Number(level)));
    if (missing !== undefined) faults.push(`the quantile ${missing} is required, and is not forecast`);
    if (new Set(levels).size < levels.length) faults.push(`${name} is there twice`);
    if (
      own.some(
        ({ value }, i) =>
          !(Number(value) >= Math.max(minimum, Number(own[i - 1]?.value ?? minimum)) && Number(value) <= maximum),
      )
    )
      faults.push(`the values of ${name} are out of order or out of range`);
  }
  for (const [location, own] of groupBy(rows, (row) => row.location))
    for (const horizon of task.task_ids.horizon?.required ?? [])
      if (!own.some((row) => row.horizon === horizon)) faults.push(`${location} lacks the required horizon ${horizon}`);
  const needed = Object.keys(others).filter((type) => others[type].is_required);
  return [...new Set([...faults, ...needed.map((type) => `it requires output of the type ${quote(type)}`)])];
}

/** A submission's file name, which the hub takes the round and the model from. */
export function submissionName(round: IsoDate, model: string): string {
  if (/^[\w+]+-[\w+]+$/.test(model)) return `${round}-${model}.csv`;
  throw new EpirefitError(
    'settings',
    `${quote(model)} is not a hub's name for a model.`,
    'Write it as TEAM-NAME: letters, digits, "_" and "+", with one hyphen between the two.',
  );
}
