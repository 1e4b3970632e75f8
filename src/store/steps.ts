import { type IsoDate, toDay } from '../base/dates.js';
import { EpirefitError } from '../base/errors.js';
import { withEffectiveCounts } from '../core/data/effective-counts.js';
import type { RunInput } from '../core/data/input.js';
import type { ReleaseIds } from '../core/data/releases/sources.js';
import type { Tracking } from '../core/future/tracking/tracking.js';
import type { StageReport } from '../core/models/fit/stage.js';
import type { Phasing, StagedCurve } from '../core/past/staged-run.js';
import type { Regimes } from '../core/present/flags/regimes.js';
import type { Results } from '../core/run/refit.js';
import { upTo } from '../core/series/counts.js';
import { holidaysOf } from '../input/regions/holidays.js';
import type { Sql } from './database.js';
import { observationsOf } from './observations.js';
import { type Definition, storedRegion } from './regions.js';
import type { StoredSteps } from './step-rows.js';
import { POSITIONS } from './step-rows.js';

/** Exactly what a run read, however the region and its feeds have changed since. */
export async function loadRunInput(sql: Sql, runId: number): Promise<RunInput> {
  const [run] = await sql.rows<{
    definition: Definition;
    releases: ReleaseIds;
    as_of: IsoDate;
    cut_off: IsoDate;
    state: Partial<RunInput> | null;
  }>(
    `select definition, releases, as_of, cut_off, (select state - 'rows' from refit.all_steps where run_id = $1 and name = 'nowcast') as state
     from refit.runs where id = $1`,
    [runId],
  );
  if (!run) throw new EpirefitError('not-found', `Run ${runId} is gone: its region was removed.`);
  const region = storedRegion(run.definition);
  const asOf = toDay(run.as_of);
  const observations = upTo(await observationsOf(sql, region.id, run.releases), asOf);
  const { holidays } = await holidaysOf(region, observations);
  return withEffectiveCounts({
    region,
    asOf,
    observations,
    holidays,
    today: toDay(run.cut_off),
    corrections: {},
    ...run.state,
  });
}

type CurveState = { phasing: Phasing | null; firstDate?: IsoDate } & Omit<StagedCurve, 'firstDay'>;

/** What a run's steps have stored that later ones go on from. */
export async function loadResults(sql: Sql, runId: number): Promise<Partial<Results>> {
  const rows = await sql.rows<{ position: number; reports: StageReport[]; state: object }>(
    'select position, reports, state from refit.all_steps where run_id = $1 and (position <= $2 or position = $3) order by position',
    [runId, POSITIONS.tracking, POSITIONS.curve],
  );
  const [regimes, tracking, curve] = [POSITIONS.regimes, POSITIONS.tracking, POSITIONS.curve].map((at) =>
    rows.find(({ position }) => position === at),
  );
  const stages = rows.filter(({ position }) => position < POSITIONS.regimes);
  const results: Partial<Results> = {};
  if (stages.length) results.stages = stages.map(({ reports, state }) => ({ ...reports[0], ...state }));
  if (regimes) results.regimes = regimes.state as Regimes;
  if (tracking) results.tracking = { ...(tracking.state as Tracking), report: tracking.reports[0] };
  if (regimes && curve) {
    const { phasing, firstDate, ...days } = curve.state as CurveState;
    const { flags } = regimes.state as Regimes;
    results.phases = {
      reports: regimes.reports,
      flags,
      phasing,
      curve: firstDate ? { ...days, firstDay: toDay(firstDate) } : null,
    };
  }
  return results;
}

/** Stores steps' results out of sight: no view shows them until the run is published. A retry stores the same again. */
export async function saveSteps(sql: Sql, runId: number, stored: StoredSteps): Promise<void> {
  await sql.rows(
    `with run as (select id from refit.runs where id = $1 and status in ('running', 'failed') for no key update),
     forecast as (
       update refit.runs set method = coalesce($3, method), overflows = coalesce($4, overflows), warnings = coalesce($5, warnings),
         digest = coalesce($6, digest) || coalesce($9::jsonb, '{}')
       where id in (select id from run) and ($3::text is not null or $9::jsonb is not null)
     ), steps as (
       insert into refit.steps select run.id, s.* from run, jsonb_to_recordset($2) as s (name text, position integer, reports jsonb, state jsonb)
       on conflict (run_id, name) do update set reports = excluded.reports, state = excluded.state
     ), bands as (
       insert into refit.bands select run.id, target, period, date, quantiles::double precision[], assumed, method
       from run, json_to_recordset($7) as b (target text, period text, date date, quantiles text, assumed boolean, method text)
       on conflict do nothing
     )
     insert into refit.member_bands select run.id, target, member, weight, method, date, quantiles::real[], skipped
     from run, json_to_recordset($8) as m (target text, member text, weight real, method text, date date, quantiles text, skipped text)
     on conflict do nothing`,
    [
      runId,
      stored.steps,
      stored.method,
      stored.overflows,
      stored.warnings,
      stored.digest,
      stored.bands,
      stored.members,
      stored.outlook,
    ],
  );
}
