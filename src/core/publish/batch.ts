import { toDay } from '../../base/dates.js';
import { groupBy } from '../../base/groups.js';
import { whole } from '../../base/text.js';
import type { Trend } from '../present/rt/trend.js';
import type { AlertKind } from './news.js';

/** A schedule's regions after a batch, with the alerts that were held back during it. */
export interface Batch {
  regions: readonly {
    name: string;
    isTroubled: boolean;
    isPublished: boolean;
    /** The date of its last usable count. */
    asOf: string | null;
    trend: Trend | null;
  }[];
  held: readonly { name: string; kind: AlertKind; text: string }[];
  /** What became of its submission, if it has one. */
  submission?: string;
}

/** What each kind of news is called in a list, the most pressing first. */
const KINDS: Partial<Record<AlertKind, string>> = {
  failed_run: 'The run failed',
  outbreak: 'An outbreak ended or returned',
  overflow: 'Beds may overflow',
  stale: 'The data are stale',
  season: 'The season began or rose in intensity',
  regime_change: 'A change is flagged',
  recovery: 'A trouble has ended',
};
/** So many alerts are given whole, and so many places are named for each kind beyond that. */
const [QUOTED, NAMED] = [3, 8];
/** A trend is counted only if its data end within so many days of the newest, as on the dashboard. */
const CURRENT_DAYS = 14;

function inAList(names: readonly string[]): string {
  const all = [...new Set(names)];
  return all.length > NAMED
    ? `${all.slice(0, NAMED).join(', ')} and ${whole(all.length - NAMED)} more`
    : all.join(', ');
}

function newsLines(held: Batch['held']): string[] {
  if (held.length <= QUOTED) return held.map(({ name, text }) => `${name}: ${text}`);
  const rank = (kind: AlertKind): number => Object.keys(KINDS).indexOf(kind);
  const lines = [...groupBy(held, ({ kind }) => kind)]
    .sort(([a], [b]) => rank(a) - rank(b))
    .map(([kind, own]) =>
      own.length === 1
        ? `${own[0].name}: ${own[0].text}`
        : `${KINDS[kind] ?? kind} in ${inAList(own.map(({ name }) => name))}. For ${own[0].name}: ${own[0].text}`,
    );
  return [...lines, `The view "alerts" has all ${whole(held.length)} of these.`];
}

/** The one alert that stands for a batch. */
export function batchSummary({ regions, held, submission }: Batch): string {
  const published = regions.filter(({ isPublished }) => isPublished);
  const dates = [...new Set(published.map(({ asOf }) => asOf))].sort();
  const newest = Math.max(...regions.map(({ asOf }) => (asOf ? toDay(asOf) : -Infinity)));
  const sound = regions.filter(({ isTroubled, asOf }) => !isTroubled && asOf && newest - toDay(asOf) <= CURRENT_DAYS);
  const [growing, declining] = ['growing', 'declining'].map(
    (word) => sound.filter(({ trend }) => trend?.includes(word)).length,
  );
  const troubled = regions.filter(({ isTroubled }) => isTroubled).map(({ name }) => name);
  const asOf = dates.length
    ? `, with data to ${dates.length > 1 ? `between ${dates[0]} and ` : ''}${dates.at(-1)}`
    : '';
  const trends = `The trend is growing or likely growing in ${whole(growing)}, and declining or likely declining in ${whole(declining)}.`;
  return [
    `${whole(published.length)} of ${whole(regions.length)} forecasts are new${asOf}. ${trends}`,
    troubled.length && `There is no forecast from the newest data for ${inAList(troubled)}.`,
    submission,
    ...newsLines(held),
  ]
    .filter(Boolean)
    .join('\n');
}
