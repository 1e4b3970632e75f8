import { type Day, toDate } from '../../base/dates.js';
import type { Completeness } from './completeness.js';
import type { Count, DataWarning } from './counts.js';
import type { SeriesName } from './names.js';
import { lastReportDay } from './step.js';

/** What one release changed in one series, as parallel lists. A null count withdraws its day. */
export interface Change {
  days: Day[];
  counts: (number | null)[];
  spans: number[];
}

export function applyChange(byDay: Map<Day, Count>, { days, counts, spans }: Change): void {
  days.forEach((day, i) => {
    const value = counts[i];
    if (value === null) byDay.delete(day);
    else byDay.set(day, { day, value, days: spans[i] });
  });
}

/** The series after a list of changes, oldest first. */
export function applyChanges(changes: readonly Change[]): Count[] {
  const byDay = new Map<Day, Count>();
  for (const change of changes) applyChange(byDay, change);
  return [...byDay.values()].sort((a, b) => a.day - b.day);
}

function describe(kind: string, series: SeriesName, days: readonly Day[]): DataWarning[] {
  if (!days.length) return [];
  const [first, last] = [days[0], days[days.length - 1]].map(toDate);
  const when = first === last ? first : `${days.length} days from ${first} to ${last}`;
  return [
    {
      kind,
      series,
      date: last,
      message: `The feed has ${kind} its ${series} for ${when}. The earlier version is kept.`,
    },
  ];
}

/** The change that turns one version of a series into the next, and what a reader should know about it. */
export function changeBetween(
  series: SeriesName,
  before: readonly Count[],
  after: readonly Count[],
): { change: Change; warnings: DataWarning[] } {
  const old = new Map(before.map((count) => [count.day, count]));
  const kept = new Set(after.map((count) => count.day));
  const changed = after.filter(({ day, value, days }) => old.get(day)?.value !== value || old.get(day)?.days !== days);
  const withdrawn = before.filter(({ day }) => !kept.has(day)).map(({ day }) => day);
  const restated = changed.filter(({ day, value }) => (old.get(day)?.value ?? value) !== value).map(({ day }) => day);
  return {
    change: {
      days: [...changed.map(({ day }) => day), ...withdrawn],
      counts: [...changed.map(({ value }) => value), ...withdrawn.map(() => null)],
      spans: [...changed.map(({ days }) => days), ...withdrawn.map(() => 0)],
    },
    warnings: [...describe('restated', series, restated), ...describe('withdrawn', series, withdrawn)],
  };
}

/** A flow as a file says that it stood on a day. */
export interface Version {
  published: Day;
  counts: Count[];
  /** The day of its last count, where that is known without putting the counts together. */
  lastDay?: Day;
  completeness?: Completeness[];
  /** The hash of its file, if that is not the newest version's. */
  snapshot?: string;
}

/** Oldest first, for the flows of a feed that carries its own versions. */
export type Versions = Partial<Record<SeriesName, Version[]>>;

export function lastDayOf(version: Version): Day {
  return version.lastDay ?? version.counts.at(-1)?.day ?? -Infinity;
}

/** The day whose version of a flow stands for `day`: that day or, if the counts had not reached it, the first on which they had. */
export function versionDayFor(all: readonly Version[], day: Day): Day {
  const wanted = lastReportDay(all.at(-1)?.counts ?? [], day);
  return Math.max(day, all.find((one) => lastDayOf(one) >= wanted)?.published ?? Infinity);
}
