import { clamp } from '../../../../base/numbers.js';
import { TUNED } from '../../../settings/tuned.js';
import { logged } from '../../../statistics/log-scale.js';
import { commonGrowth } from './common-factor.js';
import type { Example, Feature } from './features.js';
import { attenuation, sumAhead } from './features.js';
import { filtered } from './filter.js';
import type { Place } from './place.js';
import { ownSeasonsOf } from './place.js';

import type { SignalModel } from './signals.js';
import type { WeeklySeries } from './weeks.js';
import { exponentialMean } from './weeks.js';

/** What one place's signal says in each of its flow's weeks. All are 0 in a week for which the signal had no value yet. */
export interface SignalFeatures {
  /** How much faster than the flow it grows: here, in all the places, and in all of them a week before. */
  slope: Float64Array;
  sharedGrowth: Float64Array;
  sharedGrowthLag1: Float64Array;
  lastInnovation: Float64Array;
  /** How much higher than of late it stands over the flow, which tends to follow (error correction; Engle and Granger, 1987). */
  shortGap: Float64Array;
  longGap: Float64Array;
  /** Its growth in any weeks that the flow has not reached. */
  lead: Float64Array;
  /** Its growth at this time of other years, for the weeks ahead too: in all the places, in that very week, and here beyond them. */
  season: ArrayLike<number>;
  calendar: ArrayLike<number>;
  ownSeason: ArrayLike<number>;
}

/** The half-lives, in weeks, of the two usual gaps. */
const GAPS = [3, 13];
/** No feature counts for more than this on the log scale, so that a broken value does little harm. */
const FURTHEST = 0.4;

export function signalFeaturesOf(
  place: Place,
  flowGrowth: readonly number[],
  own: WeeklySeries | undefined,
  { common, lag, offset }: Pick<SignalModel, 'common' | 'lag' | 'offset'>,
): SignalFeatures {
  const none = new Float64Array(common.growth.length);
  const signal = own ?? { counts: none.map(() => NaN), revisionVariances: none };
  const { level, slope } = filtered(signal, common);
  const gap = place.level.map((flow, t) =>
    place.counts[t] >= 0 && signal.counts[t + offset] >= 0 ? level[t + offset] - flow : NaN,
  );
  /** `newest` is the signal's last week when the flow's is `t`, and `both` the last that the two share, in the flow's weeks. */
  const weekly = (of: (newest: number, both: number) => number): Float64Array =>
    place.level.map((_, t) =>
      lag !== null && signal.counts[t + offset - lag] >= 0
        ? clamp(of(t + offset - lag, Math.min(t - lag, t)), -FURTHEST, FURTHEST) || 0
        : 0,
    );
  const [shortGap, longGap] = GAPS.map((halfLife) => {
    const usual = exponentialMean(gap, halfLife);
    return weekly((_, both) => gap[both] - usual[both]);
  });
  return {
    slope: weekly((newest, both) => slope[newest] - place.slope[both]),
    sharedGrowth: weekly((newest, both) => common.sharedGrowth[newest] - flowGrowth[both]),
    sharedGrowthLag1: weekly((newest, both) => common.sharedGrowth[newest - 1] - flowGrowth[both - 1]),
    lastInnovation: weekly((newest) => logged(signal.counts[newest]) - level[newest]),
    shortGap,
    longGap,
    lead: weekly((newest, both) => level[newest] - level[both + offset]),
    season: common.season.slice(offset).map((value) => (own ? value : 0)),
    calendar: common.calendar.slice(offset).map((value) => (own ? value : 0)),
    ownSeason: ownSeasonsOf(signal, common, [TUNED.panel.season.growthWidth])[0].subarray(offset),
  };
}

/** What a signal that never moves would say. */
export function flatFeaturesOf(place: Place, flowGrowth: readonly number[]): SignalFeatures {
  const flat = { counts: place.level.map(() => 100), revisionVariances: place.level.map(() => 0) };
  return signalFeaturesOf(place, flowGrowth, flat, { common: commonGrowth([flat]), lag: 0, offset: 0 });
}

export type SignalExample = Example & { signal: SignalFeatures };

/** Every prior is 0, so a signal has only the weight that it earns. */
export const SIGNAL_FEATURES: Readonly<Record<string, Feature<SignalExample> & { tells: 'trend' | 'season' }>> = {
  signalSlope: { of: ({ signal, t }) => signal.slope[t], acts: 'fading', tells: 'trend' },
  signalSharedGrowth: {
    of: (at) => at.signal.sharedGrowth[at.t] * attenuation(at),
    acts: 'fading',
    isShared: true,
    tells: 'trend',
  },
  signalSharedGrowthLag1: {
    of: (at) => at.signal.sharedGrowthLag1[at.t] * attenuation(at),
    acts: 'fading',
    isShared: true,
    tells: 'trend',
  },
  signalLastInnovation: { of: ({ signal, t }) => signal.lastInnovation[t], acts: 'once', tells: 'trend' },
  signalShortGap: { of: ({ signal, t }) => signal.shortGap[t], acts: 'once', tells: 'trend' },
  signalLongGap: { of: ({ signal, t }) => signal.longGap[t], acts: 'once', tells: 'trend' },
  signalLead: { of: ({ signal, t }) => signal.lead[t], acts: 'once', tells: 'trend' },
  signalSeason: {
    of: (at) => sumAhead(at.signal.season, at) * attenuation(at),
    acts: 'once',
    isShared: true,
    tells: 'season',
  },
  signalCalendar: {
    of: (at) => sumAhead(at.signal.calendar, at) * attenuation(at),
    acts: 'once',
    isShared: true,
    tells: 'season',
  },
  signalOwnSeason: { of: (at) => sumAhead(at.signal.ownSeason, at), acts: 'once', tells: 'season' },
};
