import { z } from 'zod';
import { date, period, positiveRate, rate, share } from '../../region/fields.js';
import { CLASSES, INTERVENTIONS } from './parameters.js';

/** θ, σ, ρ, the recovery rates and c_D default to section 4.1 of the SINDROME paper. It prints none of the others. */
export const sindromeSettings = {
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
};

/** A table kept in a CSV file. It is read, and its numbers stored, when the region is loaded. */
export const tableFile = z.union([z.string(), z.strictObject({ file: z.string(), column: z.string().optional() })]);

const CLASS_COUNT = `expected a CSV file's path, or a number for each of the ${CLASSES} age classes`;

function byClass(value: z.ZodNumber): z.ZodType<number[], number[] | z.input<typeof tableFile>> {
  return z.array(value, { error: CLASS_COUNT }).length(CLASSES, CLASS_COUNT);
}

const amount = z.number().min(0);
const percentage = amount.max(100);
const matrix: z.ZodType<number[][], number[][] | string> = z
  .array(z.array(amount).length(CLASSES, CLASS_COUNT))
  .length(CLASSES, CLASS_COUNT);

/** Defaults are the published values of Franco et al., as their code uses them. */
export const percolationSettings = {
  model: z.literal('percolation'),
  start: date,
  tables: z.strictObject({
    population: byClass(z.number().min(1)),
    symptomatic: byClass(share),
    hospitalisedPercent: byClass(percentage),
    icuPercent: byClass(percentage),
    /** Only the proportions between classes count. */
    wardFatality: byClass(amount),
    icuFatality: byClass(amount),
    /** A year's deaths, and births by the mother's class, in `referencePopulation`: by default, the population itself. */
    deaths: byClass(amount).optional(),
    births: byClass(amount).optional(),
    referencePopulation: byClass(z.number().positive()).optional(),
    home: matrix,
    work: matrix,
    school: matrix,
    other: matrix,
  }),
  interventions: z
    .array(
      z.strictObject({
        kind: z.enum(INTERVENTIONS),
        from: date,
        to: date.optional(),
        coverage: share.default(1),
        efficacy: share.optional(),
      }),
    )
    .default([]),
  stages: z
    .strictObject({
      /** The weeks that are fitted, by the days on which they end. */
      weeks: period.optional(),
      /** The start dates that are tried. */
      starts: period.optional(),
    })
    .prefault({}),
  parameters: z
    .strictObject({
      infectionChance: share.gt(0).default(0.0461279),
      threshold: share.default(0.516276),
      steepness: amount.default(4.828535),
      admissionScale: amount.max(1).default(0.8),
      incubation: positiveRate.default(1 / 5.8),
      mildRecovery: positiveRate.default(1 / 9),
      waning: rate.max(0.1).default(1 / 36_500),
      presymptomaticInfectiousness: amount.default(0.105),
      hospitalInfectiousness: amount.default(0.1),
      reportedShare: share.gt(0).default(0.95),
      strain: share.lt(1).default(0.65),
      imports: amount.default(0),
      cocoonedAge: z.int().min(0).max(90).multipleOf(5).default(55),
    })
    .prefault({}),
};
