import { hashOf } from '../../base/hash.js';
import { SERIES } from '../series/names.js';
import type { Feed } from '../settings/feed-schema.js';
import type { SignalSettings } from '../settings/signal-schema.js';
import type { Region } from './region.js';

type Settings = Pick<Region, 'feed' | 'signals'>;

/** How a signal's file is matched to the places of the region's feed. Plain JSON. */
export interface Matching extends Pick<SignalSettings, 'place' | 'placeNames'> {
  name: string;
  /** Set where its target is all that tells it from the feed, so that a file without targets does not hold it. */
  needsTarget?: true;
}

/** What a feed's settings say of its file, and not of the one series that it reads there. */
function ofFile({ unit, series, counts, sumOver, incompleteDays, columns = {}, ...rest }: Feed): Feed {
  const { date, place, version } = columns;
  return { ...rest, columns: { date, place, version } };
}

/** The series whose column a signal names. */
function seriesNamed({ columns = {} }: SignalSettings): (typeof SERIES)[number] | undefined {
  return SERIES.find((name) => name !== 'denominator' && columns[name]);
}

function amended(feed: Feed, own: SignalSettings): Feed {
  const isAlike = (own.unit ?? feed.unit ?? 'count') === (feed.unit ?? 'count') && !own.series && !seriesNamed(own);
  const base = isAlike ? feed : ofFile(feed);
  return {
    unit: feed.unit,
    ...base,
    ...own,
    source: feed.source,
    columns: { ...base.columns, ...own.columns },
    where: { ...base.where, ...own.where },
  };
}

/** A region's signals in the order of their names, each with the settings of a whole feed. */
export function signalsOf({ feed, signals = {} }: Settings): { matching: Matching; feed: Feed }[] {
  return Object.keys(signals)
    .sort()
    .flatMap((name) => {
      if (!signals[name] || !feed) return [];
      const { place, placeNames, ...own } = signals[name];
      const whole = own.source ? { ...own, source: own.source } : amended(feed, own);
      const named = seriesNamed(own);
      return {
        matching: { name, place, placeNames, needsTarget: !own.source && own.where?.target ? true : undefined },
        feed: { ...whole, series: own.series ?? (named === 'levels' ? undefined : named) ?? whole.series },
      };
    });
}

function conflictOf(own: SignalSettings, feed: Feed): string | undefined {
  if (own.place !== undefined && own.placeNames)
    return 'has "place", which makes it one series for all places, and "placeNames". Leave one out.';
  if (own.source) return undefined;
  if (own.headers) return 'has "headers" but no "source". Give it one, or put them in "feed".';
  const isAnother =
    own.place !== undefined || seriesNamed(own) || own.series || own.table || own.sumOver || own.placeNames;
  return isAnother || hashOf({ ...feed.where, ...own.where }) !== hashOf(feed.where ?? {})
    ? undefined
    : 'would read just what "feed" does. Give it a "source", or say in "where", "columns" or "place" what it reads there.';
}

/** What is wrong with a region's signals, which their schema cannot see. */
export function conflictOfSignals({ feed, signals = {} }: Settings): string | undefined {
  return Object.entries(signals)
    .map(([name, own]) => {
      const conflict = own && (feed ? conflictOf(own, feed) : 'needs a "feed" to forecast. Set one, or give --data.');
      return conflict && `"signals.${name}" ${conflict}`;
    })
    .find(Boolean);
}
