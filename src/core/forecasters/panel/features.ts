import { mean, sum } from '../../../base/numbers.js';
import type { CommonGrowth } from './common-factor.js';
import { heldNear, rounded, weeklyGrowth } from './common-factor.js';
import type { Filtered } from './filter.js';
import { filtered } from './filter.js';
import { seasonOf } from './season.js';
import { SEASON } from './settings.js';
import type { WeeklySeries } from './weeks.js';
import { fadingMean, logged } from './weeks.js';

/** The places' mean `height` and `rise`, beside their growth. Plain JSON. */
export interface Common extends CommonGrowth {
  height: number[];
  rise: number[];
}

/** All that the models know of a place, in each week. */
export interface Place extends WeeklySeries, Filtered {
  /** Its level over that of the last year or two, and over that of the last months. */
  height: Float64Array;
  rise: Float64Array;
  /** The same as `height` for the counts of the last weeks together: how much a wave has used up. */
  burden: Float64Array;
  /** What it did beyond the others at this time of other years. */
  season: Float64Array;
}

/** The half-lives, in weeks, of what is usual, of the last months and of a wave. */
const [USUAL, LATELY, WAVE] = [52, 8, 6];

export function placeOf(series: WeeklySeries, common: CommonGrowth): Place {
  const own = filtered(series, common);
  const { level } = own;
  const over = (halfLife: number): Float64Array => fadingMean(level, halfLife).map((usual, t) => level[t] - usual);
  const [wave, usual] = [WAVE, USUAL].map((halfLife) => fadingMean(level.map(Math.exp), halfLife));
  const { growth, weights } = weeklyGrowth(series);
  return {
    ...series,
    ...own,
    height: over(USUAL),
    rise: over(LATELY),
    burden: wave.map((value, t) => Math.log(value / usual[t])),
    season: seasonOf(
      growth.map((value, t) => heldNear(common.growth[t], value) - common.growth[t]),
      weights.map((weight) => weight / (weight + 5)),
      SEASON.broad,
    ),
  };
}

export function commonOf(places: readonly Place[], growth: CommonGrowth): Common {
  const meanOf = (key: 'height' | 'rise'): number[] =>
    rounded(growth.growth.map((_, t) => mean(places.flatMap((one) => (one.counts[t] >= 0 ? one[key][t] : [])))));
  return { ...growth, height: meanOf('height'), rise: meanOf('rise') };
}

/** A place in one week, looking so many weeks ahead. */
export interface Outset {
  place: Place;
  common: Common;
  t: number;
  ahead: number;
}

export interface Feature {
  of(outset: Outset): number;
  /** The coefficient before any data. */
  prior: number;
  /** How that grows with the weeks ahead: not at all, as growth that fades, or in proportion. */
  acts: 'once' | 'fading' | 'steadily';
  /** Set where it is much the same in every place, so that more places add little evidence. */
  isShared?: true;
}

/** Among small counts, the offset of the logarithm hides a part of any growth. */
function shown({ place, t }: Outset): number {
  return 1 - 1 / (1 + Math.exp(place.level[t]) / 10);
}

function coming(values: ArrayLike<number>, { t, ahead }: Outset): number {
  return sum(values, t + 1, t + ahead);
}

function peersAgo(outset: Outset, weeks: number): number {
  return (outset.common.peers[outset.t - weeks] ?? 0) * shown(outset);
}

/** What the change in a place's level is predicted from. Levels are scaled to about the size of a week's growth. */
export const FEATURES: Readonly<Record<string, Feature>> = {
  lastSurprise: {
    of: ({ place: { counts, level, doubts, doubt }, t }) =>
      (logged(counts[t]) - level[t]) / (1 + (doubts[t] + doubt[t]) / 0.02),
    prior: 0.1,
    acts: 'once',
  },
  slope: { of: ({ place, t }) => place.slope[t], prior: 0.8, acts: 'fading' },
  peers: { of: (at) => peersAgo(at, 0), prior: 0.45, acts: 'fading', isShared: true },
  peersBefore: { of: (at) => peersAgo(at, 1), prior: 0.2, acts: 'fading', isShared: true },
  peersEarlier: { of: (at) => (peersAgo(at, 2) + peersAgo(at, 3)) / 2, prior: 0, acts: 'fading', isShared: true },
  season: { of: (at) => coming(at.common.season, at) * shown(at), prior: 0.5, acts: 'once', isShared: true },
  calendar: { of: (at) => coming(at.common.calendar, at) * shown(at), prior: 0.6, acts: 'once', isShared: true },
  ownSeason: { of: (at) => coming(at.place.season, at), prior: 0.3, acts: 'once' },
  // The part of today's growth that is the season's does not last by itself.
  seasonNow: { of: (at) => at.common.season[at.t] * shown(at), prior: -0.2, acts: 'fading', isShared: true },
  calendarNow: { of: (at) => at.common.calendar[at.t] * shown(at), prior: -0.3, acts: 'fading', isShared: true },
  aboveOthers: {
    of: ({ place, common, t }) => 0.2 * (place.height[t] - common.height[t]),
    prior: -0.15,
    acts: 'steadily',
  },
  aheadOfOthers: { of: ({ place, common, t }) => 0.3 * (place.rise[t] - common.rise[t]), prior: 0, acts: 'steadily' },
  height: { of: ({ common, t }) => 0.2 * common.height[t], prior: -0.05, acts: 'steadily', isShared: true },
  peak: { of: ({ place, t }) => 0.2 * Math.max(place.height[t] - 1, 0), prior: -0.1, acts: 'steadily', isShared: true },
  burden: { of: ({ place, t }) => 0.2 * Math.max(place.burden[t], 0), prior: -0.1, acts: 'steadily', isShared: true },
};

/** The error of counting alone, on the log scale. */
export function countingError({ place, t }: Outset): number {
  return 1 / Math.sqrt(Math.exp(place.level[t]) + 1);
}

/** What the size of the error is predicted from. */
export const SPREAD_FEATURES: Readonly<Record<string, Feature>> = {
  base: { of: () => 1, prior: 0.09, acts: 'fading' },
  counting: { of: countingError, prior: 0.7, acts: 'once' },
  volatility: {
    of: (at) => (at.place.volatility[at.t] - 1) * Math.sqrt(0.02 + countingError(at) ** 2),
    prior: 0.35,
    acts: 'once',
  },
  movement: {
    of: ({ common: { growth }, t }) =>
      0.5 * Math.abs(growth[t]) + 0.3 * Math.abs(growth[t - 1] ?? 0) + 0.2 * Math.abs(growth[t - 2] ?? 0),
    prior: 0.1,
    acts: 'fading',
  },
  turbulence: { of: (at) => coming(at.common.turbulence, at) / at.ahead, prior: 0.1, acts: 'once' },
  height: { of: ({ place, t }) => 0.1 * Math.max(place.height[t], 0), prior: 0.1, acts: 'fading' },
};

export function valuesOfFeatures(features: Readonly<Record<string, Feature>>, outset: Outset): number[] {
  return Object.values(features).map(({ of }) => of(outset));
}
