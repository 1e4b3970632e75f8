import type { Day } from '../../base/dates.js';
import { groupBy } from '../../base/groups.js';
import { fold } from '../../base/text.js';
import { type KnownSignal, withoutOldVersions } from '../../core/data/releases/signals.js';
import type { Version } from '../../core/series/revisions.js';
import { readSmallTable } from '../../input/feeds/small-table.js';
import { dateReader, versionsOfEntries } from './archive.js';

/** A place's signals as they were known on a day. */
export type SignalArchive = (location: string, day: Day) => KnownSignal[];

/** Reads a change log with the columns location, signal, date, as_of and value. A blank value withdraws a day. */
export async function readSignals(source: string): Promise<SignalArchive> {
  const columns = ['location', 'signal', 'date', 'as_of', 'value'];
  const table = await readSmallTable(source, columns);
  const [location, signal, date, asOf, value] = columns.map((name) => table.column(name));
  const dayOf = dateReader(table, [date, asOf]);
  const all = [...groupBy(table.rows, ({ cells }) => cells[signal])].map(([name, rows]) => {
    const places = [...groupBy(rows, ({ cells }) => fold(cells[location]))].map(([place, own]): [string, Version[]] => [
      place,
      versionsOfEntries(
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
      warnings: [],
      versions: withoutOldVersions((places.get(fold(place)) ?? []).filter(({ published }) => published <= day)),
    }));
}
