import { z } from 'zod';
import { EpirefitError } from '../../base/errors.js';
import { slug } from '../../base/text.js';
import { FEED_KEYS } from '../series/roles.js';
import { validate } from '../settings/validate.js';
import { withDefaultsRecorded, withPathogenDefaults } from './defaults.js';
import { refuseModelKeys } from './model-keys.js';
import type { Region } from './region.js';
import { type CatalogEntry, entryOf, MODELS } from './region.js';
import { conflictOfSignals } from './signals.js';

type ModelSchema = CatalogEntry['schema'];

const region = z.discriminatedUnion('model', MODELS.map(({ schema }) => schema) as [ModelSchema, ...ModelSchema[]]);

type Loose = 'id' | 'model' | 'population';
type Loosen<T> = T extends unknown ? Omit<T, Loose> & Partial<Pick<T, Extract<keyof T, Loose>>> : never;

/** What a region file holds. A name and a feed are enough. */
export type RegionDefinition = Loosen<z.input<typeof region>>;

/** Whether a definition, which may be of any shape yet, reads a feed that holds no counts. */
export function hasUnit({ feed }: { feed?: unknown }): boolean {
  return (
    typeof feed === 'object' && feed !== null && 'unit' in feed && feed.unit !== undefined && feed.unit !== 'count'
  );
}

/** Whether a definition needs a population: the compartment model does, which takes a pathogen and counts. */
export function needsPopulation(given: { feed?: unknown; pathogen?: unknown }): boolean {
  return given.pathogen !== undefined && !hasUnit(given);
}

function conflictOfPopulation(checked: Region): string | undefined {
  if (checked.population) return undefined;
  if (needsPopulation(checked))
    return '"population" is missing, and a pathogen needs it. Set it, or give --population.';
  return checked.outlook?.change && !hasUnit(checked)
    ? '"outlook.change" is per 100,000 people, so it needs "population".'
    : undefined;
}

function conflictOfUnit(checked: Region): string | undefined {
  const others = FEED_KEYS.filter((key) => key !== 'feed' && checked[key]);
  const misplaced = others.find((key) => hasUnit({ feed: checked[key] }));
  if (misplaced)
    return `"${misplaced}" has a unit, which only "feed" may have. Make it the feed of a region of its own.`;
  return hasUnit(checked) && others.length
    ? `"${others[0]}" needs a feed of counts beside it, and "feed" has a unit. Put it in another region.`
    : undefined;
}

/** Validates a definition and fills in the defaults. `where` names its origin in errors. */
export function parseRegion(definition: unknown, where = 'Region'): Region {
  const given = typeof definition === 'object' && definition && !Array.isArray(definition) ? definition : undefined;
  const name = given && 'name' in given && typeof given.name === 'string' ? given.name : 'unnamed';
  // A population of 0 stands for none.
  const population = (given && 'population' in given ? given.population : undefined) ?? 0;
  const checked = validate(
    region,
    given ? { id: slug(name), model: 'young-elder', ...given, population } : definition,
    where,
  );
  const conflict = conflictOfUnit(checked) ?? conflictOfPopulation(checked);
  if (conflict) throw new EpirefitError('settings', `${where}: ${conflict}`);
  const contradiction = entryOf(checked).contradiction?.(checked);
  if (contradiction) throw new EpirefitError('settings', `${where}: ${contradiction}`);
  const { feed, hospitalFeed, ...rest } = checked;
  // A region's only feed is its main one, without which it cannot run.
  const fed: Region = feed || !hospitalFeed ? checked : { ...rest, feed: { series: 'admissions', ...hospitalFeed } };
  const stray = conflictOfSignals(fed);
  if (stray) throw new EpirefitError('settings', `${where}: ${stray}`);
  const complete = withPathogenDefaults(withDefaultsRecorded(fed, given ?? {}));
  refuseModelKeys(complete, { ...given }, where);
  return complete;
}
