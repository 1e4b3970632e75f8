import { type IsoDate, toDate } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { range } from '../../base/numbers.js';
import { quote } from '../../base/text.js';
import type { BedSettings } from '../region/common.js';
import type { Plan } from '../region/plan-schema.js';

import { type DatedAction, dated } from './actions.js';
import type { StartingPoint } from './futures.js';
import { curvesUnder, overflowChance } from './outcomes.js';

export interface Search {
  /** Moves the plan's releases together to the earliest date, or gives its first release the largest share. */
  goal: 'date' | 'share';
  /** The highest acceptable chance of passing the ICU capacity. */
  risk: number;
  /** How far the date may move, and how long demand must stay within capacity after the last release. */
  days: number;
}

export interface SearchResult {
  plan: string;
  /** Null if no date or share keeps demand within capacity. */
  date: IsoDate | null;
  share: number | null;
  icu_overflow_chance: number | null;
  peak_icu: number | null;
}

/** Tries every candidate in turn, since demand need not rise or fall steadily with the date. */
export function searchRelease(
  point: StartingPoint,
  beds: BedSettings,
  plan: Plan,
  { goal, risk, days }: Search,
): SearchResult {
  const actions = dated(plan.actions, point.asOf);
  const releases = actions.filter((one) => one.action === 'release');
  const [first] = releases;
  const refuse = (cause: string, remedy: string): EpirefitError =>
    new EpirefitError('settings', `The search cannot run: ${cause}`, remedy);
  if (beds.icuCapacity === undefined)
    throw refuse('the region has no ICU capacity.', 'Set "beds.icuCapacity", or give --icu-capacity.');
  if (first?.action !== 'release' || (goal === 'share' && first.share === undefined))
    throw refuse(`${quote(plan.name)} releases no share.`, 'Add a "release" action to it.');
  if (goal === 'share' && first.day < point.asOf)
    throw refuse(`the release of ${quote(plan.name)} is in the past.`, `Date it ${toDate(point.asOf)} or later.`);
  if (!point.isolatedShare && !actions.some((one) => one.action === 'isolate'))
    throw refuse('nobody is in isolation.', 'Set "isolatedNow".');

  const candidates =
    goal === 'date'
      ? range(1, days).map((later) => ({ day: point.asOf + later, share: first.share }))
      : range(1, 100).map((i) => ({ day: first.day, share: (101 - i) / 100 }));
  for (const { day, share } of candidates) {
    const moved = actions.map(
      (one): DatedAction =>
        one === first
          ? { ...first, day, share }
          : one.action === 'release'
            ? { ...one, day: one.day + day - first.day }
            : one,
    );
    const futures = curvesUnder(point, beds, moved, releases[releases.length - 1].day + day - first.day + days);
    const chance = overflowChance(futures, beds.icuCapacity);
    if (chance > risk) continue;
    const peaks = futures.map(({ icu }) => Math.max(...icu)).sort((a, b) => a - b);
    return {
      plan: plan.name,
      date: toDate(day),
      share: share ?? null,
      icu_overflow_chance: chance,
      peak_icu: Math.round(peaks[peaks.length >> 1]),
    };
  }
  return { plan: plan.name, date: null, share: null, icu_overflow_chance: null, peak_icu: null };
}
