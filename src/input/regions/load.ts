import { today } from '../../base/clock.js';
import type { Day } from '../../base/dates.js';
import { type IsoDate, toDay } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { groupBy } from '../../base/groups.js';
import { type KnownSignal, knownSignal, troubleOfSignal, UNREAD } from '../../core/data/releases/signals.js';
import { countedSince, whyNoBeds } from '../../core/future/clinical/bed-notices.js';
import { BEDS } from '../../core/future/clinical/beds.js';
import { capacityOf } from '../../core/future/clinical/overflow.js';
import { wasAccepted } from '../../core/region/defaults.js';
import {
  feedsOf,
  isSignalFeed,
  type RegionFeed,
  type SignalFeed,
  seriesFeedsOf,
  signalFeedsOf,
} from '../../core/region/feeds.js';
import type { Region } from '../../core/region/region.js';
import { hasUnit, parseRegion } from '../../core/region/schema.js';
import { noObservations, type Observations } from '../../core/series/counts.js';
import type { Driver } from '../../core/series/names.js';
import { DRIVERS, isFlow, isHospital, SERIES } from '../../core/series/names.js';
import { versionDayFor } from '../../core/series/revisions.js';
import { withoutUnfinished } from '../../core/series/shortfalls.js';
import { stepOf } from '../../core/series/step.js';
import { takesAsGiven } from '../../core/settings/feed-schema.js';
import { withoutSecrets } from '../feeds/credentials.js';
import { withFeed } from '../feeds/fetch.js';
import type { OpenBytes } from '../feeds/formats/decode.js';
import { type NamedPeer, readPeers } from '../feeds/peers.js';
import { asProblem } from '../feeds/problems.js';
import { type FeedFile, type Reading, readFeed } from '../feeds/read.js';
import { addSignal, impatience, signalIn, versionsIn } from '../feeds/signals.js';
import type { Draft } from './files.js';

/** Stands in while the rest of a draft is checked, until the feed gives the population. */
export const ANY_POPULATION = 1e6;

export function openRegionFeed(feed: RegionFeed, places: (string | undefined)[]): Promise<FeedFile> {
  return withFeed(feed.address, (open) => readFeed(open, { ...feed.request, places }));
}

