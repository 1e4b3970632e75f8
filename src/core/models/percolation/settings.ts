import { z } from 'zod';
import { commonSettings } from '../../settings/common.js';
import { date, period, positiveRate, rate, share } from '../../settings/fields.js';
import { CLASSES, INTERVENTIONS } from './parameters.js';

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
export const percolationRegion = z.strictObject({
  ...commonSettings,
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
});

export type PercolationRegion = z.infer<typeof percolationRegion>;
