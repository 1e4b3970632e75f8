import { mean, sum } from '../../../base/numbers.js';
import { logged } from '../../distributions/log-scale.js';
import type { CommonGrowth } from './common-factor.js';
import { rounded, weeklyGrowth, winsorised } from './common-factor.js';
import type { Filtered } from './filter.js';
import { filtered } from './filter.js';
import { SEASON, seasonOf } from './season.js';
import type { WeeklySeries } from './weeks.js';
import { exponentialMean } from './weeks.js';

/** The places' mean levels over their moving averages, beside their growth. Plain JSON. */
export interface CommonFactor extends CommonGrowth {
  overLongMean: number[];
  overShortMean: number[];
}

/** All that the models know of a place, in each week. */
export interface Place extends WeeklySeries, Filtered {
  /** Its level over a long and over a short moving average. */
  overLongMean: Float64Array;
  overShortMean: Float64Array;
  /** The last weeks' counts over the long average, as a proxy for the depletion of susceptibles. */
  depletion: Float64Array;
  /** What it did beyond the others at this time of other years. */
  season: Float64Array;
}

/** The half-lives, in weeks, of the long average, the short one and that of a wave. */
const [LONG, SHORT, WAVE] = [52, 8, 6];

export function placeOf(series: WeeklySeries, common: CommonGrowth): Place {
  const own = filtered(series, common);
  const { level } = own;
  const over = (halfLife: number): Float64Array => exponentialMean(level, halfLife).map((usual, t) => level[t] - usual);
  const [wave, usual] = [WAVE, LONG].map((halfLife) => exponentialMean(level.map(Math.exp), halfLife));
  const { growth, weights } = weeklyGrowth(series);
  return {
    ...series,
    ...own,
    overLongMean: over(LONG),
    overShortMean: over(SHORT),
    depletion: wave.map((value, t) => Math.log(value / usual[t])),
    season: seasonOf(
      growth.map((value, t) => winsorised(common.growth[t], value) - common.growth[t]),
      weights.map((weight) => weight / (weight + 5)),
      SEASON.growthWidth,
    ),
  };
}

export function commonFactorOf(places: readonly Place[], growth: CommonGrowth): CommonFactor {
  const meanOf = (key: 'overLongMean' | 'overShortMean'): number[] =>
    rounded(growth.growth.map((_, t) => mean(places.flatMap((one) => (one.counts[t] >= 0 ? one[key][t] : [])))));
  return { ...growth, overLongMean: meanOf('overLongMean'), overShortMean: meanOf('overShortMean') };
}

/** A training example, or the case to predict: a place in week `t`, and a horizon. */
export interface Example {
  place: Place;
  common: CommonFactor;
  t: number;
  ahead: number;
}

export interface Feature {
  of(example: Example): number;
  /** The coefficient before any data. */
  prior: number;
  /** How that grows with the weeks ahead: not at all, as growth that fades, or in proportion. */
  acts: 'once' | 'fading' | 'steadily';
  /** Set where it is much the same in every place, so that more places add little evidence. */
  isShared?: true;
}

/** Among small counts, the offset of the logarithm hides a part of any growth. */
function attenuation({ place, t }: Example): number {
  return 1 - 1 / (1 + Math.exp(place.level[t]) / 10);
}

function sumAhead(values: ArrayLike<number>, { t, ahead }: Example): number {
  return sum(values, t + 1, t + ahead);
}

function sharedGrowthAgo(example: Example, weeks: number): number {
  return (example.common.sharedGrowth[example.t - weeks] ?? 0) * attenuation(example);
}

/** The predictors of the change in a place's level, each scaled to about a week's growth. Priors were chosen on the weekly benchmarks. */
export const FEATURES: Readonly<Record<string, Feature>> = {
  lastInnovation: {
    of: ({ place: { counts, level, revisionVariances, levelVariance }, t }) =>
      (logged(counts[t]) - level[t] || 0) / (1 + (revisionVariances[t] + levelVariance[t]) / 0.02),
    prior: 0.1,
    acts: 'once',
  },
  slope: { of: ({ place, t }) => place.slope[t], prior: 0.8, acts: 'fading' },
  sharedGrowth: { of: (at) => sharedGrowthAgo(at, 0), prior: 0.45, acts: 'fading', isShared: true },
  sharedGrowthLag1: { of: (at) => sharedGrowthAgo(at, 1), prior: 0.2, acts: 'fading', isShared: true },
  sharedGrowthLags2To3: {
    of: (at) => (sharedGrowthAgo(at, 2) + sharedGrowthAgo(at, 3)) / 2,
    prior: 0,
    acts: 'fading',
    isShared: true,
  },
  season: { of: (at) => sumAhead(at.common.season, at) * attenuation(at), prior: 0.5, acts: 'once', isShared: true },
  calendar: {
    of: (at) => sumAhead(at.common.calendar, at) * attenuation(at),
    prior: 0.6,
    acts: 'once',
    isShared: true,
  },
  ownSeason: { of: (at) => sumAhead(at.place.season, at), prior: 0.3, acts: 'once' },
  // The part of today's growth that is the season's does not last by itself.
  seasonNow: { of: (at) => at.common.season[at.t] * attenuation(at), prior: -0.2, acts: 'fading', isShared: true },
  calendarNow: { of: (at) => at.common.calendar[at.t] * attenuation(at), prior: -0.3, acts: 'fading', isShared: true },
  aboveOthers: {
    of: ({ place, common, t }) => 0.2 * (place.overLongMean[t] - common.overLongMean[t]),
    prior: -0.15,
    acts: 'steadily',
  },
  aheadOfOthers: {
    of: ({ place, common, t }) => 0.3 * (place.overShortMean[t] - common.overShortMean[t]),
    prior: 0,
    acts: 'steadily',
  },
  overLongMean: { of: ({ common, t }) => 0.2 * common.overLongMean[t], prior: -0.05, acts: 'steadily', isShared: true },
  peak: {
    of: ({ place, t }) => 0.2 * Math.max(place.overLongMean[t] - 1, 0),
    prior: -0.1,
    acts: 'steadily',
    isShared: true,
  },
  depletion: {
    of: ({ place, t }) => 0.2 * Math.max(place.depletion[t], 0),
    prior: -0.1,
    acts: 'steadily',
    isShared: true,
  },
};

/** Poisson's error, on the log scale. */
export function countingError({ place, t }: Example): number {
  return 1 / Math.sqrt(Math.exp(place.level[t]) + 1);
}

/** The predictors of the mean absolute error. */
export const ERROR_FEATURES: Readonly<Record<string, Feature>> = {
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
  seasonalVolatility: { of: (at) => sumAhead(at.common.seasonalVolatility, at) / at.ahead, prior: 0.1, acts: 'once' },
  overLongMean: { of: ({ place, t }) => 0.1 * Math.max(place.overLongMean[t], 0), prior: 0.1, acts: 'fading' },
};

export function valuesOfFeatures(features: Readonly<Record<string, Feature>>, example: Example): number[] {
  return Object.values(features).map(({ of }) => of(example));
}
