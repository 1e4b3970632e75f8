import { type Day, isIsoDate, monthEnd, monthOf, toDay } from '../../base/dates.js';
import { groupBy } from '../../base/groups.js';
import { fold, quote } from '../../base/text.js';
import { versionsOfLog } from '../../core/data/releases/change-log.js';
import { type DatedRelease, type FeedReleases, releasesOfVersions } from '../../core/data/releases/dated.js';
import type { Count } from '../../core/series/counts.js';
import { FLOWS, type Flow } from '../../core/series/names.js';
import type { Version, Versions } from '../../core/series/revisions.js';
import { measureOf, type Unit } from '../../core/series/units.js';
import { resolveDates } from '../../input/feeds/cells/calendar.js';
import { parseDateCell } from '../../input/feeds/cells/dates.js';
import { seriesMentioned } from '../../input/feeds/header/column-names.js';
import { type Row, readSmallTable, type SmallTable } from '../../input/feeds/small-table.js';

/** A row of a change log. A value of NaN withdraws its day. */
export interface Entry {
  day: Day;
  published: Day;
  value: number;
}

/** Reads a table's dates in any usual spelling, settled over all the given columns. */
export function dateReader(table: SmallTable, columns: readonly number[]): (row: Row, at: number) => Day {
  const firstRows = new Map<string, Row>();
  for (const row of table.rows)
    for (const at of columns) if (!firstRows.has(row.cells[at] ?? '')) firstRows.set(row.cells[at] ?? '', row);
  const cells = [...firstRows].flatMap(([text, row]) => {
    if (isIsoDate(text)) return [];
    const date = parseDateCell(text);
    if (!date) throw table.problem(row, `${quote(text)} is not a date.`);
    return { ...date, text, line: row.line };
  });
  const days = new Map(resolveDates(cells).days.map((day, i) => [cells[i].text, day]));
  return ({ cells: row }, at) => days.get(row[at]) ?? toDay(row[at]);
}

/** The days that each count covers: a month or a week where all of the dates allow it, and else one. */
function spanIn(entries: readonly Entry[]): (day: Day) => number {
  const days = [...new Set(entries.map(({ day }) => day))];
  if (days.length > 1 && days.every((day) => monthEnd(monthOf(day)) === day))
    return (day) => day - monthEnd(monthOf(day) - 1);
  const span = days.every((day) => (day - days[0]) % 7 === 0) ? 7 : 1;
  return () => span;
}

/** One series after each day on which it changed. A count of a period still under way waits for the first release after that. */
export function versionsOfEntries(entries: readonly Entry[]): Version[] {
  const inOrder = entries.toSorted((a, b) => a.published - b.published);
  const shown = ({ day, published }: Entry): Day =>
    day <= published ? published : (inOrder.find((one) => one.published >= day)?.published ?? Infinity);
  const spanOf = spanIn(entries);
  return versionsOfLog(
    [...groupBy(inOrder, shown)]
      .sort(([a], [b]) => a - b)
      .map(([published, own]) => {
        const values = new Map(own.map(({ day, value }) => [day, Number.isNaN(value) ? null : value]));
        const days = [...values.keys()];
        return { published, days, counts: [...values.values()], spans: days.map(spanOf) };
      }),
  );
}

/** Every release of every place's counts. A replay reads it only by {@link Archive.feedOn}, so it cannot see ahead. */
export class Archive {
  private readonly releases: Map<string, DatedRelease[]>;

  private constructor(private readonly versions: Map<string, Versions>) {
    this.releases = new Map([...versions].map(([location, own]) => [location, releasesOfVersions(own)]));
  }

  /** Reads a change log with the columns location, target, date, as_of and value. A blank value withdraws a day. */
  static async read(source: string, unit: Unit = 'count'): Promise<Archive> {
    const names = ['location', 'target', 'date', 'as_of', 'value'];
    const table = await readSmallTable(source, names);
    const [location, target, date, asOf, value] = names.map((name) => table.column(name));
    const dayOf = dateReader(table, [date, asOf]);
    const most = measureOf(unit)?.most ?? Infinity;
    const above = table.rows.filter((row) => table.number(row, value, true) > most);
    if (above.length > 0.01 * table.rows.length)
      throw table.problem(above[0], `${above.length} values are above ${most}, which the unit ${unit} rules out.`);
    const targets = new Map<string, string | undefined>();
    const seriesOf = (row: Row): string | undefined => {
      const label = row.cells[target];
      if (!targets.has(label)) targets.set(label, unit === 'count' ? seriesMentioned(label) : 'levels');
      if (unit !== 'count' && targets.size > 1)
        throw table.problem(row, `with a unit, the file must hold one target, and ${quote(label)} is a second.`);
      return targets.get(label);
    };
    const entryOf = (row: Row): Entry => ({
      day: dayOf(row, date),
      published: dayOf(row, asOf),
      value: table.number(row, value, true),
    });
    const places = [...groupBy(table.rows, ({ cells }) => fold(cells[location]))].map(
      ([place, rows]): [string, Versions] => {
        const own = groupBy(rows, seriesOf);
        return [
          place,
          Object.fromEntries(FLOWS.map((flow) => [flow, versionsOfEntries(own.get(flow)?.map(entryOf) ?? [])])),
        ];
      },
    );
    return new Archive(new Map(places));
  }

  get locations(): string[] {
    return [...this.versions.keys()];
  }

  /** A place's feed, with the releases that had come by the end of a day. */
  feedOn(location: string, day: Day): FeedReleases {
    const releases = this.releases.get(fold(location))?.filter(({ published }) => published <= day) ?? [];
    return { role: 'data', series: FLOWS, releases };
  }

  /** A flow in its last version, which forecasts are scored against. */
  final(location: string, flow: Flow): Count[] {
    return this.versions.get(fold(location))?.[flow]?.at(-1)?.counts ?? [];
  }
}
