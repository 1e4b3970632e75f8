import { dirname } from 'node:path';
import { EpirefitError } from '../../base/errors.js';
import { quote, suggest } from '../../base/text.js';
import type { Region } from '../../core/region/region.js';
import type { RegionDefinition } from '../../core/region/schema.js';
import { FEEDS, type FeedRole, ROLES } from '../../core/series/roles.js';
import type { ReadOptions } from '../../core/settings/feed-schema.js';
import { withTablesRead } from './age-tables.js';
import {
  type Draft,
  feedDraft,
  looksLikeFile,
  presetNames,
  presetPath,
  readSettings,
  withAbsolutePaths,
} from './files.js';
import { singleDraft } from './groups.js';
import { completeRegion } from './load.js';
import { withPathogenRead } from './pathogen-files.js';

/**
 * Settings from the command line, which win over a region's own. A source for `data` replaces all of the region's
 * feeds, so that nothing but what is given is read.
 */
export interface Overrides extends Partial<Record<FeedRole, string>> {
  /** For the essential feeds. */
  reading?: ReadOptions;
  settings?: Draft;
}

export function overridden(draft: Draft, { reading = {}, settings = {}, ...sources }: Overrides): Draft {
  const changed: Draft = { ...draft, ...settings };
  for (const role of ROLES) {
    const { key, essential } = FEEDS[role];
    const source = sources[role];
    if (!source && (sources.data || !draft[key])) {
      delete changed[key];
      continue;
    }
    const feed = { ...feedDraft(draft[key]), ...(essential ? reading : {}) } as Draft;
    // Credentials and earlier releases belong to the old address only.
    if (source && source !== feed.source) Object.assign(feed, { source, headers: undefined, snapshots: undefined });
    if (settings.place !== undefined && essential) feed.place = undefined;
    changed[key] = feed;
  }
  return withAbsolutePaths(changed, process.cwd());
}

/** Frees a draft of the folder that its paths are relative to. */
export async function anchored(draft: Draft, base: string): Promise<Draft> {
  return withTablesRead(await withPathogenRead(withAbsolutePaths(draft, base), base), base);
}

/** A file's or preset's draft; undefined if the reference is neither. */
export async function draftOf(reference: string): Promise<Draft | undefined> {
  const path = looksLikeFile(reference) ? reference : presetPath(reference);
  return path === undefined ? undefined : anchored(await readSettings(path), dirname(path));
}

export function unknownRegion(reference: string, stored: readonly string[] = []): EpirefitError {
  const presets = presetNames();
  return new EpirefitError(
    'not-found',
    `${quote(reference)} is not a preset, a region file or a stored region.`,
    `${suggest(reference, [...presets, ...stored])}The presets are ${presets.join(', ')}.`,
  );
}

/** A validated region from a definition, a file's path or a preset's name. */
export async function resolveRegion(region: RegionDefinition | string): Promise<Region> {
  if (typeof region !== 'string') return completeRegion(await anchored({ ...region }, process.cwd()));
  const draft = await draftOf(region);
  if (!draft) throw unknownRegion(region);
  return completeRegion(await singleDraft(draft, region), region);
}
