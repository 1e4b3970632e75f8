import type { Day } from '../../../base/dates.js';
import { range } from '../../../base/numbers.js';
import type { Count } from '../../series/counts.js';
import type { Flow, SeriesName } from '../../series/names.js';
import { FLOWS } from '../../series/names.js';
import type { Change, Versions } from '../../series/revisions.js';
import { applyChange } from '../../series/revisions.js';
import type { Shortfall } from '../../series/shortfalls.js';

/** The weeks of releases that delays are learnt from. */
export const HISTORY_WEEKS = 26;
/** Reports may come this many weeks late. */
export const LATEST_WEEKS = 20;

/** A flow as it stood on a day. */
export interface Snapshot {
  day: Day;
  counts: readonly Count[];
  shortfalls?: readonly Shortfall[];
}

/** Each flow's snapshots, a week apart and newest first, from today's on. A week with none is a hole. */
export type History = Partial<Record<Flow, (Snapshot | undefined)[]>>;

/** A release may be this many days off the weekly beat. */
const SLACK_DAYS = 2;

/**
 * The positions of the releases that lie whole weeks before the last, given the last day of each. Going by those days
 * and not by the clock, a replay learns the same as the run that it repeats.
 */
export function weeklyPositions(lastDays: readonly Day[]): (number | undefined)[] {
  const today = lastDays[lastDays.length - 1];
  const newestWith = new Map(lastDays.map((day, i) => [day, i]));
  const offsets = range(-SLACK_DAYS, SLACK_DAYS).sort((a, b) => Math.abs(a) - Math.abs(b));
  return range(0, HISTORY_WEEKS).map((week) =>
    offsets.map((offset) => newestWith.get(today - 7 * week + offset)).find((at) => at !== undefined),
  );
}

function snapshotOf(counts: readonly Count[]): Snapshot {
  return { day: counts.at(-1)?.day ?? NaN, counts };
}

export function historyOfVersions(versions: Versions): History {
  return Object.fromEntries(
    FLOWS.map((series) => {
      const all = (versions[series] ?? []).map(({ counts, shortfalls }) => ({
        ...snapshotOf(counts),
        shortfalls,
      }));
      return [series, weeklyPositions(all.map(({ day }) => day)).map((at) => all[at ?? -1])];
    }),
  );
}

function snapshotsOf(changes: readonly Change[]): (Snapshot | undefined)[] {
  let last = -Infinity;
  const lastDays = changes.map(({ days, counts }) => {
    const isGone = (day: Day): boolean => counts[days.indexOf(day)] === null;
    while (isGone(last)) last--;
    last = days.reduce((latest, day, i) => (counts[i] === null ? latest : Math.max(latest, day)), last);
    return last;
  });
  const wanted = weeklyPositions(lastDays);
  const since = last - 7 * (HISTORY_WEEKS + LATEST_WEEKS + 1);
  const state = new Map<Day, Count>();
  const snapshots = changes.map((change, i) => {
    applyChange(state, change);
    return wanted.includes(i)
      ? snapshotOf([...state.values()].filter(({ day }) => day >= since).sort((a, b) => a.day - b.day))
      : undefined;
  });
  return wanted.map((at) => snapshots[at ?? -1]);
}

export function historyOfChanges(log: Record<SeriesName, readonly Change[]>): History {
  return Object.fromEntries(FLOWS.map((series) => [series, log[series].length > 1 ? snapshotsOf(log[series]) : []]));
}

/** None if the newest runs past `day`: its counts to that day are then more complete than they were. */
export function knownBy(snapshots: (Snapshot | undefined)[], day: Day): (Snapshot | undefined)[] {
  return (snapshots[0]?.day ?? Infinity) <= day ? snapshots : [];
}
