import { sum } from '../../../../base/numbers.js';
import { logged } from '../../../statistics/log-scale.js';
import type { CommonFactor, Place } from './place.js';

/** A training example, or the case to predict: a place in week `t`, and a horizon. */
export interface Example {
  place: Place;
  common: CommonFactor;
  t: number;
  ahead: number;
}

export interface Feature<Of = Example> {
  of(example: Of): number;
  /** The coefficient before any data. */
  prior: number;
  /** How that grows with the weeks ahead: not at all, as growth that fades, or in proportion. */
  acts: 'once' | 'fading' | 'steadily';
  /** Set where it is much the same in every place, so that more places add little evidence. */
  isShared?: true;
}

export function attenuation({ place, t }: Example): number {
  return place.attenuation[t];
}

export function sumAhead(values: ArrayLike<number>, { t, ahead }: Pick<Example, 't' | 'ahead'>): number {
  return sum(values, t + 1, t + ahead);
}

function sharedGrowthAgo(example: Example, weeks: number): number {
  return example.t < weeks ? 0 : example.common.sharedGrowth[example.t - weeks] * attenuation(example);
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
  drift: { of: (at) => 0.1 * attenuation(at), prior: 0, acts: 'steadily', isShared: true },
  // A rise and a fall need not last alike, and a rise ends sooner once many have been ill.
  rise: { of: (at) => Math.max(sharedGrowthAgo(at, 0), 0), prior: 0, acts: 'fading', isShared: true },
  fall: {
    of: (at) => Math.min(sharedGrowthAgo(at, 0) + sharedGrowthAgo(at, 1) + sharedGrowthAgo(at, 2), 0) / 3,
    prior: 0,
    acts: 'steadily',
    isShared: true,
  },
  depletedRise: {
    of: ({ place, common, t }) => place.depletion[t] * Math.max(common.sharedGrowth[t], 0),
    prior: 0,
    acts: 'steadily',
    isShared: true,
  },
  ownDepletion: {
    of: ({ place, common, t }) => 0.3 * (place.depletion[t] - common.depletion[t]),
    prior: 0,
    acts: 'steadily',
  },
  loading: {
    of: (at) => ((at.place.loading - 1) * (sharedGrowthAgo(at, 0) + sharedGrowthAgo(at, 1))) / 2,
    prior: 0,
    acts: 'fading',
  },
  ownSeasonNow: { of: ({ place, t }) => place.season[t], prior: 0, acts: 'fading' },
  ownCalendar: { of: (at) => sumAhead(at.place.calendar, at), prior: 0, acts: 'once' },
  regionalSlope: { of: (at) => at.place.regional.slope[at.t] * attenuation(at), prior: 0.1, acts: 'fading' },
  regionalLead: { of: ({ place, t }) => 0.3 * place.regional.lead[t], prior: 0, acts: 'steadily' },
};

export function countingError({ place, t }: Example): number {
  return place.countingError[t];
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
  rise: {
    of: ({ common: { sharedGrowth }, t }) => Math.max(sharedGrowth[t] + (sharedGrowth[t - 1] ?? 0), 0) / 2,
    prior: 0,
    acts: 'fading',
  },
  seasonalRise: { of: (at) => Math.max(sumAhead(at.common.season, at), 0), prior: 0, acts: 'once' },
};

/** The values of some features: a column for each, with a row for each example. */
export function columnsOf<Of>(
  features: Readonly<Record<string, Feature<Of>>>,
  examples: readonly Of[],
): Float64Array[] {
  return Object.values(features).map(({ of }) => {
    const column = new Float64Array(examples.length);
    for (let r = 0; r < examples.length; r++) column[r] = of(examples[r]);
    return column;
  });
}

export function rowOf<Of>(features: Readonly<Record<string, Feature<Of>>>, example: Of): number[] {
  return Object.values(features).map(({ of }) => of(example));
}
