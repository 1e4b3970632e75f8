import { z } from 'zod';
import { commonSettings } from '../../settings/common.js';
import { period, positiveRate, rate, share } from '../../settings/fields.js';

/** θ, σ, ρ, the recovery rates and c_D default to section 4.1 of the SINDROME paper. It prints none of the others. */
export const sindromeRegion = z.strictObject({
  ...commonSettings,
  model: z.literal('sindrome'),
  stages: z.strictObject({ sindrome: period.optional() }).prefault({}),
  parameters: z
    .strictObject({
      transmission: positiveRate.default(0.5),
      asymptomaticInfectiousness: share.default(8 / 19),
      isolationRate: rate.default(0.01),
      releaseRate: rate.default(0.005),
      leakage: rate.default(1e-5),
      incubation: positiveRate.default(1 / 5.1),
      symptomaticShare: share.gt(0).lt(1).default(0.575),
      asymptomaticDiagnosis: rate.default(0.01),
      symptomaticDiagnosis: positiveRate.default(0.1),
      asymptomaticRecovery: positiveRate.default(1 / 14),
      symptomaticRecovery: positiveRate.default(1 / 22),
      diagnosedRecovery: positiveRate.default(1 / 22),
      diagnosedMortality: rate.default(0.002),
      undiagnosedMortalityRatio: z.number().min(0).max(10).default(1.4),
      exposed: z.number().min(0).default(10),
      diagnosed: z.number().min(0).default(1),
    })
    .prefault({}),
});

export type SindromeRegion = z.infer<typeof sindromeRegion>;
