import { fold } from '../../base/text.js';
import { isLikely } from '../../core/future/clinical/overflow.js';
import { INTENSITIES } from '../../core/future/outputs/intensity.js';
import { TRENDS } from '../../core/present/rt/trend.js';
import { isFallback } from '../../core/series/quantile-forecast.js';
import type { OverviewRow } from '../../store/overview.js';
import type { StatusRow } from '../../store/rows.js';
import type { Entry, Topic } from './topics.js';
import { currentTrend, diseaseLabel, entriesOf, topicsOf } from './topics.js';

export const REGIONS_A_PAGE = 200;

/** How a reader has asked to see the regions: the overview's query. */
export interface View {
  q: string;
  /** A disease, or a pathogen's name. */
  virus: string;
  /** The id of a topic. */
  topic: string;
  /** The id of a region, to see all that is followed in its place. */
  place: string;
  trend: string;
  sort: string;
  /** Set to turn the order round. */
  reverse: string;
  page: number;
}

export function viewOf(query: Record<string, string | undefined>): View {
  const [q, virus, topic, place, trend, sort, reverse] = [
    'q',
    'virus',
    'topic',
    'place',
    'trend',
    'sort',
    'reverse',
  ].map((key) => (query[key] ?? '').trim().slice(0, 200));
  return {
    q,
    virus,
    topic,
    place,
    trend,
    sort: Object.hasOwn(ORDERS, sort) ? sort : '',
    reverse,
    page: Math.max(Number.parseInt(query.page ?? '', 10) || 1, 1),
  };
}

export function linkTo(view: View, changes: Partial<View>): string {
  const query = Object.entries({ ...view, page: 1, ...changes }).filter(
    ([key, value]) => value && !(key === 'page' && value === 1),
  );
  return `/?${new URLSearchParams(query.map(([key, value]): [string, string] => [key, String(value)]))}`;
}

/** What is wrong with a region, the worst first. */
const TROUBLES = ['quarantined', 'failed', 'unfitted', 'stale'];
/** The filter for regions with any of those. */
export const BROKEN = 'broken';
/** The filter for places that have no current trend. */
export const NO_TREND = 'none';

function troubleOf(entry: Entry): number {
  const { state, isBehind } = entry;
  if (isBehind) return TROUBLES.indexOf('stale');
  const at = TROUBLES.indexOf(isFallback(entry) && !TROUBLES.slice(0, 2).includes(state) ? 'unfitted' : state);
  return at < 0 ? TROUBLES.length : at;
}

function isBroken(row: Entry): boolean {
  return troubleOf(row) < TROUBLES.length;
}

const largest = (value: number | null): number | null => (value === null ? null : -value);

/** For each column that sorts, a row's key. The lowest comes first, and a row with none last. */
const ORDERS: Record<string, (row: Entry) => number | string | null> = {
  name: ({ name }) => fold(name),
  trend: (row) => (row.trend ? 100 * TRENDS.indexOf(row.trend) - (row.growth_rate ?? 0) : null),
  level: (row) => largest(row.intensity && INTENSITIES.indexOf(row.intensity)),
  outlook: (row) => largest(row.chance_of_rise),
  week: (row) => largest(row.last_value),
  rate: (row) => largest(row.last_rate),
  rt: (row) => largest(row.rt),
  date: (row) => row.dataTo,
  feed: troubleOf,
};

/** Totals, then what is broken, then likely ICU overflows, then today's trends, and then replays. */
function worstFirst(row: Entry): number {
  if (row.isTotal) return -1;
  const overflows = isLikely({ chance: row.icu_overflow_chance ?? 0 }) && row.state === 'ok';
  const group = isBroken(row)
    ? troubleOf(row)
    : TROUBLES.length + (overflows ? 0 : 1 + ['ok', 'replayed', 'empty'].indexOf(row.state));
  return 1000 * group + Number(ORDERS.trend(row) ?? 500);
}

export interface Listing {
  all: readonly Entry[];
  /** The topics of those that have the disease, the place and the search's words. */
  topics: Topic[];
  /** Those of them that have the trend, and this page of those. */
  matching: Entry[];
  shown: Entry[];
}

export function searchText({ name, region }: StatusRow): string {
  return fold(`${name} ${region}`);
}

/** A trend keeps the places that a topic's tally counts under it. */
function hasTrend(row: Entry, trend: string): boolean {
  if (trend === BROKEN) return isBroken(row);
  return !row.isTotal && (currentTrend(row) ?? NO_TREND) === trend;
}

export function listingOf(rows: readonly OverviewRow[], view: View): Listing {
  const { q, virus, topic, place, trend, sort, reverse, page } = view;
  const all = entriesOf(rows);
  const words = q ? fold(q).split(' ') : [];
  const chosen = all.find(({ region }) => region === place);
  const found = all.filter(
    (row) =>
      (!virus || diseaseLabel(row) === virus || row.pathogen === virus) &&
      (!topic || row.topic === topic) &&
      (!place || row.place === chosen?.place) &&
      words.every((word) => searchText(row).includes(word)),
  );
  const sign = reverse ? -1 : 1;
  const matching = found
    .filter((row) => !trend || hasTrend(row, trend))
    .map((row) => ({ row, key: (ORDERS[sort] ?? worstFirst)(row) }))
    .sort((a, b) => {
      if (a.key === b.key) return a.row.region < b.row.region ? -1 : 1;
      return a.key === null || b.key === null
        ? Number(a.key === null) - Number(b.key === null)
        : a.key < b.key
          ? -sign
          : sign;
    })
    .map(({ row }) => row);
  return {
    all,
    topics: topicsOf(found),
    matching,
    shown: matching.slice((page - 1) * REGIONS_A_PAGE, page * REGIONS_A_PAGE),
  };
}
