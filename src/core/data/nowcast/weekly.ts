import type { Day } from '../../../base/dates.js';
import { clamp, range, roundTo, sum } from '../../../base/numbers.js';
import { MEAN_ABSOLUTE_Z } from '../../statistics/quantiles.js';
import { REVISING } from './delays.js';
import type { Snapshot } from './history.js';
import { IMPLAUSIBLE } from './implausible.js';
import type { Nowcast } from './totals.js';
import { errorScale } from './totals.js';

/** The revisions of counts that are published by the week. Chosen on the weekly benchmarks. */
export const WEEKLY = {
  /** The weeks of age for which a count may still change, and the releases that this is learnt from. */
  ages: 8,
  releases: 12,
  /** A release counts half as much after this many weeks, or if its two counts add up to only this. */
  halfLife: 5,
  halfAt: 20,
  /** Added to a count before it is scaled, so that a zero can grow. */
  offset: 2,
  /** A larger change than this, on the log scale, counts for less. */
  outlier: 0.3,
  /** For how many releases a place's peers count beside its own, and no revision at all beside theirs. */
  usualWeight: 1.5,
  unrevised: 1,
} as const;

/** What a week does to a count of some age, on the log scale: the usual change, and the mean distance from it. */
export interface UsualRevision {
  change: number;
  error: number;
}

interface Seen {
  change: number;
  weight: number;
}

type Snapshots = readonly (Snapshot | undefined)[];

function valueOn(snapshot: Snapshot | undefined, day: Day): number {
  const count = snapshot?.counts.findLast((one) => one.day <= day);
  return count?.day === day && count.value >= 0 ? count.value : NaN;
}

/** A count that is multiplied many times over was a fault that has been repaired, and no delay, unless that is the rule. */
function withoutRepairs(seen: Seen[]): Seen[] {
  const ordinary = seen.filter(({ change }) => Math.abs(change) < Math.log(IMPLAUSIBLE.fall));
  return seen.length - ordinary.length > Math.max(ordinary.length, 1) ? seen : ordinary;
}

/** How each of the last releases changed the count that was so many weeks old in the one before. */
function changesAt(snapshots: Snapshots, age: number): Seen[] {
  const seen = range(1, WEEKLY.releases).flatMap((back) => {
    const day = (snapshots[back]?.day ?? NaN) - 7 * age;
    if (Number.isNaN(day)) return [];
    const [before, after] = [valueOn(snapshots[back], day), valueOn(snapshots[back - 1], day)];
    const change = clamp(Math.log((after + WEEKLY.offset) / (before + WEEKLY.offset)), -3, 3);
    const weight = (0.5 ** ((back - 1) / WEEKLY.halfLife) * (before + after)) / (before + after + WEEKLY.halfAt);
    return Number.isNaN(change) ? [] : { change, weight };
  });
  return withoutRepairs(seen);
}

function weighted(seen: readonly Seen[], value: (change: number) => number, prior = 0, priorWeight = 0): number {
  const total = sum(seen.map(({ change, weight }) => weight * value(change))) + priorWeight * prior;
  return total / (sum(seen.map(({ weight }) => weight)) + priorWeight || 1);
}

/** For each age in weeks, how places' counts are usually revised. Undefined where too few releases show. */
export function usualRevisions(places: readonly Snapshots[]): UsualRevision[] | undefined {
  const byAge = range(0, WEEKLY.ages - 1).map((age) => places.flatMap((snapshots) => changesAt(snapshots, age)));
  if (byAge[0].length < REVISING.least) return undefined;
  // One place's backlog must not become the rule for the others.
  return byAge.map((seen) => {
    const change = weighted(seen, (one) => clamp(one, -WEEKLY.outlier, WEEKLY.outlier), 0, WEEKLY.unrevised);
    const error = weighted(seen, (one) => Math.min(Math.abs(one - change), 0.5), 0, WEEKLY.unrevised);
    return { change: roundTo(change, 5), error: roundTo(error, 5) };
  });
}

/** A place's own revision: Huber's mean of what it has shown and of what is usual. */
function ownRevision(seen: readonly Seen[], usual: UsualRevision): UsualRevision {
  const all = [...seen, { change: usual.change, weight: WEEKLY.usualWeight }];
  let change = weighted(seen, (one) => one);
  for (let round = 0; round < 4; round++) {
    const near = all.map((one) => ({
      change: one.change,
      weight: one.weight / Math.max(Math.abs(one.change - change) / WEEKLY.outlier, 1),
    }));
    change = weighted(near, (one) => one);
  }
  return { change, error: weighted(seen, (one) => Math.abs(one - change), usual.error, WEEKLY.usualWeight) };
}

/**
 * Corrects the last weekly counts of the first snapshot by a chain of their revisions. Null if nothing is ever revised,
 * and undefined if nothing tells.
 */
export function weeklyNowcast(snapshots: Snapshots, usual = usualRevisions([snapshots])): Nowcast | null | undefined {
  const [today] = snapshots;
  if (!today || !usual) return undefined;
  let [growth, variance] = [0, 0];
  const weeks = range(0, WEEKLY.ages - 1)
    .reverse()
    .flatMap((age) => {
      const { change, error } = ownRevision(changesAt(snapshots, age), usual[age]);
      growth += change;
      variance += (error / MEAN_ABSOLUTE_Z) ** 2;
      const day = today.day - 7 * age;
      const reported = valueOn(today, day);
      if (Number.isNaN(reported)) return [];
      const missing = Math.max((reported + WEEKLY.offset) * Math.expm1(growth), -reported);
      const sd = Math.sqrt(variance * (reported + missing + WEEKLY.offset) ** 2 + Math.abs(missing));
      const record = Math.max(roundTo(sd / errorScale(missing), 2), 0.01);
      return { day, reported, missing: roundTo(missing, 2), known: roundTo(Math.exp(-growth), 3), record };
    });
  return variance > 0 && weeks.length ? weeks : null;
}
