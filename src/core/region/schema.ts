import { z } from 'zod';
import { EpirefitError } from '../../base/errors.js';
import { slug } from '../../base/text.js';
import { percolationSettings, sindromeSettings } from '../models/percolation/settings.js';
import { isolationReleaseSettings, youngElderSettings } from '../models/two-ages/settings.js';
import { feed } from './feed-schema.js';
import { date, period, share, timeZone } from './fields.js';
import { scenarioSettings } from './plan-schema.js';
import { validate } from './validate.js';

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

const common = {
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
  feed: feed.optional(),
  deathFeed: feed.optional(),
  isolationFeed: feed.optional(),
  /** Dates, or ranges of dates, whose counts no fit may use. */
  exclude: z.array(z.union([date, period], { error: 'expected a date written YYYY-MM-DD, or {from, to}' })).default([]),
  /** Day 0 of the model. By default, the day of the first case. */
  start: date.optional(),
  beds: bedSettings.prefault({}),
  scenarios: scenarioSettings.prefault({}),
};

const region = z.discriminatedUnion('model', [
  z.strictObject({ ...common, ...youngElderSettings }),
  z.strictObject({ ...common, ...isolationReleaseSettings }),
  z.strictObject({ ...common, ...sindromeSettings }),
  z.strictObject({ ...common, ...percolationSettings }),
]);

/** A region with every default filled in. */
export type Region = z.infer<typeof region>;
export type RegionOf<M extends Region['model']> = Extract<Region, { model: M }>;
export type BedSettings = z.infer<typeof bedSettings>;

type Loose = 'id' | 'model' | 'population';
type Loosen<T> = T extends unknown ? Omit<T, Loose> & Partial<Pick<T, Extract<keyof T, Loose>>> : never;

/** What a region file holds. A name, a population and a feed are enough. */
export type RegionDefinition = Loosen<z.input<typeof region>>;

function checkInterventions(checked: Region, where: string): void {
  if (!('releases' in checked)) return;
  const steps = {
    isolation: checked.isolation ? [checked.isolation] : [],
    releases: checked.releases,
    protection: checked.protection,
    contactReduction: 'contactReduction' in checked ? checked.contactReduction : [],
  };
  for (const [key, [first]] of Object.entries(steps)) {
    if (first && checked.start && first.date < checked.start) {
      throw new EpirefitError('settings', `${where}: "${key}" begins before "start".`, 'Move one of the two dates.');
    }
  }
  if (steps.contactReduction.length && !checked.isolation) {
    throw new EpirefitError('settings', `${where}: "contactReduction" describes a lockdown.`, 'Add its "isolation".');
  }
}

/** Validates a definition and fills in the defaults. `where` names its origin in errors. */
export function parseRegion(definition: unknown, where = 'Region'): Region {
  const given = typeof definition === 'object' && definition && !Array.isArray(definition) ? definition : undefined;
  const name = given && 'name' in given && typeof given.name === 'string' ? given.name : 'unnamed';
  const checked = validate(region, given ? { id: slug(name), model: 'young-elder', ...given } : definition, where);
  checkInterventions(checked, where);
  return checked;
}
