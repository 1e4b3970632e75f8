import type { z } from 'zod';
import { EpirefitError } from '../../base/errors.js';
import * as catalog from '../models/catalog.js';
import type { ModelEntry, RegionModel } from '../models/fit/region-model.js';
import { naturalHistoryOf } from '../settings/pathogens.js';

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

/** What people call a region's disease, if it says. */
export function diseaseOf(region: Region): string | undefined {
  return region.disease ?? naturalHistoryOf(region)?.name;
}

/** The refusal of what only the compartment model can give. */
export function noPathogen({ name }: Region): EpirefitError {
  return new EpirefitError(
    'settings',
    `This needs the compartment model, and ${name} names no pathogen.`,
    'Set "pathogen" in its file, or give --pathogen, and run it. "epirefit pathogens" lists them.',
  );
}

/** The model that a region chooses, bound to its settings. Without a pathogen it has none, and this throws. */
export function modelOf(region: Region): RegionModel {
  const entry = entryOf(region);
  if (!region.pathogen) throw noPathogen(region);
  return entry.bind(region);
}

/** The stages that a run of a region fits, and whether they are slow. */
export function stagesOf(region: Region): Pick<RegionModel, 'stages' | 'isSlow'> {
  return region.pathogen ? modelOf(region) : { stages: [] };
}
