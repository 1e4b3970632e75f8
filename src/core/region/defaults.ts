import { type NaturalHistory, naturalHistoryOf, PAPERS_HISTORY } from '../settings/pathogens.js';
import type { Region } from './region.js';
import { entryOf } from './region.js';

// Some defaults depend on the pathogen. A region records in `defaults` which of those it was given, and at what values,
// so that they follow a change of pathogen while a value that a person wrote or edited never does.

type Defaults = NonNullable<Region['defaults']>;
type Sections = Record<string, Record<string, unknown> | undefined>;

const SECTIONS = ['beds', 'parameters'] as const;

function defaultsFor(region: Region, history: NaturalHistory): Defaults {
  return { beds: {}, parameters: entryOf(region).parameterDefaults?.(history) ?? {} };
}

/** What the schema fills in, whatever the pathogen. */
function schemaDefaults(region: Region): Defaults {
  return defaultsFor(region, PAPERS_HISTORY);
}

function pick(values: Defaults, keep: (section: keyof Defaults, key: string) => boolean): Defaults {
  return Object.fromEntries(
    SECTIONS.map((section) => [
      section,
      Object.fromEntries(Object.entries(values[section] ?? {}).filter(([key]) => keep(section, key))),
    ]),
  );
}

function valueIn(region: object, section: string, key: string): unknown {
  return (region as Sections)[section]?.[key];
}

/**
 * Whether a definition spells out every key that has a default, as those that 0.2.0 stored or printed do. They have no
 * record, and in them COVID-19's values stand for the pathogen's.
 */
function isSpelledOut(given: object, region: Region): boolean {
  return [...SECTIONS, 'scenarios'].every((section) =>
    Object.keys((region as object as Sections)[section] ?? {}).every(
      (key) => valueIn(given, section, key) !== undefined,
    ),
  );
}

/** A region with its pathogen's values wherever it still has the defaults that it records. */
export function withPathogenDefaults(region: Region): Region {
  const { defaults: recorded = schemaDefaults(region), ...rest } = region;
  const defaults = pick(
    defaultsFor(region, naturalHistoryOf(region) ?? PAPERS_HISTORY),
    (section, key) => String(valueIn(region, section, key)) === String(recorded[section]?.[key]),
  );
  const filled = SECTIONS.filter((section) => section in region).map((section) => [
    section,
    { ...(region as object as Sections)[section], ...defaults[section] },
  ]);
  return { ...rest, ...Object.fromEntries(filled), defaults };
}

/** What 0.1.0 and 0.2.0 filled in under `beds`. */
const FILLED_BEDS = { hospitalFatality: 0.25, icuShare: 0.35, wardDays: 8.3, icuDays: 14.7 };

/** The shares and stays that a release filled in, if epirefit wrote this definition. */
function filledBeds(given: object, region: Region): Record<string, unknown> | undefined {
  if ('defaults' in given && given.defaults) return (given.defaults as Defaults).beds ?? {};
  const hasAll = Object.keys(FILLED_BEDS).every((key) => valueIn(given, 'beds', key) !== undefined);
  return hasAll && isSpelledOut(given, region) ? FILLED_BEDS : undefined;
}

/** What `region show` printed and users saved may hold shares and stays that were never theirs. */
function withOwnBeds(region: Region, given: object): Region {
  const filled = filledBeds(given, region) ?? {};
  const own = Object.entries(region.beds).filter(([key, value]) => value !== undefined && value !== filled[key]);
  return { ...region, beds: Object.fromEntries(own) };
}

/** Whether a key of `beds` was accepted when the definition was stored. `--set` enters each key that it changes in the record. */
export function wasAccepted(given: object, region: Region, key: string): boolean {
  const filled = filledBeds(given, region);
  return filled !== undefined && !(key in filled);
}

/** Records the defaults that the schema has just added to `given`. */
export function withDefaultsRecorded(parsed: Region, given: object): Region {
  const region = withOwnBeds(parsed, given);
  if (!region.defaults && isSpelledOut(given, region)) return region;
  const added = pick(schemaDefaults(region), (section, key) => valueIn(given, section, key) === undefined);
  const defaults = SECTIONS.map((section) => [section, { ...region.defaults?.[section], ...added[section] }]);
  return { ...region, defaults: Object.fromEntries(defaults) };
}
