import { z } from 'zod';

const rates = z.array(z.number().min(0)).min(1).max(12);

export const changeThresholds = z
  .strictObject({ stableBelowCount: z.number().min(0), stableBelowRate: rates, largeFromRate: rates })
  .refine(
    ({ stableBelowRate: stable, largeFromRate: large }) =>
      stable.length === large.length && stable.every((rate, i) => rate <= large[i]),
    'expected as many large rates as stable ones, and none below its stable one',
  );

export type ChangeThresholds = z.infer<typeof changeThresholds>;

/** FluSight's for influenza admissions since 2024-25. */
export const ADMISSION_THRESHOLDS: ChangeThresholds = {
  stableBelowCount: 10,
  stableBelowRate: [0.3, 0.5, 0.7, 1],
  largeFromRate: [1.7, 3, 4, 5],
};

export const weeklyLevel = z.number().min(0).max(1e10);

export const outlookSettings = z.strictObject({
  levels: z
    .array(weeklyLevel)
    .max(10)
    .optional()
    .describe('Weekly counts. Each run gives the chance of passing each of them.'),
  change: changeThresholds
    .optional()
    .describe(
      "What counts as a change: `stableBelowCount`, and for each week ahead `stableBelowRate` and `largeFromRate`, per 100,000 people. Admissions have FluSight's by default.",
    ),
  seasonStart: z
    .string()
    .refine((text) => z.iso.date().safeParse(`2001-${text}`).success, 'expected a month and a day, such as 08-01')
    .optional()
    .describe(
      "The month and day on which a season's year begins. By default `08-01`, or `01-01` where most counts come from May to October.",
    ),
});
