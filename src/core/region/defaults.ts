import { bedDefaults } from '../settings/common.js';
import { type NaturalHistory, naturalHistoryOf } from '../settings/pathogens.js';
import type { Region } from './region.js';
import { entryOf } from './region.js';

// Some defaults depend on the pathogen. A region records in `defaults` which of those it was given, and at what values,
// so that they follow a change of pathogen while a value that a person wrote or edited never does.

type Defaults = NonNullable<Region['defaults']>;
type Sections = Record<string, Record<string, unknown> | undefined>;

const SECTIONS = ['beds', 'parameters'] as const;

function defaultsFor(region: Region, history: NaturalHistory): Defaults {
  return { beds: bedDefaults(history), parameters: entryOf(region).parameterDefaults?.(history) ?? {} };
}

/** What the schema fills in, whatever the pathogen. */
function schemaDefaults(region: Region): Defaults {
  return defaultsFor(region, naturalHistoryOf({}));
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
    defaultsFor(region, naturalHistoryOf(region)),
    (section, key) => String(valueIn(region, section, key)) === String(recorded[section]?.[key]),
  );
  const filled = SECTIONS.filter((section) => section in region).map((section) => [
    section,
    { ...(region as object as Sections)[section], ...defaults[section] },
  ]);
  return { ...rest, ...Object.fromEntries(filled), defaults };
}

/** Records the defaults that the schema has just added to `given`. */
export function withDefaultsRecorded(region: Region, given: object): Region {
  if (!region.defaults && isSpelledOut(given, region)) return region;
  const added = pick(schemaDefaults(region), (section, key) => valueIn(given, section, key) === undefined);
  const defaults = SECTIONS.map((section) => [section, { ...region.defaults?.[section], ...added[section] }]);
  return { ...region, defaults: Object.fromEntries(defaults) };
}
