import { z } from 'zod';
import { date, rate, share } from './fields.js';

export const MAX_PLANS = 20;
export const MAX_PLAN_DAYS = 730;

const when = {
  /** The day the action starts. */
  date: date.optional(),
  /** Or the number of days after the fit's as-of date, for plans that are recomputed daily. */
  inDays: z.int().min(0).max(MAX_PLAN_DAYS).optional(),
};

const age = z.enum(['all', 'young', 'elder']).default('all');

const movement = {
  ...when,
  age,
  /** Moves this share at once. */
  share: share.optional(),
  /** Or moves people at this rate a day, until a later action of the same kind and age sets another. */
  rate: rate.optional(),
};

const doses = z.int('expected a whole number of doses, written without thousands marks').min(0).max(2e10);

export const vaccination = z.strictObject({
  action: z.literal('vaccinate'),
  ...when,
  age: age.describe('Who is vaccinated: `all`, `young`, or `elder` for those aged 60 or more.'),
  dosesPerDay: doses.optional().describe('How many people are vaccinated each day. 0 ends a campaign.'),
  sharePerDay: share.optional().describe('Or the same as a share of all people of that age.'),
  efficacy: share.optional().describe('The share of the vaccinated who become immune. The others gain nothing.'),
  delayDays: z.int().min(0).max(365).default(14).describe('The days from a dose to its protection.'),
  coverage: share
    .optional()
    .describe("The share of each age at which it stops, counting the plan's earlier doses. By default, everyone."),
  stock: doses.optional().describe('The most doses that this action gives.'),
});

const action = z
  .discriminatedUnion('action', [
    z.strictObject({ action: z.literal('isolate'), ...movement }),
    z.strictObject({ action: z.literal('release'), ...movement }),
    z.strictObject({ action: z.literal('protect'), ...when, factor: z.number().min(0).max(5) }),
    z.strictObject({ action: z.literal('test'), ...when, rate: z.number().min(0).max(1) }),
    vaccination
      .refine(
        (one) => (one.dosesPerDay === undefined) !== (one.sharePerDay === undefined),
        'give either "dosesPerDay" or "sharePerDay"',
      )
      .refine(
        (one) => one.efficacy !== undefined || !(one.dosesPerDay || one.sharePerDay),
        'give the vaccine\'s "efficacy", such as 0.9 for 90%',
      ),
  ])
  .refine((one) => (one.date === undefined) !== (one.inDays === undefined), 'give either "date" or "inDays"')
  .refine(
    (one) =>
      (one.action !== 'isolate' && one.action !== 'release') || (one.share === undefined) !== (one.rate === undefined),
    'give either "share" or "rate"',
  );

export const NO_CHANGE = 'no change';

export const plans = z
  .array(z.strictObject({ name: z.string().trim().min(1).max(80), actions: z.array(action).min(1) }))
  .max(MAX_PLANS)
  .refine(
    (all) => new Set([NO_CHANGE, ...all.map((plan) => plan.name)]).size === all.length + 1,
    `plans need different names, none of them "${NO_CHANGE}"`,
  );

export const scenarioSettings = z.strictObject({
  days: z.int().min(7).max(MAX_PLAN_DAYS).default(120).describe('How many days to look ahead.'),
  isolatedNow: share
    .max(0.95)
    .optional()
    .describe(
      "The share of susceptible people in isolation today. By default, the isolation feed's last two weeks, or else k within 90 days of a dated change.",
    ),
  isolatedBaseline: share
    .max(0.9)
    .optional()
    .describe("The share that a full release leaves. By default, the isolation feed's lowest week, or else none."),
  plans: plans.default([]).describe('A list of `{name, actions}`.'),
});

export type Action = z.infer<typeof action>;
export type Plan = z.infer<typeof plans>[number];
export type ScenarioSettings = z.infer<typeof scenarioSettings>;
