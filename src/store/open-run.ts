import type { IsoDate } from '../base/dates.js';
import { EpirefitError } from '../base/errors.js';
import { VERSION } from '../base/package.js';
import type { CleanedSeries } from '../core/data/input.js';
import type { Release } from '../core/data/releases/judge.js';
import type { ChangeLog, Failure, ReleaseIds } from '../core/data/releases/sources.js';
import { weightsId } from '../core/future/members/pretrained/in-use.js';
import type { StartWithSignals } from '../core/publish/signals.js';
import type { Region } from '../core/region/region.js';
import type { Known } from '../core/run/start.js';
import { type Driver, SERIES } from '../core/series/names.js';
import type { Point } from '../core/series/points.js';
import type { Role } from '../core/series/roles.js';
import { type Sql, together } from './database.js';
import { feedFailures } from './feeds.js';
import { loadChanges, releasesAt, releasesOf } from './observations.js';
import { type Definition, loadRegion, storedRegion } from './regions.js';
import { POSITIONS } from './step-rows.js';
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

/** What is on record for a region, at one moment. */
export interface RegionRecord {
  region: Region;
  releases: Release[];
  changesOf(role: Role): ChangeLog;
  /** By the feed's id. */
  failures: ReadonlyMap<string, Failure>;
}

/** Only a replay needs `all` of the releases. */
export async function loadRecord(sql: Sql, name: string, all: boolean): Promise<RegionRecord> {
  const id = text(name);
  const [region, releases, changesOf, failures] = await together(sql, (each) => [
    loadRegion(each, id),
    releasesOf(each, id, all),
    loadChanges(each, [id]),
    feedFailures(each, id),
  ]);
  return { region, releases, changesOf: (role) => changesOf(id, role), failures };
}

/** The settings and releases that a run read, and what it learnt from other places. */
export interface RunRecord {
  region: Region;
  cutOff: IsoDate;
  asOf: IsoDate;
  releases: Release[];
  log: ChangeLog;
  learnt: Known['learnt'];
}

export async function loadRecordOfRun(sql: Sql, runId: number): Promise<RunRecord> {
  const [run] = await sql.rows<
    Pick<RunRecord, 'cutOff' | 'asOf' | 'learnt'> & { definition: Definition; ids: ReleaseIds }
  >(
    `select definition, releases as ids, cut_off as "cutOff", as_of as "asOf",
       (select state - 'rows' - 'corrections' from refit.all_steps where run_id = $1 and name = 'nowcast') as learnt
     from refit.runs where id = $1`,
    [runId],
  );
  if (!run) throw new EpirefitError('not-found', `Run ${runId} is gone: its region was removed.`);
  const { definition, ids, cutOff, asOf, learnt } = run;
  const region = storedRegion(definition);
  const [releases, changesOf] = await together(sql, (each) => [
    releasesAt(each, ids),
    loadChanges(each, [region.id], ids),
  ]);
  return { region, cutOff, asOf, releases, log: changesOf(region.id), learnt: learnt ?? {} };
}

const OPENED = `id, notices, coalesce(signals, '[]') as signals, status not in ('running', 'failed') or not forced and exists (
  select from refit.runs same where same.region_id = run.region_id and same.as_of = run.as_of
    and same.status = 'published' and same.fingerprint = run.fingerprint) as unchanged`;

export type OpenedRow = Omit<StartWithSignals, 'input'> & { id: number; unchanged: boolean };

export async function findOpened(sql: Sql, execution: Execution): Promise<OpenedRow | undefined> {
  const [row] = await sql.rows<OpenedRow>(
    `select ${OPENED} from refit.runs run where workflow_run_id = $1 and definition is not null`,
    [execution.runId],
  );
  return row;
}

/** The run that answered a request before its workflow was lost, perhaps under an earlier release. */
export async function findServed(
  sql: Sql,
  region: string,
  cutOff: IsoDate,
  request: RunRequest,
): Promise<OpenedRow | undefined> {
  const [row] = await sql.rows<OpenedRow>(
    `select ${OPENED} from refit.runs run where region_id = $1 and started_at >= $2 and cut_off = $3 and replay = $4
       and (forced or not $5) and status not in ('running', 'failed') order by id limit 1`,
    [region, request.since, cutOff, request.asOf !== undefined, Boolean(request.force)],
  );
  return row;
}

export interface NewRun extends Omit<StartWithSignals, 'input'> {
  region: Region;
  cutOff: IsoDate;
  asOf: IsoDate;
  series: Driver;
  releases: ReleaseIds;
  /** Whether its main feed's release came after its date. */
  hindsight: boolean;
  fingerprint: string;
  cleaned: CleanedSeries;
  /** The state of its first step. */
  nowcast?: object;
}

/** The points that the observations alone do not give, as `refit.cleanings` holds them. */
export function changedPoints(all: CleanedSeries): string {
  const isChanged = ({ status, finding, reported, value, sd }: Point): boolean =>
    status !== 'reported' || finding !== undefined || value !== reported || sd !== 0;
  return json(SERIES.flatMap((series) => all[series].points.filter(isChanged).map((point) => ({ series, ...point }))));
}

/** Records a run. Undefined if the execution has one already. */
export async function insertRun(
  sql: Sql,
  execution: Execution,
  request: RunRequest,
  run: NewRun,
): Promise<OpenedRow | undefined> {
  const [row] = await sql.rows<OpenedRow>(
    `with opened as (insert into refit.runs as run (region_id, workflow_id, workflow_run_id, status, cut_off, as_of, forced, quiet, hindsight,
       definition, releases, version, fingerprint, notices, replay, series, held_for, signals, weights)
     values ($1, $2, $3, 'running', $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $16, $17, $18, $20)
     on conflict (workflow_run_id) do nothing returning ${OPENED}
     ), step as (
       insert into refit.steps select id, 'nowcast', ${POSITIONS.nowcast}, '[]', $15 from opened where $15::jsonb is not null and not unchanged
     ), cleaning as (
       insert into refit.cleanings select id, $1, $19 from opened where not unchanged
     ), dropped as (
       delete from refit.cleanings where region_id = $1 and (select status from refit.runs where id = run_id) = 'failed'
     )
     select * from opened`,
    [
      run.region.id,
      execution.workflowId,
      execution.runId,
      run.cutOff,
      run.asOf,
      Boolean(request.force),
      Boolean(request.quiet),
      run.hindsight,
      json(run.region),
      json(run.releases),
      VERSION,
      run.fingerprint,
      json(run.notices),
      request.asOf !== undefined,
      run.nowcast ? json(run.nowcast) : null,
      run.series,
      request.heldFor,
      run.signals.length ? json(run.signals) : null,
      changedPoints(run.cleaned),
      weightsId(),
    ],
  );
  return row;
}
