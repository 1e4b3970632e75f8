import { z } from 'zod';
import { commonSettings } from '../../settings/common.js';
import { byAge, date, dated, period, positiveRate, rate, share } from '../../settings/fields.js';

const stages = z
  .strictObject({
    beta: period.optional().describe("β's window, `{from, to}`. By default each window ends at the next intervention."),
    k: period.optional().describe("k's window."),
    isolationIndex: period.optional().describe('The days over which the isolation feed is averaged to give k.'),
    epsilon: z.array(period).optional().describe('One window for each step of `protection`.'),
    omega: z.array(period).optional().describe('One window for each step of `contactReduction`.'),
    alpha: period.optional().describe("α's window."),
    delta: z.int().min(-60).max(60).optional().describe("Fixes the first wave's Δ, which is otherwise fitted."),
    targetFatality: z
      .number()
      .positive()
      .max(0.9)
      .optional()
      .describe('Takes α from the share of severe elder cases who die, instead of from the deaths.'),
    fixed: z
      .array(z.enum(['beta', 'k', 'epsilon', 'omega', 'alpha']))
      .default([])
      .describe("The stages that keep the file's values."),
  })
  .prefault({});

const interventions = {
  isolation: z
    .strictObject({ date, share: byAge(share).default([0.5, 0.5]) })
    .optional()
    .describe('`{date, share}`: the pulse whose share k is fitted. It is found, unless another intervention is dated.'),
  releases: dated(z.strictObject({ date, share: byAge(share) })).describe(
    'A list of `{date, share}`: the shares l that are released.',
  ),
  protection: dated(z.strictObject({ date, factor: z.number().min(0).max(5).default(0.5) })).describe(
    'A list of `{date, factor}`: the steps ε. The first is found, unless anything but the pulse is dated.',
  ),
  stages: stages.describe('Windows, and what is not fitted.'),
};

const zero = byAge(rate).default([0, 0]);
const unused = {
  asymptomaticTesting: zero.describe('η'),
  prediseasedTesting: zero.describe('η1'),
  treatment: zero.describe('θ'),
};
const demography = {
  ageing: rate.optional().describe('ϕ'),
  seed: z
    .number()
    .positive()
    .max(1e6)
    .default(1)
    .describe('Multiplies the infections of day 0. It is fitted, unless you write it and `start`.'),
};

/** Defaults are Table 2 of the São Paulo and Spain paper. */
export const youngElderRegion = z.strictObject({
  ...commonSettings,
  model: z.literal('young-elder'),
  ...interventions,
  contactReduction: dated(z.strictObject({ date, factor: z.number().min(1).default(5) })).describe(
    'A list of `{date, factor}`: the steps ω of a lockdown, for `young-elder`.',
  ),
  parameters: z
    .strictObject({
      ...unused,
      ...demography,
      transmission: positiveRate.default(0.78).describe('β'),
      elderSusceptibility: z.number().positive().max(10).default(1.15).describe('ψ'),
      lifeYears: z.number().min(1).default(78.4).describe('1/μ'),
      elderMortality: rate.default(0.0071).describe('α of elders'),
      youngMortalityRatio: z.number().min(0).max(10).default(0.26).describe('Γ'),
      incubation: byAge(positiveRate)
        .default([1 / 5.8, 1 / 5.8])
        .describe('σ'),
      asymptomaticShare: byAge(share.lt(1)).default([0.8, 0.8]).describe('p'),
      mildShare: byAge(share.lt(1)).default([0.92, 0.75]).describe('m'),
      staysAsymptomatic: byAge(share).default([0.98, 0.95]).describe('χ'),
      mildCirculating: byAge(share).default([0.5, 0.2]).describe('z'),
      asymptomaticRecovery: byAge(positiveRate)
        .default([1 / 12, 1 / 14])
        .describe('γ'),
      onset: byAge(positiveRate)
        .default([1 / 4, 1 / 4])
        .describe('γ1'),
      severeRecovery: byAge(positiveRate)
        .default([1 / 12, 1 / 21])
        .describe('γ2'),
      mildRecovery: byAge(positiveRate)
        .default([1 / 13, 1 / 16])
        .describe('γ3'),
      mildTesting: zero.describe('η2'),
      education: zero.describe('ϖ'),
      abandonment: zero.describe('ξ'),
    })
    .prefault({}),
});

export type YoungElderRegion = z.infer<typeof youngElderRegion>;

/** Defaults are Table 2 of the paper on isolation and release at continuous rates. */
export const isolationReleaseRegion = z.strictObject({
  ...commonSettings,
  model: z.literal('isolation-release'),
  ...interventions,
  isolationRates: dated(z.strictObject({ date, rate: byAge(rate) })).describe(
    'A list of `{date, rate}`, for `isolation-release`.',
  ),
  releaseRates: dated(z.strictObject({ date, rate: byAge(rate) })).describe('The same for releases.'),
  parameters: z
    .strictObject({
      ...unused,
      ...demography,
      transmission: positiveRate.default(0.77),
      elderSusceptibility: z.number().positive().max(10).default(1.17),
      lifeYears: z.number().min(1).default(74),
      elderMortality: rate.default(0.009),
      youngMortalityRatio: z.number().min(0).max(10).default(0.1),
      incubation: byAge(positiveRate).default([1 / 6, 1 / 5]),
      asymptomaticShare: byAge(share.lt(1)).default([0.8, 0.75]),
      mildShare: byAge(share.lt(1)).default([0.8, 0.75]),
      asymptomaticRecovery: byAge(positiveRate).default([1 / 10, 1 / 12]),
      onset: byAge(positiveRate).default([1 / 3, 1 / 2]),
      severeRecovery: byAge(positiveRate).default([1 / 10, 1 / 14]),
      relapse: byAge(rate).default([0.005, 0.01]),
      voluntaryIsolation: zero,
    })
    .prefault({}),
});

export type IsolationReleaseRegion = z.infer<typeof isolationReleaseRegion>;

export type TwoAgeRegion = YoungElderRegion | IsolationReleaseRegion;

export function contradictoryInterventions(region: TwoAgeRegion): string | undefined {
  const steps = {
    isolation: region.isolation ? [region.isolation] : [],
    releases: region.releases,
    protection: region.protection,
    contactReduction: 'contactReduction' in region ? region.contactReduction : [],
  };
  for (const [key, [first]] of Object.entries(steps)) {
    if (first && region.start && first.date < region.start)
      return `"${key}" begins before "start". Move one of the two dates.`;
  }
  return steps.contactReduction.length && !region.isolation
    ? '"contactReduction" describes a lockdown. Add its "isolation".'
    : undefined;
}
