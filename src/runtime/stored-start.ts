import { refuseFuture } from '../base/clock.js';
import { dateIn, type IsoDate, toDate, toDay } from '../base/dates.js';
import { asRefusal, EpirefitError } from '../base/errors.js';
import { VERSION } from '../base/package.js';
import type { RunInput } from '../core/data/input.js';
import { nowcastRows } from '../core/data/nowcast/views.js';
import { releasedBy } from '../core/data/releases/dated.js';
import { chooseSignals } from '../core/data/releases/signals.js';
import { type ReleaseIds, type StoredRelease, storedFeeds } from '../core/data/releases/sources.js';
import type { StartWithSignals } from '../core/publish/signals.js';
import { stagesOf } from '../core/region/region.js';
import { knownOn, type Source, startFrom } from '../core/run/known.js';
import { fingerprintOf, lastDataDay } from '../core/run/start.js';
import { driverOf } from '../core/series/counts.js';
import { date } from '../core/settings/fields.js';
import { validate } from '../core/settings/validate.js';
import { holidaysOf } from '../input/regions/holidays.js';
import { noFeed } from '../input/regions/source.js';
import { loadRunInput } from '../store/cleaned.js';
import type { Sql } from '../store/database.js';
import {
  type Execution,
  findOpened,
  findServed,
  insertRun,
  loadRecord,
  type OpenedRow,
  type RegionRecord,
  type RunRequest,
} from '../store/open-run.js';
import { loadRegion } from '../store/regions.js';
import { type Trainer, trainingOfRun } from './trainer.js';

export interface OpenedRun {
  runId: number;
  asOf: IsoDate;
  /** Whether a run with the same data and settings is published already. */
  unchanged: boolean;
  stages: string[];
  isSlow: boolean;
}

interface Opening extends StartWithSignals {
  opened: OpenedRun;
}

function opening({ id, notices, signals, unchanged }: OpenedRow, input: RunInput): Opening {
  const { stages, isSlow = false } = stagesOf(input.region);
  return {
    input,
    notices,
    signals,
    opened: {
      runId: id,
      asOf: toDate(input.asOf),
      unchanged,
      stages: [...stages],
      isSlow,
    },
  };
}

function cutOffOf({ asOf, scheduledAt }: RunRequest, timeZone: string): IsoDate {
  return asOf ?? dateIn(timeZone, scheduledAt ? new Date(scheduledAt) : new Date());
}

function feedsIn({ region, releases, changesOf, failures }: RegionRecord): Source<StoredRelease>['feeds'] {
  if (!region.feed) throw noFeed(region.name);
  return storedFeeds(region, releases, changesOf('data'), failures);
}

/** What is stored of a run's start. It has no step if nothing was nowcast or learnt. */
function nowcastState({ series, panelForecasts, revisions }: RunInput): object | undefined {
  const rows = nowcastRows(series);
  return rows.length || Object.keys({ ...panelForecasts, ...revisions }).length
    ? { panelForecasts, revisions, rows }
    : undefined;
}

/** Undefined if the execution has a run already. */
async function openAnew(
  sql: Sql,
  trainer: Trainer,
  execution: Execution,
  request: RunRequest,
): Promise<Opening | undefined> {
  const isReplay = request.asOf !== undefined;
  const record = await loadRecord(sql, request.region, isReplay);
  const [{ region, releases, changesOf, failures }, feeds] = [record, feedsIn(record)];
  refuseFuture(validate(date.optional(), request.asOf, 'asOf'), region.timeZone);
  const cutOff = cutOffOf(request, region.timeZone);
  const signals = chooseSignals(region, releases, (role) => changesOf(role).levels, failures, {
    cutOff: toDay(cutOff),
    isReplay,
  });
  const source: Source<StoredRelease> = {
    feeds,
    signals,
    holidaysOf,
    trainingOn: (series, { snapshot }) => trainingOfRun(trainer, region, series, snapshot, signals, toDay(cutOff)),
  };
  const known = await knownOn(region, source, request.asOf);
  const { input, ...told } = startFrom(region, known, cutOff);
  const ids: ReleaseIds = Object.fromEntries([
    ...Object.entries(known.releases).map(([series, { id }]) => [series, id]),
    ...signals.map(({ feed, release }) => [feed.role, release?.id]),
  ]);
  const row = await insertRun(sql, execution, request, {
    ...told,
    region,
    cutOff,
    asOf: toDate(input.asOf),
    series: input.driver,
    releases: ids,
    hindsight: Number(known.releases[feeds[0].series[0]]?.published) > toDay(cutOff),
    fingerprint: fingerprintOf(input, VERSION),
    cleaned: input.series,
    nowcast: nowcastState(input),
  });
  return row && opening(row, input);
}

/** Fixes a run's settings and data, and records it. A second call gives the same run, whatever has changed since. */
export async function openRun(sql: Sql, trainer: Trainer, execution: Execution, request: RunRequest): Promise<Opening> {
  const reopened = async (row: OpenedRow): Promise<Opening> => opening(row, await loadRunInput(sql, row.id));
  if (request.since) {
    const { id, timeZone } = await loadRegion(sql, request.region);
    const served = await findServed(sql, id, cutOffOf(request, timeZone), request);
    if (served) return reopened(served);
  }
  // A second call is rare, so it is looked for only when the run cannot be recorded.
  const attempt = await openAnew(sql, trainer, execution, request).catch(asRefusal);
  if (attempt && !(attempt instanceof EpirefitError)) return attempt;
  const before = await findOpened(sql, execution);
  if (before) return reopened(before);
  throw attempt ?? new EpirefitError('not-found', 'The run has ended already.');
}

/** The first date of a range that a region's data reach. If there is none, it throws what each of the runs would. */
export async function firstReplayable(sql: Sql, id: string, from: IsoDate, to: IsoDate): Promise<IsoDate> {
  const feeds = feedsIn(await loadRecord(sql, id, true));
  const { observations } = releasedBy(feeds.map((feed) => ({ ...feed, trouble: undefined })));
  const first = Math.max(observations[driverOf(observations)].at(0)?.day ?? -Infinity, toDay(from));
  releasedBy(feeds, first);
  lastDataDay(observations, toDay(to));
  return toDate(first);
}
