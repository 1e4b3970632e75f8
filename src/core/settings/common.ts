import { z } from 'zod';
import { FEEDS, type FeedKey } from '../series/roles.js';
import { exclusions, replacements } from './edit-schema.js';
import { feed } from './feed-schema.js';
import { country, date, datesOrPeriods, share, timeZone } from './fields.js';
import { outlookSettings } from './outlook-schema.js';
import { pathogen } from './pathogens.js';
import { scenarioSettings } from './plan-schema.js';
import { signals } from './signal-schema.js';

export const bedSettings = z.strictObject({
  wardCapacity: z
    .number()
    .positive()
    .optional()
    .describe('Ward beds. With it, a run has the chance and likely date of overflow.'),
  icuCapacity: z.number().positive().optional().describe('The same for intensive care.'),
  admittedShare: share.optional().describe('Admissions per reported case, where admissions are not counted.'),
  hospitalFatality: share
    .positive()
    .optional()
    .describe('Deaths per admission. Without `admittedShare`, it infers the admissions from the deaths.'),
  icuShare: share.optional().describe('The share of admissions that need an ICU bed.'),
  wardDays: z.number().min(1).max(60).optional().describe('The mean stay on a ward.'),
  icuDays: z.number().min(1).max(60).optional().describe('The mean stay in intensive care.'),
});

export type BedSettings = z.infer<typeof bedSettings>;

export const TOO_FEW_PEOPLE = 'expected at least 100 people, written without thousands marks';

/** The keys that every region has, whatever its model. */
export const commonSettings = {
  id: z
    .string()
    .max(100)
    .regex(/^[\p{Ll}\p{Lo}\p{N}][\p{Ll}\p{Lo}\p{N}_-]*$/u, 'expected lower-case letters, digits, "-" and "_"')
    .describe('What commands and views call it. By default it is made from the name.'),
  name: z
    .string()
    .trim()
    .min(1)
    .max(200)
    .regex(/^\P{Cc}*$/u, 'expected one line of text')
    .describe('What people call it.'),
  disease: z
    .string()
    .trim()
    .min(1)
    .max(50)
    .regex(/^\P{Cc}*$/u, 'expected one line of text')
    .optional()
    .describe("What people call the disease. It changes no result. By default, the pathogen's name."),
  population: z
    .number()
    .max(2e10)
    .refine((people) => people === 0 || people >= 100, TOO_FEW_PEOPLE)
    .describe('People. It may be left to a feed that has it. Only a region with a `pathogen` and counts needs one.'),
  elderShare: share
    .gt(0)
    .lt(1)
    .default(0.15)
    .describe('The share aged 60 or more. It may be left to a feed that gives the population.'),
  timeZone: timeZone.default('UTC').describe('An IANA name. It decides "today", and when a schedule fires.'),
  place: z.coerce
    .string()
    .optional()
    .describe(
      "Its name or code in a feed of several places. By default its name, or else the feed's total; a near miss is refused.",
    ),
  code: z
    .string()
    .trim()
    .min(1)
    .max(100)
    .optional()
    .describe('What a forecast hub calls it, where that is neither its place nor its name.'),
  hubTarget: z
    .string()
    .min(1)
    .max(200)
    .optional()
    .describe("The hub's target that it answers, where its pathogen, its disease or its feed's `where` does not say."),
  ...(Object.fromEntries(
    Object.values(FEEDS).map(({ key, holds }) => [
      key,
      feed.optional().describe(`${holds}: a path, a URL or a feed's settings.`),
    ]),
  ) as Record<FeedKey, z.ZodOptional<typeof feed>>),
  signals: signals
    .optional()
    .describe(
      "[Other series](signals.md) that the forecast may learn from, by name: each a path, a URL or a feed's settings.",
    ),
  exclude: exclusions
    .default([])
    .describe(
      '[Counts to leave out](cleaning.md#your-own-corrections): dates, `{date}` or `{from, to}`, with any `series` and `reason`.',
    ),
  replace: replacements
    .optional()
    .describe('Counts to use in place of the reported ones: `{date, value}`, with any `series` and `reason`.'),
  reportedUntil: date
    .optional()
    .describe(
      'The last day to which you know that reporting went on. After [an abrupt stop](outbreaks.md#when-the-cases-stop-abruptly), only this makes silence count as zeros.',
    ),
  start: date.optional().describe('Day 0 of the model. By default it is found; for `sindrome`, the first case.'),
  pathogen: pathogen
    .optional()
    .describe(
      "A name from the library, a pathogen file's path, or the keys of one. [Without one](pathogens.md#without-a-pathogen) there is no Rt and no model.",
    ),
  generationDays: z
    .number()
    .min(1)
    .max(30)
    .optional()
    .describe(
      "The mean time from one infection to those it causes, which turns growth into Rt. By default, the pathogen's.",
    ),
  country: country.optional().describe('Whose public holidays disturb the reports, as `DE` or `DE-BY`.'),
  holidays: datesOrPeriods.optional().describe("Local holidays beside the country's: dates, or `{from, to}`."),
  beds: bedSettings
    .prefault({})
    .describe('Capacities, and the shares and stays of [beds that are not counted](your-feed.md#beds).'),
  outlook: outlookSettings.optional().describe('Levels to watch, what counts as a change, and when a season begins.'),
  scenarios: scenarioSettings.prefault({}).describe('Plans that every run recomputes and stores.'),
  defaults: z
    .partialRecord(z.enum(['beds', 'parameters']), z.record(z.string(), z.unknown()).optional())
    .optional()
    .describe(
      'Written by epirefit: the `parameters` that it filled in. Those follow the pathogen until you change them.',
    ),
};
