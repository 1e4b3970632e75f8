import { dateIn, type IsoDate, toDate, toDay } from '../base/dates.js';
import { EpirefitError } from '../base/errors.js';
import { hashOf } from '../base/hash.js';
import { VERSION } from '../base/package.js';
import { modelOf } from '../core/models/choose.js';
import { feedsOf, type RegionFeed } from '../core/region/feeds.js';
import type { Region } from '../core/region/schema.js';
import { type DataWarning, SERIES, upTo } from '../core/series/counts.js';
import { staleness } from '../core/series/staleness.js';
import { lastDataDay, type RunInput } from '../core/steps/context.js';
import { noFeed } from '../input/regions/load.js';
import { json, type Sql } from './database.js';
import type { Failure } from './feeds.js';
import { newestReleases, observationsOf, RELEASE_COLUMNS, type Release, type ReleaseIds } from './observations.js';
import { loadRegion } from './regions.js';
import { loadRunInput } from './steps.js';

export interface Execution {
  workflowId: string;
  runId: string;
}

export interface RunRequest {
  region: string;
  /** Replays this date, with the data as they were known then. */
  asOf?: IsoDate;
  /** The instant that a schedule fired for. Its date is the cut-off, and the data are the newest. */
  scheduledAt?: string;
  force?: boolean;
  /** Sends no alerts. */
  quiet?: boolean;
}

export interface OpenedRun {
  runId: number;
  asOf: IsoDate;
  /** Whether a run with the same data and settings is published already. */
  unchanged: boolean;
  stages: string[];
  isSlow: boolean;
  hasPlans: boolean;
}

/**
 * The release that a run reads. For a date in the past it is the feed as it stood at the end of that day or, if the
 * feed had not reached that date by then, at the end of the first day on which it had.
 */
async function releaseFor(
  sql: Sql,
  region: Region,
  feed: RegionFeed,
  asOf: IsoDate | undefined,
): Promise<Release | undefined> {
  const accepted = `from refit.releases where region_id = $1 and role = $2 and reading_key = $3 and status = 'accepted'`;
  const [release] = await sql.rows<Release>(
    `select ${RELEASE_COLUMNS} ${accepted} and (known_at at time zone $5)::date <= coalesce(
       (select greatest($4, (min(known_at) at time zone $5)::date) ${accepted} and last_date >= $4 having count(*) > 0), 'infinity')
     order by id desc limit 1`,
    [region.id, feed.role, feed.readingKey, asOf ?? null, region.timeZone],
  );
  return release;
}

async function chooseReleases(
  sql: Sql,
  region: Region,
  asOf: IsoDate | undefined,
): Promise<{ ids: ReleaseIds; notices: DataWarning[]; learnedOn: IsoDate }> {
  const newest = await newestReleases(sql, [region.id]);
  const failures = await sql.rows<{ id: string; failure: Failure }>(
    'select id, failure from refit.feeds where failure is not null and id in (select feed_id from refit.region_feeds where region_id = $1)',
    [region.id],
  );
  const chosen = { ids: {} as ReleaseIds, notices: [] as DataWarning[], learnedOn: '' };
  for (const feed of feedsOf(region)) {
    const latest = newest.find(({ role, readingKey }) => role === feed.role && readingKey === feed.readingKey);
    const release = !asOf && latest?.status === 'accepted' ? latest : await releaseFor(sql, region, feed, asOf);
    const failure = failures.find(({ id }) => id === feed.id)?.failure;
    const covered = asOf !== undefined && (release?.lastDate ?? '') >= asOf;
    let problem: EpirefitError | undefined;
    if (failure) problem = new EpirefitError(failure.kind, failure.message);
    else if (latest?.status === 'quarantined')
      problem = new EpirefitError('data', `The ${feed.role} feed is in quarantine.`, latest.cause ?? '');
    else if (!release)
      problem = new EpirefitError('settings', `The settings of ${region.id} changed during the run.`, 'Run it again.');

    if (problem && feed.role !== 'isolation' && !covered) throw problem;
    if (failure) {
      const instead = release ? 'its last good release was used' : 'the run went on without it';
      chosen.notices.push({
        kind: 'unreachable',
        series: feed.series[0],
        date: null,
        message: `The ${feed.role} feed failed, so ${instead}. ${failure.message}`,
      });
    }
    if (!release) continue;
    for (const series of feed.series) chosen.ids[series] = release.id;
    chosen.notices.push(...release.warnings);
    if (feed.role === 'data') chosen.learnedOn = dateIn(region.timeZone, new Date(release.knownAt));
  }
  return chosen;
}

