import { today } from '../../base/clock.js';
import { type Day, type IsoDate, toDay } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { groupBy } from '../../base/groups.js';
import { type FeedReleases, type Released, releasedBy, releasesOfVersions } from '../../core/data/releases/dated.js';
import { wholePeriodsOf } from '../../core/data/releases/judge.js';
import { type KnownSignal, knownSignal, troubleOfSignal, UNREAD } from '../../core/data/releases/signals.js';
import {
  isSignalFeed,
  type RegionFeed,
  type SignalFeed,
  seriesFeedsOf,
  signalFeedsOf,
} from '../../core/region/feeds.js';
import type { Region } from '../../core/region/region.js';
import type { Source } from '../../core/run/known.js';
import { trainingSettingsOf, trainingStep } from '../../core/run/training.js';
import { DRIVERS, type Driver, isFlow, isHospital, SERIES } from '../../core/series/names.js';
import type { Version } from '../../core/series/revisions.js';
import { stepOf } from '../../core/series/step.js';
import { withoutSecrets } from '../feeds/credentials.js';
import { withFeed } from '../feeds/fetch.js';
import type { OpenBytes } from '../feeds/formats/decode.js';
import { type OtherPlace, readOtherPlaces } from '../feeds/other-places.js';
import { asProblem } from '../feeds/problems.js';
import { type FeedFile, type Reading, readFeed } from '../feeds/read.js';
import { addSignal, impatience, signalIn, versionsIn } from '../feeds/signals.js';
import { holidaysOf } from './holidays.js';

/** A region that has stored a feed's admissions as its cases goes on doing so. */
function asStored(reading: Reading, { selection: { accepted } }: RegionFeed): Reading {
  const { observations, versions, completeness, warnings } = reading;
  const own = SERIES.find((series) => isHospital(series) && observations[series].length);
  if (!own || observations.cases.length || !accepted?.('cases').length || accepted(own).length) return reading;
  const message = `This feed holds ${own}, which this region has stored as its cases. For them to go by their name, add it under a new id.`;
  return {
    ...reading,
    observations: { ...observations, cases: observations[own], [own]: [] },
    versions: { ...versions, cases: versions[own], [own]: undefined },
    completeness: { ...completeness, cases: completeness[own] },
    warnings: [...warnings, { kind: 'assumed', series: 'cases', date: null, message }],
  };
}

/** A feed's reading for its region, which must hold a series that the feed is there for. */
export function selectFor(feed: RegionFeed, file: FeedFile): Reading {
  if (isSignalFeed(feed)) return signalIn(file, feed, feed.names, feed.selection.fallback);
  const reading = feed.role === 'data' ? asStored(file.select(feed.selection), feed) : file.select(feed.selection);
  const [needed] = feed.series;
  const enough =
    feed.role === 'data' ? feed.series.filter((one) => DRIVERS.some((driver) => driver === one)) : feed.series;
  if (enough.some((series) => reading.observations[series].length)) return reading;
  // A flow that follows the cases may well be blank so far.
  if (feed.role !== 'data' && isFlow(needed) && file.holds(needed)) return reading;
  throw new EpirefitError(
    'data',
    `The ${feed.role} feed has no ${needed}: that column is missing or blank.`,
    `Check the file, or name the column in the feed's "columns.${needed}".`,
  );
}

export function noFeed(name: string): EpirefitError {
  return new EpirefitError('settings', `${name} has no feed.`, 'Set "feed" in its file, or give --data.');
}

/** A file as it is now, after a release for each earlier version that it carries. */
function releasesIn(feed: RegionFeed, reading: Reading): FeedReleases {
  const { observations, completeness, warnings } = wholePeriodsOf(feed, reading, new Date());
  const versions = feed.series.map((series): [string, Version[]] => {
    const own = reading.versions[series] ?? [];
    const newest = { published: own.at(-1)?.published ?? -Infinity, counts: observations[series] };
    return [series, [...own.slice(0, -1), newest]];
  });
  const releases = releasesOfVersions(Object.fromEntries(versions));
  return {
    role: feed.role,
    series: feed.series,
    releases: releases.with(-1, { ...releases[releases.length - 1], completeness }),
    warnings: [...reading.warnings, ...warnings],
  };
}

/** A region's feeds, read directly. */
export interface FileSource extends Source {
  feeds: FeedReleases[];
  signals: KnownSignal[];
  /** For each weekly flow, the feed's places, or why they could not be read. */
  places: Partial<Record<Driver, OtherPlace[] | string>>;
}

async function addFeed(all: FileSource, feed: RegionFeed, open: OpenBytes): Promise<void> {
  const reading = selectFor(feed, await readFeed(open, { ...feed.request, places: [feed.selection.place] }));
  all.feeds.push(releasesIn(feed, reading));
  for (const series of DRIVERS)
    if (feed.series.includes(series) && stepOf(reading.observations[series]) === 'week')
      all.places[series] = await readOtherPlaces([open], feed.request, series);
}

/** Gives the region and the other places a signal, as it was known on a day. */
function ownSignal(all: FileSource, feed: SignalFeed, file: FeedFile, asOf: Day | undefined): KnownSignal {
  for (const places of Object.values(all.places)) if (typeof places !== 'string') addSignal(places, file, feed, asOf);
  const reading = selectFor(feed, file);
  const cutOff = asOf ?? toDay(today(feed.request.timeZone ?? 'UTC'));
  return knownSignal(feed.signal.name, versionsIn(reading), reading.warnings, cutOff);
}

function unread({ signal: { name } }: SignalFeed, error: unknown): KnownSignal {
  if (!(error instanceof EpirefitError)) throw error;
  return { name, versions: [], lack: UNREAD, warnings: [troubleOfSignal(name, withoutSecrets(error.message))] };
}

/** Reads a region's feeds directly, each address once. With `asOf`, its signals and trainings know nothing later. */
export async function readFeeds(region: Region, asOf?: IsoDate): Promise<FileSource> {
  if (!region.feed) throw noFeed(region.name);
  const day = asOf ? toDay(asOf) : undefined;
  const all: FileSource = {
    feeds: [],
    signals: [],
    places: {},
    holidaysOf,
    trainingOn: (series) =>
      trainingStep(series, all.places[series] ?? [], toDay(today('UTC')), day, trainingSettingsOf(region, series)),
  };
  const signals = signalFeedsOf(region);
  const files = new Map<SignalFeed, FeedFile | EpirefitError>();
  const parse = async (id: string, open: OpenBytes): Promise<void> => {
    for (const feed of signals.filter((one) => one.id === id))
      files.set(feed, await readFeed(open, feed.request).catch(asProblem));
  };
  for (const [id, feeds] of groupBy(seriesFeedsOf(region), (feed) => feed.id))
    await withFeed(feeds[0].address, async (open) => {
      for (const feed of feeds) await addFeed(all, feed, open);
      await parse(id, open);
    });
  for (const feed of signals)
    try {
      const { id, address } = feed;
      if (!files.has(feed)) await withFeed(address, (open) => parse(id, open), impatience(address.source));
      const file = files.get(feed) as FeedFile | EpirefitError;
      all.signals.push(file instanceof EpirefitError ? unread(feed, file) : ownSignal(all, feed, file, day));
    } catch (error) {
      all.signals.push(unread(feed, error));
    }
  return all;
}

/** What a region's own feeds hold now. */
export async function readNewest(region: Region): Promise<Released> {
  return releasedBy((await readFeeds({ ...region, signals: undefined })).feeds);
}
