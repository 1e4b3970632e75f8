import type { Overrides } from '../../src/core/settings/tuned.js';

/** A rule: the values that switch it off, and the forecasts that it bears on. */
export type Rule = [without: Overrides, on: 'panel' | 'model' | 'deaths'];

function predictors(...names: string[]): Rule {
  return [Object.fromEntries(names.map((name) => [`panel.priors.${name}`, NaN])), 'panel'];
}

export const RULES: Readonly<Record<string, Rule>> = {
  'the panel members': [{ 'weights.panel': 0 }, 'panel'],
  'the compartment member': [{ 'weights.compartment.daily': 0, 'weights.compartment.weekly': 0 }, 'model'],
  'the compartment member, for deaths': [{ 'weights.compartment.following': 0 }, 'deaths'],
  'drawing back a member that has run away': [{ 'weights.furthest': 1e6 }, 'model'],
  'a robust loss': [{ 'tracking.tail': 1000 }, 'model'],
  'the cap on R': [{ 'projection.cap': 1000 }, 'model'],
  'the return of R to 1': [{ 'projection.memoryDays': 1e6 }, 'model'],
  'the drift of fatality': [{ 'mortality.driftWalk': 0 }, 'deaths'],
  'the limit on a rise of deaths': [{ 'mortality.fastestRise': 1000 }, 'deaths'],
  'the trees': [{ 'panel.trees.count': 0 }, 'panel'],
  "a place's own trend": predictors('slope', 'lastInnovation'),
  'the shared growth': predictors('sharedGrowth', 'sharedGrowthLag1', 'sharedGrowthLags2To3'),
  'the shared season': predictors('season', 'seasonNow'),
  'the shared calendar weeks': predictors('calendar', 'calendarNow'),
  "a place's own season": predictors('ownSeason', 'ownSeasonNow', 'ownCalendar'),
  'the level over its means': predictors('aboveOthers', 'aheadOfOthers', 'overLongMean', 'peak'),
  depletion: predictors('depletion', 'depletedRise', 'ownDepletion'),
  'winsorised growth': [{ 'panel.factor.clip': 100 }, 'panel'],
  'the fading of old weeks': [{ 'panel.fitting.halfLife': 1e6 }, 'panel'],
};
