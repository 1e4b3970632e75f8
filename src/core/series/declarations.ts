import type { FeedRole } from './roles.js';

/**
 * - `flow`: events, counted over a span of days. It is cleaned, and forecast and scored by the week or the month.
 * - `stock`: people in some state on a day. Places add up, but days do not.
 * - `share`: a proportion on a day, from 0 to 1. Nothing adds up.
 */
export type SeriesKind = 'flow' | 'stock' | 'share';

export interface SeriesDeclaration {
  kind: SeriesKind;
  /** What headers call it, as a pattern of words in lower case without accents. */
  words: string;
  /** What else a target or a file's name may call it, though in a header that could mean something else. */
  mention?: string;
  /** The role of the feed that supplies it. A region without that feed has it read from its main one. */
  feed: FeedRole;
  /** For a flow, the forecast hubs' name for one event. */
  hubName?: string;
}

/** Every series. Reading, cleaning, storing, scoring and drawing follow from this table. */
export const DECLARED = {
  cases: {
    kind: 'flow',
    words: 'cases?|confirmed|positives?|infections|casos?|confirmados|positivos|contagios',
    feed: 'data',
    hubName: 'case',
  },
  deaths: {
    kind: 'flow',
    words:
      'deaths?|died|fatalities|obitos?|mortes|mortos|muertes|muertos|fallecidos|fallecimientos|defunciones|decesos',
    feed: 'deaths',
    hubName: 'death',
  },
  isolation: { kind: 'share', words: 'isolation|isolamento|aislamiento', feed: 'isolation' },
  admissions: {
    kind: 'flow',
    words: '(?:hospital)?admissions?|hospitali[sz]ations|internacoes|hospitalizaciones',
    mention: 'hosp',
    feed: 'hospital',
    hubName: 'hosp',
  },
  ward: { kind: 'stock', words: 'ward(?:patients|occupancy)?', feed: 'hospital' },
  icu: { kind: 'stock', words: '(?:in)?icu(?:patients|occupancy)?', feed: 'hospital' },
  // What a feed with a unit holds in place of all these. No header names either by itself.
  levels: { kind: 'flow', words: '(?!)', feed: 'data', hubName: 'level' },
  denominator: { kind: 'stock', words: '(?!)', feed: 'data' },
} as const satisfies Record<string, SeriesDeclaration>;
