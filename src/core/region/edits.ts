import { type Day, type IsoDate, toDay } from '../../base/dates.js';
import type { Count } from '../series/counts.js';
import type { SeriesName } from '../series/names.js';
import type { Region } from './region.js';

/** A person's word on the counts of some days. Plain JSON. */
export interface Edit {
  from: Day;
  to: Day;
  /** What to use instead, in the series' own unit. Without it, they are left out. */
  value?: number;
  series?: SeriesName;
  reason?: string;
}

export function daysOfEntry(entry: IsoDate | { date: IsoDate } | { from: IsoDate; to: IsoDate }): {
  from: Day;
  to: Day;
} {
  if (typeof entry === 'string') return { from: toDay(entry), to: toDay(entry) };
  return 'date' in entry ? daysOfEntry(entry.date) : { from: toDay(entry.from), to: toDay(entry.to) };
}

/** A region's exclusions, and then its replacements. */
export function editsOf({ exclude, replace = [] }: Pick<Region, 'exclude' | 'replace'>): Edit[] {
  return [...exclude, ...replace].map((entry) => {
    const { value, series, reason }: Partial<Pick<Edit, 'value' | 'series' | 'reason'>> =
      typeof entry === 'string' ? {} : entry;
    return { ...daysOfEntry(entry), value, series, reason };
  });
}

export function editedBy(edits: readonly Edit[]): (day: Day) => boolean {
  return (day) => edits.some(({ from, to }) => from <= day && day <= to);
}

/** Those that bear on a series. A replacement that names none is for the series that the run rests on. */
export function editsFor(edits: readonly Edit[], series: SeriesName, driver: SeriesName): Edit[] {
  return edits.filter((edit) => (edit.series ?? (edit.value === undefined ? series : driver)) === series);
}

/** Whether an edit touches the count of so many days to `end`. */
export function covers({ from, to }: Edit, end: Day, days: number): boolean {
  return from <= end && to > end - Math.max(days, 1);
}

/** The counts that no edit touches. */
export function unedited<Counts extends readonly Count[]>(counts: Counts, edits: readonly Edit[]): Counts | Count[] {
  return edits.length ? counts.filter(({ day, days }) => !edits.some((edit) => covers(edit, day, days))) : counts;
}
