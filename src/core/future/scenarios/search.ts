import type { Day } from '../../../base/dates.js';
import { type IsoDate, toDate, toDay } from '../../../base/dates.js';
import { EpirefitError } from '../../../base/errors.js';
import { lowest, mean, median, range, roundTo } from '../../../base/numbers.js';
import { quote } from '../../../base/text.js';
import type { Curve } from '../../series/counts.js';
import type { BedSettings } from '../../settings/common.js';
import type { Plan } from '../../settings/plan-schema.js';
import { type DatedAction, dated } from './actions.js';
import type { StartingPoint } from './futures.js';
import { ASK_ISOLATION } from './outcomes.js';

export interface Search {
  /** Moves the plan's releases together to the earliest date, or gives its first release the largest share. */
  goal: 'date' | 'share';
  /** The highest acceptable chance of passing the ICU capacity. */
  risk: number;
  /** How far the date may move, and how long demand must stay within capacity after the last release. */
  days: number;
}

/** What one fit finds. Null if no date or share keeps demand within capacity. */
interface Found {
  date: IsoDate | null;
  share: number | null;
  icu_overflow_chance: number | null;
  peak_icu: number | null;
}

export interface SearchResult extends Found {
  plan: string;
  /** `safe` and `none` have held for every fit. With `unsettled`, the other values are null. */
  verdict: 'safe' | 'none' | 'unsettled';
  /** What each fit finds, oldest first. */
  fits: string;
}

const NOTHING: Found = { date: null, share: null, icu_overflow_chance: null, peak_icu: null };

/** Fits agree if their dates, or their shares, lie this close. */
const AGREEING = { days: 14, share: 0.2 };

/** Why a plan cannot be searched; undefined if it can. */
export function unsearchable(plan: Plan, asOf: Day, goal: Search['goal']): EpirefitError | undefined {
  const first = dated(plan.actions, asOf).find((one) => one.action === 'release');
  if (first?.action !== 'release' || (goal === 'share' && first.share === undefined))
    return refusal(`${quote(plan.name)} releases no share.`, 'Give it a "release" action with a "share".');
  return goal === 'share' && first.day < asOf
    ? refusal(`the release of ${quote(plan.name)} is in the past.`, `Date it ${toDate(asOf)} or later.`)
    : undefined;
}

function refusal(cause: string, remedy: string): EpirefitError {
  return new EpirefitError('settings', `The search cannot run: ${cause}`, remedy);
}

/** The futures' peaks of ICU demand; undefined as soon as too many pass the capacity. */
function peaksWithin(
  point: StartingPoint,
  actions: readonly DatedAction[],
  lastDay: Day,
  capacity: number,
  risk: number,
): number[] | undefined {
  const days = range(point.asOf + 1, lastDay);
  const peaks: number[] = [];
  for (const { icu } of point.futures(actions, lastDay)) {
    peaks.push(Math.max(...days.map(icu as Curve)));
    if (roundTo(peaks.filter((peak) => peak > capacity).length / point.draws, 2) > risk) return undefined;
  }
  return peaks;
}

/** Tries every candidate in turn, since demand need not rise or fall steadily with the date. */
function searchOne(point: StartingPoint, capacity: number, plan: Plan, { goal, risk, days }: Search): Found {
  const actions = dated(plan.actions, point.asOf);
  const releases = actions.filter((one) => one.action === 'release');
  const [first] = releases;
  if (first.action !== 'release') return NOTHING;
  const candidates =
    goal === 'date'
      ? range(1, days).map((later) => ({ day: point.asOf + later, share: first.share }))
      : range(1, 100).map((i) => ({ day: first.day, share: (101 - i) / 100 }));
  for (const { day, share } of candidates) {
    const later = day - first.day;
    const moved = actions.map((one): DatedAction => {
      if (one === first) return { ...first, day, share };
      return one.action === 'release' ? { ...one, day: one.day + later } : one;
    });
    const peaks = peaksWithin(point, moved, releases[releases.length - 1].day + later + days, capacity, risk);
    if (!peaks) continue;
    const chance = roundTo(mean(peaks.map((peak) => Number(peak > capacity))), 2);
    return {
      date: toDate(day),
      share: share ?? null,
      icu_overflow_chance: chance,
      peak_icu: Math.round(median(peaks)),
    };
  }
  return NOTHING;
}

/**
 * Searches from each of the last week's fits, oldest first; an undefined one failed. Where all agree, the most cautious
 * of their answers stands.
 */
export function searchRelease(
  points: readonly (StartingPoint | undefined)[],
  { icuCapacity }: BedSettings,
  plan: Plan,
  search: Search,
): SearchResult {
  const today = points[points.length - 1] as StartingPoint;
  if (today.whyNoIcu) throw refusal(...today.whyNoIcu);
  if (icuCapacity === undefined)
    throw refusal('the region has no ICU capacity.', 'Set "beds.icuCapacity", or give --icu-capacity.');
  const problem = unsearchable(plan, today.asOf, search.goal);
  if (problem) throw problem;
  if (today.isolatedShare === undefined) throw refusal('nothing says how many are in isolation.', ASK_ISOLATION);
  if (!today.isolatedShare && !plan.actions.some((one) => one.action === 'isolate'))
    throw refusal('nobody is in isolation.', ASK_ISOLATION);

  const found = points.map((point) =>
    point && !point.whyNoIcu ? searchOne(point, icuCapacity, plan, search) : undefined,
  );
  const fits = found
    .map((one) => (one ? ((search.goal === 'date' ? one.date : one.share) ?? 'none') : 'no fit'))
    .join(', ');
  const caution = ({ date, share }: Found): number =>
    search.goal === 'date' ? toDay(date ?? '') / AGREEING.days : -(share ?? 0) / AGREEING.share;
  const safe = found.flatMap((one) => (one?.date ? one : []));
  if (safe.length === found.length && Math.max(...safe.map(caution)) - Math.min(...safe.map(caution)) <= 1 + 1e-9)
    return { plan: plan.name, ...lowest(safe.reverse(), (one) => -caution(one)), verdict: 'safe', fits };
  return { plan: plan.name, ...NOTHING, verdict: found.every((one) => one === NOTHING) ? 'none' : 'unsettled', fits };
}
