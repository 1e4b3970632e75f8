import type { Day } from '../../../base/dates.js';
import { range, roundTo } from '../../../base/numbers.js';
import { whole } from '../../../base/text.js';
import type { Count } from '../../series/counts.js';
import type { Shortfall } from '../../series/shortfalls.js';
import { stepOf } from '../../series/step.js';
import { falseZeros } from './false-zeros.js';
import type { Snapshot } from './history.js';
import { implausibleWeeks } from './implausible.js';
import { LADDERS } from './ladders.js';
import type { Nowcast } from './totals.js';

/** A corrected day is fitted only once this share of its reports is in: before, it is mostly the correction's trend. */
export const LEAST_KNOWN = 0.3;

// Whether each of a flow's counts is whole. All the evidence meets here, the firmest first: what the release says of
// itself, how the releases before it were revised, and what the counts before it make plausible.

export interface Evidence {
  counts: readonly Count[];
  shortfalls: readonly Shortfall[];
  /** The flow in the weeks before, and the late reports that those lead one to expect. */
  snapshots: readonly (Snapshot | undefined)[];
  nowcast: Nowcast | null | undefined;
  /** Whether it is an outbreak that can end, whose cases come in clusters with true zeros between. */
  canEnd?: boolean;
  /** Puts a count in words, in its series' own unit. */
  show?: (count: number) => string;
}

/** A count that is not taken as it stands. */
export interface Verdict {
  day: Day;
  reported: number;
  /** What is added to it, beyond the nowcast's late reports. Null if it is left out. */
  added: number | null;
  /** Why, as a clause. */
  cause: string;
  isImplausible?: boolean;
}

/** Whether a feed gives each week as next to nothing in its first release, and has done so again. */
function isPlaceholder(newest: Count, snapshots: Evidence['snapshots']): boolean {
  const pairs = range(1, LADDERS.week.releases).flatMap((back) => {
    const first = snapshots[back]?.counts.at(-1);
    const next = snapshots[back - 1]?.counts.findLast(({ day }) => day === first?.day);
    return first && next?.value ? { first: first.value, next: next.value } : [];
  });
  const slight = pairs.filter(({ first, next }) => first < LEAST_KNOWN * next);
  return (
    slight.length >= Math.max(2, 0.85 * pairs.length) &&
    newest.value <= Math.max(LEAST_KNOWN * pairs[0].next, 2 * pairs[0].first)
  );
}

function ofShortfalls({ counts, shortfalls, nowcast }: Evidence): Verdict[] {
  // Where two things are amiss with one count, the worse decides.
  const worstLast = shortfalls.toSorted((a, b) => (b.share ?? 0) - (a.share ?? 0));
  const byDay = new Map(worstLast.map((one) => [one.day, one]));
  const late = new Map(nowcast?.map(({ day, missing }) => [day, missing]));
  const last = counts.at(-1)?.day ?? -Infinity;
  const underWay = shortfalls.flatMap(({ day, soFar, cause }) =>
    soFar && day > last && day - soFar.days <= last ? { day, reported: soFar.value, added: null, cause } : [],
  );
  const lacking = counts.flatMap(({ day, value: reported }): Verdict | [] => {
    const shortfall = byDay.get(day);
    if (!shortfall) return [];
    const { share = 0, cause } = shortfall;
    if (share < LEAST_KNOWN) return { day, reported, added: null, cause };
    // Sites that have not reported are the late reports that the nowcast expects, so the two are not added up.
    const added = roundTo(reported / share - reported - (late.get(day) ?? 0), 2);
    return added > 0 ? { day, reported, added, cause } : [];
  });
  return [...lacking, ...underWay];
}

/** The counts without those that are left out, and with what is added to the others. */
export function afterVerdicts(counts: readonly Count[], verdicts: readonly Pick<Verdict, 'day' | 'added'>[]): Count[] {
  const byDay = new Map(verdicts.map(({ day, added }) => [day, added]));
  return counts.flatMap((count) => {
    const added = byDay.get(count.day);
    return added === null ? [] : added ? { ...count, value: count.value + added } : count;
  });
}

/** The verdicts on a flow's counts, oldest first. Some count always stands. */
export function verdictsOn(evidence: Evidence): Verdict[] {
  const { counts, snapshots, nowcast, canEnd, show = whole } = evidence;
  const verdicts = ofShortfalls(evidence);
  if (stepOf(counts) === 'week') {
    const newest = counts[counts.length - 1];
    if (!verdicts.some(({ day }) => day === newest.day) && isPlaceholder(newest, snapshots)) {
      const cause = 'this feed gives each week as next to nothing in its first release';
      verdicts.push({ day: newest.day, reported: newest.value, added: null, cause });
    }
    for (const day of canEnd ? [] : falseZeros(counts))
      verdicts.push({
        day,
        reported: 0,
        added: null,
        cause: 'this feed has often given zero for a week that it lacked',
      });
    const reportedOn = new Map(counts.map(({ day, value }) => [day, value]));
    for (const { day, before } of implausibleWeeks(afterVerdicts(counts, verdicts), nowcast)) {
      const cause = `that is implausible after ${show(before)}, until a later release bears it out`;
      verdicts.push({ day, reported: reportedOn.get(day) ?? 0, added: null, cause, isImplausible: true });
    }
  }
  const last = [...new Map(verdicts.map((one) => [one.day, one])).values()].sort((a, b) => a.day - b.day);
  return afterVerdicts(counts, last).length ? last : [];
}