/** A region that has stored a feed's admissions as its cases goes on doing so. */
function asStored(reading: Reading, { selection: { accepted } }: RegionFeed): Reading {
  const { observations, versions, shortfalls, warnings } = reading;
  const own = SERIES.find((series) => isHospital(series) && observations[series].length);
  if (!own || observations.cases.length || !accepted?.('cases').length || accepted(own).length) return reading;
  const message = `This feed holds ${own}, which this region has stored as its cases. For them to go by their name, add it under a new id.`;
  return {
    ...reading,
    observations: { ...observations, cases: observations[own], [own]: [] },
    versions: { ...versions, cases: versions[own], [own]: undefined },
    shortfalls: { ...shortfalls, cases: shortfalls[own] },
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

async function readFor(feed: RegionFeed): Promise<Reading> {
  return selectFor(feed, await openRegionFeed(feed, [feed.selection.place]));
}

export function noFeed(name: string): EpirefitError {
  return new EpirefitError('settings', `${name} has no feed.`, 'Set "feed" in its file, or give --data.');
}

/** Validates a draft, taking the population and elder share from its feed where it gives none. */
async function withPopulation(draft: Draft, where?: string): Promise<Region> {
  if (draft.population !== undefined || hasUnit(draft) || !(draft.feed ?? draft.hospitalFeed))
    return parseRegion(draft, where);
  const { population, elderShare } = await readFor(
    feedsOf(parseRegion({ ...draft, population: ANY_POPULATION }, where))[0],
  );
  return parseRegion({ ...(elderShare ? { elderShare } : {}), ...draft, population }, where);
}

/** Refuses a new capacity of beds that nothing forecasts. Only the feeds can tell whether they are counted. */
export async function refuseCapacityAlone(draft: Draft, region: Region, where = 'Region'): Promise<void> {
  const alone = (observations: Observations): string[] | undefined =>
    BEDS.filter((bed) => capacityOf(region.beds, bed) && !wasAccepted(draft, region, `${bed}Capacity`))
      .map((bed) => {
        const why = whyNoBeds(region, bed, countedSince(observations, -Infinity));
        return why && [`${where}: "beds.${bed}Capacity" is not enough: ${why[0]}`, why[1]];
      })
      .find(Boolean);
  if (!region.feed || !alone(noObservations())) return;
  // A feed that cannot be read is the run's to report.
  const read = await readFeeds({ ...region, signals: undefined }).catch((error) => {
    if (!(error instanceof EpirefitError)) throw error;
  });
  const refusal = read && alone(read.observations);
  if (refusal) throw new EpirefitError('settings', refusal[0], refusal[1]);
}

/** A draft as a region that can be run. */
export async function completeRegion(draft: Draft, where?: string): Promise<Region> {
  const region = await withPopulation(draft, where);
  await refuseCapacityAlone(draft, region, where);
  return region;
}

type Read = Pick<Reading, 'observations' | 'versions' | 'shortfalls' | 'warnings'> & {
  /** For each weekly flow, the feed's places, or why they could not be read. */
  peers: Partial<Record<Driver, NamedPeer[] | string>>;
  signals: KnownSignal[];
};

async function addFeed(all: Read, feed: RegionFeed, open: OpenBytes, asOf: Day | undefined): Promise<void> {
  const reading = selectFor(feed, await readFeed(open, { ...feed.request, places: [feed.selection.place] }));
  const { versions, warnings } = reading;
  const { options, timeZone = 'UTC' } = feed.request;
  const { observations, shortfalls } = withoutUnfinished(
    reading,
    takesAsGiven(options) ? Infinity : toDay(today(timeZone)),
  );
  all.warnings = all.warnings.concat(warnings);
  for (const series of feed.series) {
    const own = versions[series] ?? [];
    const last = asOf === undefined ? Infinity : versionDayFor(own, asOf);
    const then = own.filter(({ published }) => published <= last);
    all.versions[series] = then;
    if (then.length === own.length) all.shortfalls[series] = shortfalls[series];
    all.observations[series] = then.length < own.length ? then[then.length - 1].counts : observations[series];
  }
  for (const series of DRIVERS.filter(
    (name) => feed.series.includes(name) && stepOf(all.observations[name]) === 'week',
  )) {
    all.peers[series] = await readPeers([open], feed.request, series);
  }
}

/** Gives the region and its peers a signal, as it was known on a day. */
function ownSignal(all: Read, feed: SignalFeed, file: FeedFile, asOf: Day | undefined): KnownSignal {
  for (const peers of Object.values(all.peers)) if (typeof peers !== 'string') addSignal(peers, file, feed, asOf);
  const reading = selectFor(feed, file);
  const cutOff = asOf ?? toDay(today(feed.request.timeZone ?? 'UTC'));
  return knownSignal(feed.signal.name, versionsIn(reading), reading.warnings, cutOff);
}

function unread({ signal: { name } }: SignalFeed, error: unknown): KnownSignal {
  if (!(error instanceof EpirefitError)) throw error;
  return { name, versions: [], lack: UNREAD, warnings: [troubleOfSignal(name, withoutSecrets(error.message))] };
}

/** Reads a region's feeds directly, each address once. With `asOf`, a feed that carries its own versions is read as it stood then. */
export async function readFeeds(region: Region, asOf?: IsoDate): Promise<Read> {
  if (!region.feed) throw noFeed(region.name);
  const all: Read = {
    observations: noObservations(),
    versions: {},
    shortfalls: {},
    warnings: [],
    peers: {},
    signals: [],
  };
  const day = asOf ? toDay(asOf) : undefined;
  const signals = signalFeedsOf(region);
  const files = new Map<SignalFeed, FeedFile | EpirefitError>();
  const parse = async (id: string, open: OpenBytes): Promise<void> => {
    for (const feed of signals.filter((one) => one.id === id))
      files.set(feed, await readFeed(open, feed.request).catch(asProblem));
  };
  for (const [id, feeds] of groupBy(seriesFeedsOf(region), (feed) => feed.id))
    await withFeed(feeds[0].address, async (open) => {
      for (const feed of feeds) await addFeed(all, feed, open, day);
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
