import { EpirefitError } from '../../base/errors.js';
import { listed, quote } from '../../base/text.js';
import { youngElder } from '../models/catalog.js';
import { commonSettings } from '../settings/common.js';
import type { Region } from './region.js';

// Some keys mean nothing without a pathogen, since only Rt and the compartment model read them.

/** Those among the keys that every model has. */
const COMMON: readonly string[] = [
  'elderShare',
  'isolationFeed',
  'start',
  'generationDays',
  'beds',
  'scenarios',
  'defaults',
];

/** Epirefit fills these in by itself: from a feed or a table of populations, and as its record of the other defaults. */
const FILLED: readonly string[] = ['elderShare', 'defaults'];

const DEFAULTS: Record<string, unknown> = youngElder.schema.parse({
  id: 'any',
  name: 'any',
  population: 0,
  model: 'young-elder',
});

function isModelKey(key: string): boolean {
  return COMMON.includes(key) || !(key in commonSettings);
}

/**
 * Refuses such keys in a region that names no pathogen. A definition that epirefit wrote has `defaults` and spells out
 * every key, so in that only a changed value counts.
 */
export function refuseModelKeys(region: Region, given: Record<string, unknown>, where: string): void {
  if (region.pathogen) return;
  const isSet = ([key, value]: [string, unknown]): boolean =>
    given.defaults
      ? !FILLED.includes(key) && JSON.stringify(value) !== JSON.stringify(DEFAULTS[key])
      : key !== 'defaults' && given[key] !== undefined;
  const keys = Object.entries(region).flatMap((entry) => (isModelKey(entry[0]) && isSet(entry) ? entry[0] : []));
  if (keys.length)
    throw new EpirefitError(
      'settings',
      `${where}: ${listed(keys.map((key) => quote(key)))} ${keys.length > 1 ? 'need' : 'needs'} a pathogen, and none is named.`,
      'Add the line "pathogen: covid-19", or give --pathogen covid-19. "epirefit pathogens" lists the others.',
    );
}

/** A region as its file would have it: without a pathogen, less the defaults that nothing reads. */
export function withKeysInUse(region: Region): object {
  return region.pathogen ? region : Object.fromEntries(Object.entries(region).filter(([key]) => !isModelKey(key)));
}
