import { today } from '../base/clock.js';
import type { Day } from '../base/dates.js';
import { toDay } from '../base/dates.js';
import { EpirefitError } from '../base/errors.js';
import { hashOf } from '../base/hash.js';
import { VERSION } from '../base/package.js';
import { fold } from '../base/text.js';
import type { StoredSignal } from '../core/data/releases/signals.js';
import type { Peer } from '../core/future/members/panel/places.js';
import type { Parsing } from '../core/region/feeds.js';
import { seriesFeedsOf } from '../core/region/feeds.js';
import type { Region } from '../core/region/region.js';
import type { Training, Trainings } from '../core/run/training.js';
import { lastNewsDay, trainingStep, untrained } from '../core/run/training.js';
import type { Observations } from '../core/series/counts.js';
import type { Driver } from '../core/series/names.js';
import { DRIVERS } from '../core/series/names.js';
import { stepOf } from '../core/series/step.js';
import type { Verdicts } from '../input/feeds/peers.js';
import { readPeers } from '../input/feeds/peers.js';
import { asProblem } from '../input/feeds/problems.js';
import { readFeed } from '../input/feeds/read.js';
import { addSignal, type SignalReading } from '../input/feeds/signals.js';
import type { Database, Sql } from './database.js';
import { openSnapshot } from './feeds.js';
import { IS_SIGNAL } from './regions.js';
import { json } from './values.js';

/** Which trained model a run needs. */
export interface TrainingRequest {
  feedId: string;
  reading: Parsing;
  series: Driver;
  snapshot: string;
  /** Leaves out what the snapshot holds after this day. */
  asOf?: Day;
  /** Absent where there are none. */
  signals?: (SignalReading & { snapshot: string })[];
}

export function trainingRequest(
  region: Region,
  series: Driver,
  snapshot: string | undefined,
): TrainingRequest | undefined {
  const feed = seriesFeedsOf(region).find((one) => one.series.includes(series));
  return feed && snapshot ? { feedId: feed.id, reading: feed.request, series, snapshot } : undefined;
}

export function trainingKey(request: TrainingRequest): string {
  return hashOf([VERSION, request]);
}

export async function findTraining(sql: Sql, request: TrainingRequest): Promise<Training | undefined> {
  const [row] = await sql.rows<{ pooled: Training }>('select pooled from refit.pools where key = $1', [
    trainingKey(request),
  ]);
  return row?.pooled;
}

const MOST_SNAPSHOTS = 150;

/** The snapshots of a feed that were accepted before one, newest first. */
async function snapshotsBefore(sql: Sql, { feedId, snapshot }: TrainingRequest): Promise<string[]> {
  const rows = await sql.rows<{ snapshot: string }>(
    `with seen as (
       select snapshot, row_number() over (order by min(known_at), min(id)) as first
       from refit.releases join refit.region_feeds using (region_id, role, reading_key)
       where feed_id = $1 and status = 'accepted' and not ${IS_SIGNAL} group by snapshot)
     select snapshot from seen where first < (select first from seen where snapshot = $2) order by first desc limit $3`,
    [feedId, snapshot, MOST_SNAPSHOTS],
  );
  return rows.map((row) => row.snapshot);
}

/**
 * How the snapshot was judged for each stored region that has read it. A region's first release is not compared with the
 * earlier ones that come with it, which are dated at noon, so that one is left for the training to judge.
 */
async function verdictsOn(sql: Sql, { feedId, snapshot }: TrainingRequest): Promise<Verdicts> {
  const rows = await sql.rows<{ place: string; accepted: boolean }>(
    `select coalesce(definition #>> array[case role when 'hospital' then 'hospitalFeed' else 'feed' end, 'place'], definition ->> 'place', definition ->> 'name') as place,
       bool_or(status = 'accepted') as accepted
     from refit.region_feeds join refit.releases using (region_id, role, reading_key) join refit.regions on regions.id = region_id
     where feed_id = $1 and snapshot = $2 and not ${IS_SIGNAL} and (region_id, role) not in (
       select region_id, role from refit.region_feeds join refit.releases using (region_id, role) where feed_id = $1 group by 1, 2
       having count(*) > 1 and count(*) filter (where (known_at at time zone 'UTC')::time <> '12:00') = 1)
     group by 1`,
    [feedId, snapshot],
  );
  const byPlace = new Map(rows.map(({ place, accepted }) => [fold(place), accepted]));
  return (names) => names.map((name) => byPlace.get(fold(name))).find((verdict) => verdict !== undefined);
}

/** The places of a snapshot with their signals, or why they cannot be read. */
async function peersOf(sql: Sql, request: TrainingRequest): Promise<Peer[] | string> {
  const { reading, series, snapshot, asOf, signals = [] } = request;
  const releases = [snapshot, ...(await snapshotsBefore(sql, request))].map((hash) => openSnapshot(sql, hash));
  const peers = await readPeers(releases, reading, series, await verdictsOn(sql, request));
  if (typeof peers === 'string' || !peers.length) return peers;
  for (const signal of signals) {
    // One that has been pruned reads as an empty file.
    const file = await readFeed(openSnapshot(sql, signal.snapshot), signal.request).catch(asProblem);
    if (!(file instanceof EpirefitError)) addSignal(peers, file, signal, asOf);
  }
  return peers;
}

/** Trains on a snapshot's places and stores the model, unless another worker has. */
export function train(database: Database, request: TrainingRequest): Promise<void> {
  const key = trainingKey(request);
  return database.transaction(async (sql) => {
    await sql.rows('select pg_advisory_xact_lock(hashtextextended($1, 0))', [key]);
    if (await findTraining(sql, request)) return;
    const { feedId, series, snapshot, asOf } = request;
    const isKept = (await sql.rows('select from refit.snapshots where hash = $1', [snapshot])).length > 0;
    const training = isKept
      ? trainingStep(series, await peersOf(sql, request), toDay(today('UTC')), asOf)
      : untrained('That release has been pruned.');
    await sql.rows('insert into refit.pools (key, feed_id, pooled, snapshot) values ($1, $2, $3, $4)', [
      key,
      feedId,
      json(training),
      asOf === undefined ? snapshot : null,
    ]);
  });
}

/** Gives a trained model, which it has had made if need be. */
export type Trainer = (request: TrainingRequest) => Promise<Training>;

/** The models of the releases that a run reads. A replay takes its release's own, unless that knows what came later. */
export async function trainingsOfRun(
  trainer: Trainer,
  region: Region,
  observations: Observations,
  snapshotOf: (series: Driver) => string | undefined,
  stored: readonly StoredSignal[],
  cutOff: Day,
): Promise<Trainings> {
  const signals = stored.flatMap(({ feed: { signal, request }, release }) =>
    release ? { signal, request, snapshot: release.snapshot } : [],
  );
  const trainings: Trainings = {};
  for (const series of DRIVERS.filter((name) => stepOf(observations[name]) === 'week')) {
    const own = trainingRequest(region, series, snapshotOf(series));
    if (!own) continue;
    const request = signals.length ? { ...own, signals } : own;
    const whole = await trainer(request);
    trainings[series] =
      whole.knownOn <= cutOff ? whole : await trainer({ ...request, asOf: lastNewsDay(whole, cutOff) });
  }
  return trainings;
}
