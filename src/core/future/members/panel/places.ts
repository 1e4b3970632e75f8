import type { Day } from '../../../../base/dates.js';
import { hashOf } from '../../../../base/hash.js';
import { range, sum } from '../../../../base/numbers.js';
import { implausibility } from '../../../data/releases/plausibility.js';
import type { Count } from '../../../series/counts.js';
import { valuesBetween } from '../../../series/counts.js';
import type { Flow } from '../../../series/names.js';
import type { Version } from '../../../series/revisions.js';
import type { Signal } from '../../../series/signals.js';

/** One place's flow in each release, oldest first. */
export interface PlaceReleases {
  versions: readonly Version[];
  /** Whether its newest release was accepted, where it is a stored region. */
  isAccepted?: boolean;
  signals?: readonly Signal[];
}

/** A new release is compared with this many before it, over this many weeks. */
export const JUDGED = { releases: 2, weeks: 60 } as const;

/** Whether a place's newest release passes the tests that would quarantine it, were it a region. */
export function isSound(flow: Flow, { versions, isAccepted }: PlaceReleases): boolean {
  if (isAccepted !== undefined) return isAccepted;
  const newest = versions[versions.length - 1].counts;
  const from = (newest.at(-1)?.day ?? 0) - 7 * JUDGED.weeks;
  const recent = (counts: readonly Count[]): Count[] => counts.filter(({ day }) => day > from);
  const earlier = versions.slice(-1 - JUDGED.releases, -1).map(({ counts }) => recent(counts));
  return (earlier.length ? earlier : [[]]).every(
    (accepted) =>
      !implausibility(flow, { accepted, changes: [], isReread: false, excused: () => false }, recent(newest)),
  );
}

/** One place is the total of the others if it comes this near to their sum. */
const TOTAL = { within: 0.15, least: 3, weeks: 26 };
/** No more places than this are read, so that time and memory stay level. The largest tell most of the common factor. */
export const SAMPLE = { most: 400, largest: 100 };

/** What places are ranked by. Their order in the feed must not change a sum's rounding, so their counts break a tie. */
export interface Sized {
  size: number;
  tie: string;
}

export function sizeOf(counts: readonly Count[], lastDay: Day): Sized {
  return {
    size: sum(valuesBetween(counts, lastDay - 7 * TOTAL.weeks, lastDay)),
    tie: hashOf(counts.map(({ value }) => value)),
  };
}

export function largestFirst(a: Sized, b: Sized): number {
  return b.size - a.size || Number(a.tie > b.tie) - Number(a.tie < b.tie);
}

/** The places to train on, largest first: none that is the total of the others, and of very many a sample of all sizes. */
export function sampleOf<T extends Sized>(places: readonly T[]): T[] {
  const ranked = places.toSorted(largestFirst);
  const [largest, next] = ranked.map(({ size }) => size);
  const others = sum(ranked.map(({ size }) => size)) - largest;
  const isTotal = ranked.length > TOTAL.least && next < others && Math.abs(largest - others) <= TOTAL.within * others;
  const parts = ranked.slice(Number(isTotal));
  if (parts.length <= SAMPLE.most) return parts;
  const step = (parts.length - SAMPLE.largest) / (SAMPLE.most - SAMPLE.largest);
  return range(0, SAMPLE.most - 1).map(
    (i) => parts[i < SAMPLE.largest ? i : SAMPLE.largest + Math.floor((i - SAMPLE.largest) * step)],
  );
}
