import { z } from 'zod';
import { EpirefitError } from '../../base/errors.js';
import { slug } from '../../base/text.js';
import { validate } from '../settings/validate.js';
import { withDefaultsRecorded, withPathogenDefaults } from './defaults.js';
import type { Region } from './region.js';
import { type CatalogEntry, entryOf, MODELS } from './region.js';

type ModelSchema = CatalogEntry['schema'];

const region = z.discriminatedUnion('model', MODELS.map(({ schema }) => schema) as [ModelSchema, ...ModelSchema[]]);

type Loose = 'id' | 'model' | 'population';
type Loosen<T> = T extends unknown ? Omit<T, Loose> & Partial<Pick<T, Extract<keyof T, Loose>>> : never;

/** What a region file holds. A name, a population and a feed are enough. */
export type RegionDefinition = Loosen<z.input<typeof region>>;

/** Validates a definition and fills in the defaults. `where` names its origin in errors. */
export function parseRegion(definition: unknown, where = 'Region'): Region {
  const given = typeof definition === 'object' && definition && !Array.isArray(definition) ? definition : undefined;
  const name = given && 'name' in given && typeof given.name === 'string' ? given.name : 'unnamed';
  const checked = validate(region, given ? { id: slug(name), model: 'young-elder', ...given } : definition, where);
  const contradiction = entryOf(checked).contradiction?.(checked);
  if (contradiction) throw new EpirefitError('settings', `${where}: ${contradiction}`);
  const { feed, hospitalFeed, ...rest } = checked;
  // A region's only feed is its main one, without which it cannot run.
  const fed: Region = feed || !hospitalFeed ? checked : { ...rest, feed: { series: 'admissions', ...hospitalFeed } };
  return withPathogenDefaults(withDefaultsRecorded(fed, given ?? {}));
}
