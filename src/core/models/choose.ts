import type { z } from 'zod';
import type { Region } from '../region/schema.js';
import * as catalog from './catalog.js';
import type { ModelEntry, RegionModel } from './entry.js';

export type CatalogEntry = (typeof catalog)[keyof typeof catalog];

export const MODELS: readonly CatalogEntry[] = Object.values(catalog);

const byName = new Map(MODELS.map((entry) => [entry.schema.shape.model.value, entry]));

export function entryOf(region: Region): ModelEntry<z.ZodType<Region>> {
  return byName.get(region.model) as ModelEntry<z.ZodType<Region>>;
}

/** The model that a region chooses, bound to its settings. */
export function modelOf(region: Region): RegionModel {
  return entryOf(region).bind(region);
}
