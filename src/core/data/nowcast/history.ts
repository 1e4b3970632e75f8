import type { Day } from '../../../base/dates.js';
import { range } from '../../../base/numbers.js';
import type { Completeness } from '../../series/completeness.js';
import type { Count } from '../../series/counts.js';
import type { Flow } from '../../series/names.js';
import { FLOWS } from '../../series/names.js';
import type { Version, Versions } from '../../series/revisions.js';
import { lastDayOf } from '../../series/revisions.js';
import { stepOf, stepsAfter, type TimeStep } from '../../series/step.js';
import { LADDERS } from './ladders.js';

/** The earlier releases that a history holds: weeks of them, or months for a monthly flow. */
export const HISTORY_WEEKS = LADDERS.day.releases;

/** A flow as it stood on a day. */
export interface Snapshot {
  day: Day;
  counts: readonly Count[];
  completeness?: readonly Completeness[];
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

function snapshotOf({ counts, completeness }: Version): Snapshot {
  return { day: counts.at(-1)?.day ?? NaN, counts, completeness };
}

export function historyOfVersions(versions: Versions): History {
  return Object.fromEntries(
    FLOWS.map((series) => {
      const all = versions[series] ?? [];
      // A change log is put together fastest from its oldest version on.
      const oldestFirst = releasePositions(all.map(lastDayOf), stepOf(all.at(-1)?.counts ?? [])).reverse();
      return [series, oldestFirst.map((at) => (at === undefined ? undefined : snapshotOf(all[at]))).reverse()];
    }),
  );
}

/** None if the newest runs past `day`: its counts to that day are then more complete than they were. */
export function knownBy(snapshots: (Snapshot | undefined)[], day: Day): (Snapshot | undefined)[] {
  return (snapshots[0]?.day ?? Infinity) <= day ? snapshots : [];
}
