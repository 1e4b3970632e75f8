import { z } from 'zod';
import { commonSettings } from '../../region/common.js';
import { byAge, date, dated, period, positiveRate, rate, share } from '../../region/fields.js';

const stages = z
  .strictObject({
    beta: period.optional(),
    k: period.optional(),
    /** The days over which the isolation feed is averaged to give k. */
    isolationIndex: period.optional(),
    /** One window for each step of `protection`. */
    epsilon: z.array(period).optional(),
    /** One window for each step of `contactReduction`. */
    omega: z.array(period).optional(),
    alpha: period.optional(),
    /** Fixes Δ, which is otherwise fitted. */
    delta: z.int().min(-60).max(60).optional(),
    /** Takes α from the share of severe elder cases who die, instead of from the deaths. */
    targetFatality: z.number().positive().max(0.9).optional(),
    /** These keep the region file's values. */
    fixed: z.array(z.enum(['beta', 'k', 'epsilon', 'omega', 'alpha'])).default([]),
  })
  .prefault({});

const interventions = {
  isolation: z.strictObject({ date, share: byAge(share).default([0.5, 0.5]) }).optional(),
  releases: dated(z.strictObject({ date, share: byAge(share) })),
  protection: dated(z.strictObject({ date, factor: z.number().min(0).max(5).default(0.5) })),
  stages,
};

const zero = byAge(rate).default([0, 0]);
const unused = { asymptomaticTesting: zero, prediseasedTesting: zero, treatment: zero };
const demography = { ageing: rate.optional(), seed: z.number().positive().max(1e6).default(1) };

/** Defaults are Table 2 of the São Paulo and Spain paper. */
export const youngElderRegion = z.strictObject({
  ...commonSettings,
  model: z.literal('young-elder'),
  ...interventions,
  contactReduction: dated(z.strictObject({ date, factor: z.number().min(1).default(5) })),
  parameters: z
    .strictObject({
      ...unused,
      ...demography,
      transmission: positiveRate.default(0.78),
      elderSusceptibility: z.number().positive().max(10).default(1.15),
      lifeYears: z.number().min(1).default(78.4),
      elderMortality: rate.default(0.0071),
      youngMortalityRatio: z.number().min(0).max(10).default(0.26),
      incubation: byAge(positiveRate).default([1 / 5.8, 1 / 5.8]),
      asymptomaticShare: byAge(share.lt(1)).default([0.8, 0.8]),
      mildShare: byAge(share.lt(1)).default([0.92, 0.75]),
      staysAsymptomatic: byAge(share).default([0.98, 0.95]),
      mildCirculating: byAge(share).default([0.5, 0.2]),
      asymptomaticRecovery: byAge(positiveRate).default([1 / 12, 1 / 14]),
      onset: byAge(positiveRate).default([1 / 4, 1 / 4]),
      severeRecovery: byAge(positiveRate).default([1 / 12, 1 / 21]),
      mildRecovery: byAge(positiveRate).default([1 / 13, 1 / 16]),
      mildTesting: zero,
      education: zero,
      abandonment: zero,
    })
    .prefault({}),
});

export type YoungElderRegion = z.infer<typeof youngElderRegion>;

/** Defaults are Table 2 of the paper on isolation and release at continuous rates. */
export const isolationReleaseRegion = z.strictObject({
  ...commonSettings,
  model: z.literal('isolation-release'),
  ...interventions,
  isolationRates: dated(z.strictObject({ date, rate: byAge(rate) })),
  releaseRates: dated(z.strictObject({ date, rate: byAge(rate) })),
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
