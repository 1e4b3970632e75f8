import { sum } from '../../../../base/numbers.js';
import { TUNED } from '../../../settings/tuned.js';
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
  /** How its coefficient grows with the weeks ahead: not at all, as growth that fades, or in proportion. */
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

/** The predictors of the change in a place's level, each scaled to about a week's growth. */
export const FEATURES: Readonly<Record<string, Feature>> = {
  lastInnovation: {
    of: ({ place: { counts, level, revisionVariances, levelVariance }, t }) =>
      (logged(counts[t]) - level[t] || 0) / (1 + (revisionVariances[t] + levelVariance[t]) / 0.02),
    acts: 'once',
  },
  slope: { of: ({ place, t }) => place.slope[t], acts: 'fading' },
  sharedGrowth: { of: (at) => sharedGrowthAgo(at, 0), acts: 'fading', isShared: true },
  sharedGrowthLag1: { of: (at) => sharedGrowthAgo(at, 1), acts: 'fading', isShared: true },
  sharedGrowthLags2To3: {
    of: (at) => (sharedGrowthAgo(at, 2) + sharedGrowthAgo(at, 3)) / 2,
    acts: 'fading',
    isShared: true,
  },
  season: { of: (at) => sumAhead(at.common.season, at) * attenuation(at), acts: 'once', isShared: true },
  calendar: {
    of: (at) => sumAhead(at.common.calendar, at) * attenuation(at),
    acts: 'once',
    isShared: true,
  },
  ownSeason: { of: (at) => sumAhead(at.place.season, at), acts: 'once' },
  // The part of today's growth that is the season's does not last by itself.
  seasonNow: { of: (at) => at.common.season[at.t] * attenuation(at), acts: 'fading', isShared: true },
  calendarNow: { of: (at) => at.common.calendar[at.t] * attenuation(at), acts: 'fading', isShared: true },
  aboveOthers: {
    of: ({ place, common, t }) => 0.2 * (place.overLongMean[t] - common.overLongMean[t]),
    acts: 'steadily',
  },
  aheadOfOthers: {
    of: ({ place, common, t }) => 0.3 * (place.overShortMean[t] - common.overShortMean[t]),
    acts: 'steadily',
  },
  overLongMean: { of: ({ common, t }) => 0.2 * common.overLongMean[t], acts: 'steadily', isShared: true },
  peak: {
    of: ({ place, t }) => 0.2 * Math.max(place.overLongMean[t] - 1, 0),
    acts: 'steadily',
    isShared: true,
  },
  depletion: { of: ({ place, t }) => 0.2 * Math.max(place.depletion[t], 0), acts: 'steadily', isShared: true },
  // A rise ends sooner once many have been ill.
  depletedRise: {
    of: ({ place, common, t }) => place.depletion[t] * Math.max(common.sharedGrowth[t], 0),
    acts: 'steadily',
    isShared: true,
  },
  ownDepletion: { of: ({ place, common, t }) => 0.3 * (place.depletion[t] - common.depletion[t]), acts: 'steadily' },
  ownSeasonNow: { of: ({ place, t }) => place.season[t], acts: 'fading' },
  ownCalendar: { of: (at) => sumAhead(at.place.calendar, at), acts: 'once' },
};

export function countingError({ place, t }: Example): number {
  return place.countingError[t];
}

/** A predictor's coefficient before any data. */
export function priorOf(name: string): number {
  const priors: Partial<Record<string, number>> = TUNED.panel.priors;
  return priors[name] ?? 0;
}

/** The values of some features: a column for each, with a row for each example. */
export function columnsOf<Of>(
  features: Readonly<Record<string, Feature<Of>>>,
  examples: readonly Of[],
): Float64Array[] {
  return Object.entries(features).map(([name, { of }]) => {
    const column = new Float64Array(examples.length);
    if (Number.isNaN(priorOf(name))) return column;
    for (let r = 0; r < examples.length; r++) column[r] = of(examples[r]);
    return column;
  });
}

export function rowOf<Of>(features: Readonly<Record<string, Feature<Of>>>, example: Of): number[] {
  return Object.values(features).map(({ of }) => of(example));
}
