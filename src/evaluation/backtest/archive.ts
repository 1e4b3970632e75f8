import { type Day, isIsoDate, toDay } from '../../base/dates.js';
import { fold, quote } from '../../base/text.js';
import type { History } from '../../core/data/nowcast/history.js';
import { releasePositions } from '../../core/data/nowcast/history.js';
import type { Count, Observations } from '../../core/series/counts.js';
import type { Flow } from '../../core/series/names.js';
import { bySeries, FLOWS, isFlow } from '../../core/series/names.js';
import type { Version, Versions } from '../../core/series/revisions.js';
import { splitUnfinished } from '../../core/series/shortfalls.js';
import { measureOf, type Unit } from '../../core/series/units.js';
import { resolveDates } from '../../input/feeds/cells/calendar.js';
import { parseDateCell } from '../../input/feeds/cells/dates.js';
import { seriesMentioned } from '../../input/feeds/header/column-names.js';

import { type Row, readSmallTable, type SmallTable } from '../../input/feeds/small-table.js';

interface Entry {
  day: Day;
  knownOn: Day;
  value: number;
}

function releasesOf(entries: readonly Entry[]): Day[] {
  return [...new Set(entries.map(({ knownOn }) => knownOn))].sort((a, b) => a - b);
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

/** Every version of every place's counts. Only {@link Archive.knownOn} reads it, so no replay can see ahead. */
export class Archive {
  /** The days on which anything was published. */
  private readonly releases: Day[];

  private constructor(private readonly versions: Map<string, Entry[]>) {
    this.releases = releasesOf([...versions.values()].flat());
  }

  /** Reads a change log with the columns location, target, date, as_of and value. A blank value withdraws a day. */
  static async read(source: string, unit: Unit = 'count'): Promise<Archive> {
    const names = ['location', 'target', 'date', 'as_of', 'value'];
    const table = await readSmallTable(source, names);
    const [location, target, date, asOf, value] = names.map((name) => table.column(name));
    const dayOf = dateReader(table, [date, asOf]);
    const targets = new Map<string, string | undefined>();
    const most = measureOf(unit)?.most ?? Infinity;
    const above = table.rows.filter((row) => table.number(row, value, true) > most);
    if (above.length > 0.01 * table.rows.length)
      throw table.problem(above[0], `${above.length} values are above ${most}, which the unit ${unit} rules out.`);
    const versions = new Map<string, Entry[]>();
    for (const row of table.rows) {
      const label = row.cells[target];
      if (!targets.has(label)) targets.set(label, unit === 'count' ? seriesMentioned(label) : 'levels');
      if (unit !== 'count' && targets.size > 1)
        throw table.problem(row, `with a unit, the file must hold one target, and ${quote(label)} is a second.`);
      const key = `${fold(row.cells[location])} ${targets.get(label)}`;
      const version = { day: dayOf(row, date), knownOn: dayOf(row, asOf), value: table.number(row, value, true) };
      if (!versions.get(key)?.push(version)) versions.set(key, [version]);
    }
    for (const all of versions.values()) all.sort((a, b) => a.day - b.day || b.knownOn - a.knownOn);
    return new Archive(versions);
  }

  /** A place's counts up to `lastDay`, as they stood on `day`. */
  knownOn(location: string, day: Day, lastDay: Day = day): Observations {
    const series = (name: string): Count[] => {
      const counts: Count[] = [];
      let settled = -Infinity;
      for (const version of this.versions.get(`${fold(location)} ${name}`) ?? []) {
        if (version.day === settled || version.day > lastDay || version.knownOn > day) continue;
        settled = version.day;
        if (!Number.isNaN(version.value)) counts.push({ day: version.day, value: version.value, days: 1 });
      }
      return counts;
    };
    return bySeries((name) => (isFlow(name) ? series(name) : []));
  }

  /** The places that have any count. */
  get locations(): string[] {
    return [...new Set([...this.versions.keys()].map((key) => key.slice(0, key.lastIndexOf(' '))))];
  }

  /** Every release of a place's weekly counts, as a feed that carries its own versions would give them. */
  weeklyVersions(location: string): Versions {
    const datesOf = (name: Flow): Day[] => releasesOf(this.versions.get(`${fold(location)} ${name}`) ?? []);
    const weeksOn = (name: Flow, published: Day): Version => ({
      published,
      counts: splitUnfinished(
        this.knownOn(location, published)[name].map((count) => ({ ...count, days: 7 })),
        published,
      ).counts,
    });
    return Object.fromEntries(FLOWS.map((name) => [name, datesOf(name).map((day) => weeksOn(name, day))]));
  }

  /**
   * A place's flows as they stood on `day`, and in the releases whole weeks before the last, as a run would choose them.
   * Each is dated as long after its release as `day` is, less `lag`: a day without a release brings no reports.
   */
  historyOn(location: string, day: Day, lag = 0): History {
    const releases = this.releases.filter((published) => published <= day);
    const shift = day - lag - releases[releases.length - 1];
    const weeks = releasePositions(releases, 'day').map((at) => {
      if (at === undefined) return undefined;
      const last = releases[at] + shift;
      return { last, known: this.knownOn(location, releases[at], last) };
    });
    return Object.fromEntries(
      FLOWS.map((series) => [
        series,
        weeks.map((week) => (week?.known[series].length ? { day: week.last, counts: week.known[series] } : undefined)),
      ]),
    );
  }
}
