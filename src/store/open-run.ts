import { refuseFuture } from '../base/clock.js';
import { dateIn, type IsoDate, toDate, toDay } from '../base/dates.js';
import { EpirefitError } from '../base/errors.js';
import { VERSION } from '../base/package.js';
import type { RunInput } from '../core/data/input.js';
import { historyOfChanges } from '../core/data/nowcast/history.js';
import { nowcastRows } from '../core/data/nowcast/views.js';
import { chooseSignals } from '../core/data/releases/signals.js';
import { chooseSources } from '../core/data/releases/sources.js';
import { type StartWithSignals, withSignalsTold } from '../core/publish/signals.js';
import { modelOf } from '../core/region/region.js';
import { fingerprintOf, startOfRun } from '../core/run/start.js';
import { driverOf } from '../core/series/counts.js';
import type { Driver } from '../core/series/names.js';
import { bySeries } from '../core/series/names.js';
import { applyChanges } from '../core/series/revisions.js';
import { date } from '../core/settings/fields.js';
import { validate } from '../core/settings/validate.js';
import { holidaysOf } from '../input/regions/holidays.js';
import { noFeed } from '../input/regions/load.js';
import { type Sql, together } from './database.js';
import { feedFailures } from './feeds.js';
import { loadChanges, releasesOf } from './observations.js';
import { loadRegion } from './regions.js';
import { POSITIONS } from './step-rows.js';
import { loadRunInput } from './steps.js';
import type { Trainer } from './trainings.js';
import { trainingsOfRun } from './trainings.js';
import { json, text } from './values.js';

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
  /** The schedule whose summary will stand for its alerts. */
  heldFor?: string;
  /** A run that was opened after this instant, and has ended well, stands for this one. */
  since?: string;
  /** Its workflow takes other runs too. */
  sharesWorkflow?: boolean;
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

interface Opening extends StartWithSignals {
  opened: OpenedRun;
}

const OPENED = `id, notices, coalesce(signals, '[]') as signals, status not in ('running', 'failed') or not forced and exists (
  select from refit.runs same where same.region_id = run.region_id and same.as_of = run.as_of
    and same.status = 'published' and same.fingerprint = run.fingerprint) as unchanged`;

type OpenedRow = Omit<StartWithSignals, 'input'> & { id: number; unchanged: boolean };

function opening({ id, notices, signals, unchanged }: OpenedRow, input: RunInput): Opening {
  const { stages, isSlow = false } = modelOf(input.region);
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

function cutOffOf({ asOf, scheduledAt }: RunRequest, timeZone: string): IsoDate {
  return asOf ?? dateIn(timeZone, scheduledAt ? new Date(scheduledAt) : new Date());
}

/** The run that answered a request before its workflow was lost, perhaps under an earlier release. */
async function servedSince(sql: Sql, request: RunRequest): Promise<Opening | undefined> {
  const { id, timeZone } = await loadRegion(sql, request.region);
  const [row] = await sql.rows<OpenedRow>(
    `select ${OPENED} from refit.runs run where region_id = $1 and started_at >= $2 and cut_off = $3 and replay = $4
       and (forced or not $5) and status not in ('running', 'failed') order by id limit 1`,
    [id, request.since, cutOffOf(request, timeZone), request.asOf !== undefined, Boolean(request.force)],
  );
  return row && opening(row, await loadRunInput(sql, row.id));
}

/** Fixes a run's settings and data, and records it. A second call gives the same run, whatever has changed since. */
export async function openRun(sql: Sql, trainer: Trainer, execution: Execution, request: RunRequest): Promise<Opening> {
  const served = request.since && (await servedSince(sql, request));
  if (served) return served;
  // A second call is rare, so it is looked for only when the run cannot be recorded.
  const attempt = await openAnew(sql, trainer, execution, request).catch(asRefusal);
  if (attempt && !(attempt instanceof EpirefitError)) return attempt;
  const before = await openedBefore(sql, execution);
  if (before) return before;
  throw attempt ?? new EpirefitError('not-found', 'The run has ended already.');
}

function asRefusal(error: unknown): EpirefitError {
  if (error instanceof EpirefitError) return error;
  throw error;
}

/** Undefined if the execution has a run already. */
async function openAnew(
  sql: Sql,
  trainer: Trainer,
  execution: Execution,
  request: RunRequest,
): Promise<Opening | undefined> {
  const id = text(request.region);
  const [region, releases, changesOf, failures] = await together(sql, (each) => [
    loadRegion(each, id),
    releasesOf(each, id, request.asOf !== undefined),
    loadChanges(each, [id]),
    feedFailures(each, id),
  ]);
  if (!region.feed) throw noFeed(region.name);
  refuseFuture(validate(date.optional(), request.asOf, 'asOf'), region.timeZone);
  const cutOff = cutOffOf(request, region.timeZone);
  const whole = changesOf(id);
  const { ids, warnings, shortfalls, learnedOn } = chooseSources(
    region,
    releases,
    failures,
    request.asOf,
    request.asOf ? bySeries((series) => applyChanges(whole[series])) : undefined,
  );
  const log = bySeries((series) => whole[series].filter(({ release }) => release <= (ids[series] ?? 0)));
  const observations = bySeries((series) => applyChanges(log[series]));
  const calendar = await holidaysOf(region, observations);
  const snapshotOf = (series: Driver): string | undefined => releases.find((one) => one.id === ids[series])?.snapshot;
  const stored = chooseSignals(region, releases, (role) => changesOf(id, role).levels, failures, {
    cutOff: toDay(cutOff),
    isReplay: request.asOf !== undefined,
  });
  for (const { feed, release } of stored) ids[feed.role] = release?.id;
  const trainings = await trainingsOfRun(trainer, region, observations, snapshotOf, stored, toDay(cutOff));
  const known = {
    trainings,
    observations,
    shortfalls,
    signals: stored,
    history: historyOfChanges(log),
    holidays: calendar.holidays,
    warnings: [...warnings, ...calendar.warnings],
  };
  const { input, notices, signals } = withSignalsTold(startOfRun(region, known, cutOff), stored);
  const { corrections = {}, panelForecasts = {} } = input;

  const [row] = await sql.rows<OpenedRow>(
    `with opened as (insert into refit.runs as run (region_id, workflow_id, workflow_run_id, status, cut_off, as_of, forced, quiet, hindsight,
       definition, releases, version, fingerprint, notices, replay, series, held_for, signals)
     values ($1, $2, $3, 'running', $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $16, $17, $18)
     on conflict (workflow_run_id) do nothing returning ${OPENED}
     ), step as (
       insert into refit.steps select id, 'nowcast', ${POSITIONS.nowcast}, '[]', $15 from opened where $15::jsonb is not null and not unchanged
     )
     select * from opened`,
    [
      region.id,
      execution.workflowId,
      execution.runId,
      cutOff,
      toDate(input.asOf),
      Boolean(request.force),
      Boolean(request.quiet),
      learnedOn > cutOff,
      json(region),
      json(ids),
      VERSION,
      fingerprintOf(input, VERSION),
      json(notices),
      request.asOf !== undefined,
      Object.keys({ ...corrections, ...panelForecasts }).length
        ? json({ corrections, panelForecasts, rows: nowcastRows(corrections, input.scale) })
        : null,
      driverOf(input.observations),
      request.heldFor,
      signals.length ? json(signals) : null,
    ],
  );
  return row && opening(row, input);
}
