import { refuseFuture } from '../../base/clock.js';
import { type Day, type IsoDate, nextSaturday, toDay, weekday } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { groupBy } from '../../base/groups.js';
import { range } from '../../base/numbers.js';
import { quote } from '../../base/text.js';
import { FLOWS } from '../../core/series/names.js';
import { readSmallTable } from '../../input/feeds/small-table.js';
import { type Archive, dateReader } from './archive.js';

/** A hub's deadline, and the weeks that it asks for by their last days. */
export interface Round {
  day: Day;
  weeks: { horizon: number; end: Day }[];
}

/** Reads a table with the columns forecast_date, horizon and target_end_date. */
export async function readRounds(source: string): Promise<Round[]> {
  const names = ['forecast_date', 'horizon', 'target_end_date'];
  const table = await readSmallTable(source, names);
  const [date, horizon, end] = names.map((name) => table.column(name));
  const dayOf = dateReader(table, [date, end]);
  return [...groupBy(table.rows, (row) => dayOf(row, date))]
    .sort(([a], [b]) => a - b)
    .map(([day, rows]) => ({
      day,
      weeks: rows.map((row) => {
        const week = { horizon: table.number(row, horizon, true), end: dayOf(row, end) };
        if (!Number.isInteger(week.horizon)) throw table.problem(row, 'the horizon is not a whole number.');
        return week;
      }),
    }));
}

/** A round for each Monday. As at the European hub, week 1 ends on the Saturday after. */
export function mondaysBetween(from: IsoDate, to: IsoDate): Round[] {
  refuseFuture(to);
  const mondays = range(toDay(from), toDay(to)).filter((day) => weekday(day) === 1);
  if (!mondays.length)
    throw new EpirefitError(
      'settings',
      `There is no Monday from ${from} to ${to}.`,
      'Rounds are on Mondays: widen the range.',
    );
  return mondays.map((day) => ({
    day,
    weeks: range(1, 4).map((horizon) => ({ horizon, end: nextSaturday(day) + 7 * (horizon - 1) })),
  }));
}

/** Refuses counts that are not weekly. One stray date would otherwise make a place's weeks pass for days. */
export function refuseUnlessWeekly(archive: Archive): void {
  const odd = archive.locations.find((location) =>
    FLOWS.some((flow) => archive.final(location, flow).some(({ days }) => days !== 7)),
  );
  if (odd !== undefined)
    throw new EpirefitError(
      'data',
      `The dates of ${quote(odd)} are not whole weeks apart.`,
      '--rounds is for weekly counts: for daily ones, give --from and --to.',
    );
}
