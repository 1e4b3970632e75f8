import type { Day } from '../../../base/dates.js';
import { range } from '../../../base/numbers.js';
import type { Count } from '../../series/counts.js';
import type { Flow, SeriesName } from '../../series/names.js';
import { FLOWS } from '../../series/names.js';
import type { Change, Versions } from '../../series/revisions.js';
import { applyChange, applyChanges } from '../../series/revisions.js';
import type { Shortfall } from '../../series/shortfalls.js';
import { stepOf, stepsAfter, type TimeStep } from '../../series/step.js';
import { LADDERS } from './ladders.js';

/** The earlier releases that a history holds: weeks of them, or months for a monthly flow. */
export const HISTORY_WEEKS = LADDERS.day.releases;

/** A flow as it stood on a day. */
export interface Snapshot {
  day: Day;
  counts: readonly Count[];
  shortfalls?: readonly Shortfall[];
}

/** A week apart, or a month for a monthly flow, and newest first from today's. One that is lacking is undefined. */
export type Snapshots = readonly (Snapshot | undefined)[];

export type History = Partial<Record<Flow, (Snapshot | undefined)[]>>;

/** A release may be this many days off the beat. */
const SLACK_DAYS = 2;

/**
 * The positions of the releases that lie whole lags before the last, given the last day of each. Going by those days
 * and not by the clock, a replay learns the same as the run that it repeats.
 */
export function releasePositions(lastDays: readonly Day[], step: TimeStep): (number | undefined)[] {
  const today = lastDays[lastDays.length - 1];
  const newestWith = new Map(lastDays.map((day, i) => [day, i]));
  const offsets = range(-SLACK_DAYS, SLACK_DAYS).sort((a, b) => Math.abs(a) - Math.abs(b));
  return range(0, HISTORY_WEEKS).map((back) => {
    const day = stepsAfter(step, today, -back * LADDERS[step].lag);
    return offsets.map((offset) => newestWith.get(day + offset)).find((at) => at !== undefined);
  });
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
      const positions = releasePositions(
        all.map(({ day }) => day),
        stepOf(all.at(-1)?.counts ?? []),
      );
      return [series, positions.map((at) => all[at ?? -1])];
    }),
  );
}

function snapshotsOf(changes: readonly Change[]): (Snapshot | undefined)[] {
  let last = -Infinity;
  const lastDays = changes.map(({ days, counts }, at) => {
    last =
      counts[days.indexOf(last)] === null
        ? (applyChanges(changes.slice(0, at + 1)).at(-1)?.day ?? -Infinity)
        : days.reduce((latest, day, i) => (counts[i] === null ? latest : Math.max(latest, day)), last);
    return last;
  });
  const step = stepOf(applyChanges(changes));
  const wanted = releasePositions(lastDays, step);
  const since = stepsAfter(step, last, -(HISTORY_WEEKS + 1) * LADDERS[step].lag - LADDERS[step].ages);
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