/** A hash of all that the results depend on. Where the data came from is no part of it. */
function fingerprintOf({ region, asOf, observations }: RunInput): string {
  const { feed, deathFeed, isolationFeed, place, name, timeZone, ...settings } = region;
  const data = SERIES.map((series) =>
    observations[series].map(({ day, value, days }) => `${day} ${value} ${days}`).join(),
  );
  return hashOf([VERSION, settings, Boolean(isolationFeed), asOf, data]);
}

interface Opening {
  opened: OpenedRun;
  input: RunInput;
  notices: DataWarning[];
}

const OPENED = `id, notices, not forced and status <> 'published' and exists (
  select from refit.runs twin where twin.region_id = run.region_id and twin.as_of = run.as_of
    and twin.status = 'published' and twin.fingerprint = run.fingerprint) as unchanged`;

type OpenedRow = { id: number; notices: DataWarning[]; unchanged: boolean };

function opening({ id, notices, unchanged }: OpenedRow, input: RunInput): Opening {
  const { stages, isSlow = false } = modelOf(input.region);
  return {
    input,
    notices,
    opened: {
      runId: id,
      asOf: toDate(input.asOf),
      unchanged,
      stages: [...stages],
      isSlow,
      hasPlans: input.region.scenarios.plans.length > 0,
    },
  };
}

async function openedBefore(sql: Sql, execution: Execution): Promise<Opening | undefined> {
  const [row] = await sql.rows<OpenedRow>(
    `select ${OPENED} from refit.runs run where workflow_run_id = $1 and definition is not null`,
    [execution.runId],
  );
  return row && opening(row, await loadRunInput(sql, row.id));
}

/** Fixes a run's settings and data, and records it. A second call gives the same run, whatever has changed since. */
export async function openRun(sql: Sql, execution: Execution, request: RunRequest): Promise<Opening> {
  const before = await openedBefore(sql, execution);
  if (before) return before;
  const region = await loadRegion(sql, request.region);
  if (!region.feed) throw noFeed(region.name);
  const cutOff =
    request.asOf ?? dateIn(region.timeZone, request.scheduledAt ? new Date(request.scheduledAt) : new Date());
  const { ids, notices, learnedOn } = await chooseReleases(sql, region, request.asOf);
  const known = await observationsOf(sql, region.id, ids);
  const asOf = lastDataDay(known, toDay(cutOff));
  const input = { region, asOf, observations: upTo(known, asOf) };
  notices.push(...staleness(upTo(known, toDay(cutOff)), toDay(cutOff)));

  const [row] = await sql.rows<OpenedRow>(
    `insert into refit.runs as run (region_id, workflow_id, workflow_run_id, status, cut_off, as_of, forced, quiet, hindsight,
       definition, releases, version, fingerprint, notices)
     values ($1, $2, $3, 'running', $4, $5, $6, $7, $8, $9, $10, $11, $12, $13)
     on conflict (workflow_run_id) do nothing returning ${OPENED}`,
    [
      region.id,
      execution.workflowId,
      execution.runId,
      cutOff,
      toDate(asOf),
      Boolean(request.force),
      Boolean(request.quiet),
      learnedOn > cutOff,
      json(region),
      json(ids),
      VERSION,
      fingerprintOf(input),
      json(notices),
    ],
  );
  const result = row ? opening(row, input) : await openedBefore(sql, execution);
  if (!result) throw new EpirefitError('not-found', 'The run has ended already.');
  return result;
}
