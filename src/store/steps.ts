import { type IsoDate, toDay } from '../base/dates.js';
import type { Tracking } from '../core/future/tracking/tracking.js';
import type { StageReport } from '../core/models/fit/stage.js';
import type { Phasing, StagedCurve } from '../core/past/staged-run.js';
import type { Regimes } from '../core/present/flags/regimes.js';
import type { Results } from '../core/run/refit.js';
import type { Sql } from './database.js';
import type { StoredSteps } from './step-rows.js';
import { POSITIONS } from './step-rows.js';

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
       update refit.runs set (method, overflows, warnings, digest) = ($3, $4, $5, $6) where id in (select id from run) and $3::text is not null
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
    ],
  );
}
