import type { Day } from '../../base/dates.js';
import { groupBy } from '../../base/groups.js';
import { fold } from '../../base/text.js';
import { withoutOldVersions } from '../../core/data/releases/signals.js';
import type { Count } from '../../core/series/counts.js';
import type { Version } from '../../core/series/revisions.js';
import type { Signal } from '../../core/series/signals.js';
import { readSmallTable } from '../../input/feeds/small-table.js';
import { dateReader } from './archive.js';

/** A place's signals as they were known on a day. */
export type SignalArchive = (location: string, day: Day) => Signal[];

/** One place's signal after each day on which it changed. It is weekly if all of its dates are whole weeks apart. */
function versionsOf(entries: readonly { day: Day; published: Day; value: number }[]): Version[] {
  const days = entries.every(({ day }) => (day - entries[0].day) % 7 === 0) ? 7 : 1;
  const state = new Map<Day, Count>();
  const byDay = [...groupBy(entries, ({ published }) => published)].sort(([a], [b]) => a - b);
  return byDay.map(([published, changes]) => {
    for (const { day, value } of changes)
      if (Number.isNaN(value)) state.delete(day);
      else state.set(day, { day, value, days });
    return {
      published,
      counts: [...state.values()].filter(({ day }) => day <= published).sort((a, b) => a.day - b.day),
    };
  });
}

/** Reads a change log with the columns location, signal, date, as_of and value. A blank value withdraws a day. */
export async function readSignals(source: string): Promise<SignalArchive> {
  const columns = ['location', 'signal', 'date', 'as_of', 'value'];
  const table = await readSmallTable(source, columns);
  const [location, signal, date, asOf, value] = columns.map((name) => table.column(name));
  const dayOf = dateReader(table, [date, asOf]);
  const all = [...groupBy(table.rows, ({ cells }) => cells[signal])].map(([name, rows]) => {
    const places = [...groupBy(rows, ({ cells }) => fold(cells[location]))].map(([place, own]): [string, Version[]] => [
      place,
      versionsOf(
        own.map((row) => ({
          day: dayOf(row, date),
          published: dayOf(row, asOf),
          value: table.number(row, value, true),
        })),
      ),
    ]);
    return { name, places: new Map(places) };
  });
  return (place, day) =>
    all.map(({ name, places }) => ({
      name,
      versions: withoutOldVersions((places.get(fold(place)) ?? []).filter(({ published }) => published <= day)),
    }));
}
