import { type IsoDate, toDay } from '../../base/dates.js';
import { groupBy } from '../../base/groups.js';
import { lowest, sum } from '../../base/numbers.js';
import { slug, whole } from '../../base/text.js';
import type { Trend } from '../../core/present/rt/trend.js';
import { measureOf } from '../../core/series/units.js';
import { pathogenLabel } from '../../core/settings/pathogens.js';
import { isTotalName } from '../../input/feeds/rows/places.js';
import type { OverviewRow } from '../../store/overview.js';
import type { StatusRow } from '../../store/rows.js';

// A topic is one disease in one measure, such as influenza admissions, in all the places that have it.

/** A region among the others. */
export interface Entry extends OverviewRow {
  /** Its topic's id and title. */
  topic: string;
  title: string;
  /** The same in all the regions of one place. */
  place: string;
  isTotal: boolean;
  /** The date of its figures: that of its last usable count, where its run stored one. */
  dataTo: IsoDate | null;
  /** Whether nothing is wrong with it, but its data end long before the newest of its topic. */
  isBehind: boolean;
}

export interface Topic {
  id: string;
  title: string;
  /** The region that stands for the whole: the total, or the only one. */
  lead?: Entry;
  /** All the others. */
  places: Entry[];
}

/** A region is a total if its people come this near to the sum of at least so many others'. */
const TOTAL = { within: 0.05, parts: 3 };
/** A place is behind if its data end over so many days before the newest of its topic: two weeks, or two months. */
export const BEHIND_DAYS = { week: 14, month: 62 };

export function diseaseLabel({ disease }: StatusRow): string {
  return disease ? pathogenLabel(disease) : 'not named';
}

function titleOf({ disease, unit }: StatusRow, { series, period }: Pick<StatusRow, 'series' | 'period'>): string {
  const measure = measureOf(unit)?.title.toLowerCase();
  const name = disease ? pathogenLabel(disease) : '';
  const title =
    `${name}${name && measure ? ',' : ''} ${measure ?? series ?? 'cases'}${period === 'month' ? ', by the month' : ''}`.trim();
  return title[0].toUpperCase() + title.slice(1);
}

/** Of the regions of one feed, the one whose place is called a total, or that has as many people as the others together. */
function totalOf(rows: readonly OverviewRow[]): OverviewRow | undefined {
  const named = rows.filter(({ codes }) => codes.some(isTotalName));
  if (named.length === 1 && rows.length > 1) return named[0];
  if (rows.length <= TOTAL.parts) return undefined;
  const largest = lowest(rows, ({ population }) => -population);
  const others = sum(rows.map(({ population }) => population)) - largest.population;
  return Math.abs(largest.population - others) < TOTAL.within * others ? largest : undefined;
}

const isSound = ({ state }: StatusRow): boolean => state === 'ok' || state === 'replayed';

/** The places of a feed that has a total are a topic of their own, so that no total stands over places outside it. */
export function entriesOf(rows: readonly OverviewRow[]): Entry[] {
  const feeds = groupBy(rows, ({ feed, disease, unit }) => `${feed} ${disease} ${unit}`);
  const entries = [...feeds.values()].flatMap((ofFeed) => {
    // A region that has no run yet will count what the others of its feed do.
    const usual = ofFeed.find(({ series }) => series) ?? ofFeed[0];
    return [...groupBy(ofFeed, (row) => titleOf(row, row.series ? row : usual))].flatMap(([title, own]) => {
      const total = own[0].feed ? totalOf(own) : undefined;
      const topic = slug(`${title} ${total?.region ?? ''}`);
      return own.map((row): Entry => {
        const place = `${row.name} ${row.codes.at(-1) ?? ''}`;
        return {
          ...row,
          topic,
          title,
          place,
          dataTo: row.data_to ?? row.as_of,
          isTotal: row === total,
          isBehind: false,
        };
      });
    });
  });
  for (const own of groupBy(entries.filter(isSound), ({ topic }) => topic).values()) {
    const days = own.map(({ dataTo }) => (dataTo ? toDay(dataTo) : 0));
    const newest = lowest(days, (day) => -day);
    for (const [i, entry] of own.entries()) entry.isBehind = newest - days[i] > BEHIND_DAYS[entry.period ?? 'week'];
  }
  return entries;
}

/** The topics with the most places first. */
export function topicsOf(entries: readonly Entry[]): Topic[] {
  return [...groupBy(entries, ({ topic }) => topic)]
    .map(([id, own]): Topic => {
      const lead = own.length === 1 ? own[0] : own.find(({ isTotal }) => isTotal);
      return { id, title: own[0].title, lead, places: own.filter((entry) => entry !== lead) };
    })
    .sort((a, b) => b.places.length - a.places.length || a.id.localeCompare(b.id));
}

/** Whether what is stored of a region may be told as its present. */
export function isCurrent(entry: Entry): boolean {
  return isSound(entry) && !entry.isBehind;
}

export function currentTrend(entry: Entry): Trend | null {
  return isCurrent(entry) ? entry.trend : null;
}

export function isHigh(entry: Entry): boolean {
  return isCurrent(entry) && (entry.intensity === 'high' || entry.intensity === 'very high');
}

export function placesInWords(count: number): string {
  return `${whole(count)} place${count === 1 ? '' : 's'}`;
}

/** Such as "Rising in 31 of 52 places, falling in 4, and high in 9." It only counts what the rows say. */
export function headlineOf(places: readonly Entry[]): string {
  const current = places.filter(isCurrent);
  if (!current.length) return 'No place has current data.';
  const count = (isCounted: (entry: Entry) => unknown): number => current.filter(isCounted).length;
  const some = (places: number): string => (places ? whole(places) : 'none');
  const old = places.length - current.length;
  const others = old ? ` ${whole(old)} more ${old === 1 ? 'has' : 'have'} no current data.` : '';
  const [rising, falling] = ['growing', 'declining'].map((word) => some(count(({ trend }) => trend?.includes(word))));
  const [levelled, unknown] = [count(({ intensity }) => intensity), count(({ trend }) => !trend)];
  const among = levelled < current.length ? ` of the ${whole(levelled)} with a level` : '';
  const rest = levelled
    ? `falling in ${falling}, and high in ${some(count(isHigh))}${among}`
    : `and falling in ${falling}`;
  const sparse = unknown ? ` Too little is known for a trend in ${whole(unknown)}.` : '';
  return `Rising in ${rising} of ${placesInWords(current.length)}, ${rest}.${sparse}${others}`;
}
