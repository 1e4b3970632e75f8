import type { Day } from '../../../base/dates.js';
import { clamp } from '../../../base/numbers.js';
import type { Snapshot } from './history.js';
import { LATEST_WEEKS } from './history.js';

/** A feed counts as regularly revised if nearly all of its last weeks moved by this share, and at least so many. */
export const REVISING = { weeks: 8, share: 0.01, ofWeeks: 0.85, least: 2, due: 3 } as const;

/** Chosen on the German hospitalisation nowcasts of 2021-22, and on simulated deaths by date of death. */
export const DELAYS = {
  /** A week's revisions count half as much after this many weeks: for the youngest days, and for each week of age more. */
  halfLife: 1.3,
  halfLifePerWeek: 0.4,
  /** A day's own count is trusted as much as the level around it once this many of its reports are expected. */
  credibility: 60,
  /** That level is taken from a week of days, or from more until their known shares add up to this. */
  leastExposure: 4,
  /** The prior standard deviation of a trend across the last weeks, as a growth rate a day. */
  trendSd: 0.02,
} as const;

/** Ages run from 0, a snapshot's own day, to this less one. */
export const AGES = 7 * LATEST_WEEKS;

/** A snapshot's counts of the days before `day`, by age. NaN before the series begins. */
export function countsByAge({ counts }: Snapshot, day: Day): Float64Array {
  const values = new Float64Array(AGES).fill(NaN).fill(0, 0, Math.max(day - (counts[0]?.day ?? Infinity) + 1, 0));
  for (let i = counts.length - 1; i >= 0 && counts[i].day > day - AGES; i--)
    if (counts[i].day <= day) values[day - counts[i].day] = counts[i].days ? counts[i].value : NaN;
  return values;
}

/** What a week did to the days that were known before it, by their age then. */
export interface Revision {
  before: Float64Array;
  after: Float64Array;
}

/** Totals before and after, over some ages. */
export function revised({ before, after }: Revision, from: number, to: number): [before: number, after: number] {
  const totals: [number, number] = [0, 0];
  for (let age = from; age <= Math.min(to, AGES - 1); age++) {
    if (Number.isNaN(before[age] + after[age])) continue;
    totals[0] += before[age];
    totals[1] += after[age];
  }
  return totals;
}

/** Days this old are moved by over this share in one week only when a series is restated. */
const RESTATED = { age: 35, share: 0.15, least: 20 };

/** The revision from each snapshot to the next, newest first. A restatement is no delay, and leaves a hole. */
export function revisionsOf(snapshots: readonly (Snapshot | undefined)[]): (Revision | undefined)[] {
  return snapshots.slice(1).map((older, i) => {
    const newer = snapshots[i];
    if (!older || !newer) return undefined;
    const revision = { before: countsByAge(older, older.day), after: countsByAge(newer, older.day) };
    const [before, after] = revised(revision, RESTATED.age, AGES);
    return Math.abs(after - before) > RESTATED.share * before + RESTATED.least ? undefined : revision;
  });
}

/** The ages that share one estimate. Young days differ by age and weekday; older ones only slowly. */
function agesLike(age: number): [from: number, to: number] {
  const reach = age < 14 ? 0 : Math.floor(age / 7) + 1;
  return [age - reach, age + reach];
}

/** A day's estimate is shrunk toward that of the week around it, as if that had this many counts. */
const WEEK_PRIOR = 20;

/** The share of a day's final count that is known at each age, by the chain ladder (Mack, 1993) with weekly development factors. */
export function knownShares(revisions: readonly (Revision | undefined)[]): Float64Array {
  const pooled = { before: new Float64Array(AGES), after: new Float64Array(AGES) };
  for (let age = 0; age < AGES; age++) {
    const kept = 0.5 ** (1 / (DELAYS.halfLife + (DELAYS.halfLifePerWeek * age) / 7));
    let weight = 1;
    let newest: number | undefined;
    for (const one of revisions) {
      if (!one || Number.isNaN(one.before[age] + one.after[age])) continue;
      // Large weeks tell more, but not in proportion, or an old wave would outweigh all that came since.
      const size = Math.sqrt(Math.abs(revised(one, Math.max(age - 3, 0), age + 3)[1]) + 5);
      newest ??= size;
      pooled.before[age] += ((weight * newest) / size) * one.before[age];
      pooled.after[age] += ((weight * newest) / size) * one.after[age];
      weight *= kept;
    }
  }
  const known = new Float64Array(AGES + 7).fill(1);
  for (let age = AGES - 1; age >= 0; age--) {
    const [before, after] = revised(pooled, ...agesLike(age));
    const [nearBefore, nearAfter] = revised(pooled, Math.max(age - 1, 0), age + 1);
    const prior = Math.min(WEEK_PRIOR, nearAfter) / 7 + 1e-9;
    const share = (before + (prior * (nearBefore + 1)) / (nearAfter + 1)) / (after + prior);
    known[age] = clamp(share >= 0 ? share : 1, 0, 1.5) * known[age + 7];
  }
  return known;
}
