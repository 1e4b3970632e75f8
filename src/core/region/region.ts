import type { z } from 'zod';
import { EpirefitError } from '../../base/errors.js';
import * as catalog from '../models/catalog.js';
import type { ModelEntry, RegionModel } from '../models/fit/region-model.js';

export type CatalogEntry = (typeof catalog)[keyof typeof catalog];

/** A region with every default filled in. */
export type Region = z.output<CatalogEntry['schema']>;

export const MODELS: readonly CatalogEntry[] = Object.values(catalog);

const byName = new Map(MODELS.map((entry) => [entry.schema.shape.model.value, entry]));

export function entryOf(region: Region): ModelEntry<z.ZodType<Region>> {
  const entry = byName.get(region.model);
  if (!entry)
    throw new EpirefitError('settings', 'That is not a loaded region.', 'Pass it through "await loadRegion(…)" first.');
  return entry as ModelEntry<z.ZodType<Region>>;
}

/** The model that a region chooses, bound to its settings. */
export function modelOf(region: Region): RegionModel {
  return entryOf(region).bind(region);
}
