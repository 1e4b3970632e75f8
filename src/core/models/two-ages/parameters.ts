import { type Day, type IsoDate, toDay } from '../../../base/dates.js';
import { mean } from '../../../base/numbers.js';
import type { ByAge } from '../../settings/fields.js';
import type { Step } from '../dynamics/model.js';
import type { Values } from '../fit/stage.js';
import type { TwoAgeRegion } from './settings.js';
import type { TwoAgeParameters } from './shared-equations.js';

/** The days over which interventions apply. Those that begin after `until` are off. */
export interface Span {
  start: Day;
  until: Day;
}

/** ε's steps are epsilon, epsilon2, …; ω's are omega1, omega2, … */
export function stepName(symbol: 'epsilon' | 'omega', index: number): string {
  return symbol === 'epsilon' && index === 0 ? symbol : `${symbol}${index + 1}`;
}

export function stepsOf<S extends { date: IsoDate }, T>(
  steps: readonly S[],
  span: Span,
  value: (step: S, index: number) => T,
): Step<T>[] {
  return steps
    .map((step, index) => ({ day: toDay(step.date), value: value(step, index) }))
    .filter(({ day }) => day <= span.until)
    .map((step) => ({ ...step, day: Math.max(step.day - span.start, 0) }));
}

function overall(region: TwoAgeRegion, shares: ByAge): number {
  return shares[0] === shares[1] ? mean(shares) : shares[0] * (1 - region.elderShare) + shares[1] * region.elderShare;
}

/** k is the share of the whole population; the ages keep the proportion that the region gives them. */
function isolatedByAge(region: TwoAgeRegion, shares: ByAge, k: number | undefined): ByAge {
  if (k === undefined) return shares;
  const given = overall(region, shares);
  return given > 0 ? [Math.min((shares[0] * k) / given, 1), Math.min((shares[1] * k) / given, 1)] : [k, k];
}

export function contactSteps(region: TwoAgeRegion): readonly { date: IsoDate; factor: number }[] {
  return 'contactReduction' in region ? region.contactReduction : [];
}

/** The staged parameters as the region file gives them. */
export function givenValues(region: TwoAgeRegion): Values {
  return {
    beta: region.parameters.transmission,
    k: region.isolation ? overall(region, region.isolation.share) : 0,
    ...Object.fromEntries(region.protection.map((step, i) => [stepName('epsilon', i), step.factor])),
    ...Object.fromEntries(contactSteps(region).map((step, i) => [stepName('omega', i), step.factor])),
    alphaElder: region.parameters.elderMortality,
  };
}

export function naturalMortality(region: TwoAgeRegion): number {
  return 1 / (region.parameters.lifeYears * 365);
}

export function twoAgeParameters(region: TwoAgeRegion, values: Values, span: Span): TwoAgeParameters {
  const { parameters: p, population, elderShare, isolation } = region;
  const alpha = values.alphaElder ?? p.elderMortality;
  const mu = naturalMortality(region);
  // Every flow is proportional to the people, so more of them stand for more reports for each case that the model counts.
  const people = population * (values.reportsPerCase ?? 1);
  return {
    population: [people * (1 - elderShare), people * elderShare],
    transmission: values.beta ?? p.transmission,
    elderSusceptibility: p.elderSusceptibility,
    naturalMortality: mu,
    // Equation 20 solved for the ageing rate that keeps the elder share steady.
    ageing: p.ageing ?? (elderShare * mu) / (1 - elderShare),
    incubation: p.incubation,
    asymptomaticShare: p.asymptomaticShare,
    mildShare: p.mildShare,
    asymptomaticRecovery: p.asymptomaticRecovery,
    onset: p.onset,
    severeRecovery: p.severeRecovery,
    mortality: [p.youngMortalityRatio * alpha, alpha],
    asymptomaticTesting: p.asymptomaticTesting,
    prediseasedTesting: p.prediseasedTesting,
    treatment: p.treatment,
    seed: values.seed ?? p.seed,
    isolation:
      stepsOf(isolation ? [isolation] : [], span, (step) => isolatedByAge(region, step.share, values.k))[0] ?? null,
    releases: stepsOf(region.releases, span, (step) => step.share),
    protection: stepsOf(region.protection, span, (step, i) => values[stepName('epsilon', i)] ?? step.factor),
  };
}

/** k, less the releases up to `day`. */
export function isolatedShare(region: TwoAgeRegion, values: Values, day: Day): number {
  if (!region.isolation || toDay(region.isolation.date) > day) return 0;
  let [young, elder] = isolatedByAge(region, region.isolation.share, values.k);
  for (const { share } of region.releases.filter((release) => toDay(release.date) <= day)) {
    young *= 1 - share[0];
    elder *= 1 - share[1];
  }
  return overall(region, [young, elder]);
}
