import { z } from 'zod';
import { feed } from './feed-schema.js';
import { country, date, datesOrPeriods, share, timeZone } from './fields.js';
import { naturalHistoryOf, pathogen } from './pathogens.js';
import { scenarioSettings } from './plan-schema.js';
import { FEED_KEYS, type FeedKey } from './roles.js';

export const bedSettings = z.strictObject({
  wardCapacity: z.number().positive().optional(),
  icuCapacity: z.number().positive().optional(),
  /** Admissions per reported case. By default it is estimated from the deaths. */
  admittedShare: share.optional(),
  /** Deaths per admission. */
  hospitalFatality: share.positive().default(0.25),
  /** The share of admissions that need an ICU bed. */
  icuShare: share.default(0.35),
  wardDays: z.number().min(1).max(60).default(8.3),
  icuDays: z.number().min(1).max(60).default(14.7),
});

export type BedSettings = z.infer<typeof bedSettings>;

/** The keys that every region has, whatever its model. */
export const commonSettings = {
  id: z
    .string()
    .max(100)
    .regex(/^[\p{Ll}\p{Lo}\p{N}][\p{Ll}\p{Lo}\p{N}_-]*$/u, 'expected lower-case letters, digits, "-" and "_"'),
  name: z
    .string()
    .trim()
    .min(1)
    .max(200)
    .regex(/^\P{Cc}*$/u, 'expected one line of text'),
  population: z.number().min(100, 'expected at least 100 people, written without thousands marks').max(2e10),
  elderShare: share.gt(0).lt(1).default(0.15),
  timeZone: timeZone.default('UTC'),
  /** The region's name or code in feeds that hold several places. */
  place: z.coerce.string().optional(),
  /** What a forecast hub calls it, where that is neither its place nor its name. */
  code: z.string().trim().min(1).max(100).optional(),
  ...(Object.fromEntries(FEED_KEYS.map((key) => [key, feed.optional()])) as Record<
    FeedKey,
    z.ZodOptional<typeof feed>
  >),
  /** Dates, or ranges of dates, whose counts no fit may use. */
  exclude: datesOrPeriods.default([]),
  /** Day 0 of the model. By default, the day of the first case. */
  start: date.optional(),
  pathogen: pathogen.optional(),
  /** The mean time from one infection to those it causes, which turns growth into Rt. By default, the pathogen's. */
  generationDays: z.number().min(1).max(30).optional(),
  /** Whose public holidays disturb the reports. */
  country: country.optional(),
  /** Local holidays, beside the country's. */
  holidays: datesOrPeriods.optional(),
  beds: bedSettings.prefault({}),
  scenarios: scenarioSettings.prefault({}),
};

/** A region's beds, with its pathogen's shares and stays in place of those that it has left at the defaults. */
export function bedsOf(region: Parameters<typeof naturalHistoryOf>[0] & { beds: BedSettings }): BedSettings {
  const [own, defaults]: Record<string, unknown>[] = [region.beds, bedSettings.parse({})];
  const left = Object.entries(naturalHistoryOf(region).beds ?? {}).filter(([key]) => own[key] === defaults[key]);
  return { ...region.beds, ...Object.fromEntries(left) };
}
