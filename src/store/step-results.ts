import { toDate } from '../base/dates.js';
import type { StageReport, StageResult } from '../core/fit/stage.js';
import { reportOf } from '../core/fit/stage.js';
import type { Band } from '../core/forecast/reports.js';
import type { Forecast } from '../core/steps/forecast-step.js';
import type { Phases } from '../core/steps/phase-step.js';
import type { Regimes } from '../core/steps/regime-step.js';
import type { Scenarios } from '../core/steps/scenario-step.js';
import type { AllSteps } from '../core/steps/tasks.js';
import type { Tracking } from '../core/steps/tracking-step.js';
import type { Sql } from './database.js';
import { json } from './database.js';
import { POSITIONS } from './steps.js';

/** One step's result: reports for people, and state for the later steps. */
interface StepRow {
  name: string;
  position: number;
  reports: readonly StageReport[];
  state: object;
}

function row(name: keyof typeof POSITIONS, reports: readonly StageReport[], state: object): StepRow {
  return { name, position: POSITIONS[name], reports, state };
}

export function stageRow(result: StageResult, position: number): StepRow {
  const { stage, influences, caseVariances, handed } = result;
  return { name: stage, position, reports: [reportOf(result)], state: { influences, caseVariances, handed } };
}

export function trackingRow({ report, ...state }: Tracking): StepRow {
  return row('tracking', [report], state);
}

/** The phases are kept with the flags that divide them, whose sizes they replace. The curve is a step of its own. */
export function regimeRows(regimes: Regimes, phases?: Phases): StepRow[] {
  if (!phases) return [row('regimes', [], regimes)];
  const { reports, flags, phasing, curve } = phases;
  const days = curve && {
    firstDate: toDate(curve.firstDay),
    series: curve.series,
    cases: curve.cases,
    deaths: curve.deaths,
  };
  return [row('regimes', reports, { ...regimes, flags }), row('curve', [], { phasing, ...days })];
}

export function scenarioRow({ outcomes }: Scenarios): StepRow {
  return row('scenarios', [], { outcomes });
}

const INSERT_STEPS = `insert into refit.steps select $1, s.* from jsonb_to_recordset($2) as s (name text, position integer, reports jsonb, state jsonb)`;
const OVERWRITE = 'on conflict (run_id, name) do update set reports = excluded.reports, state = excluded.state';

/** Saves steps' results. A retry overwrites them with the same. */
export async function saveSteps(sql: Sql, runId: number, rows: readonly StepRow[]): Promise<void> {
  await sql.rows(`${INSERT_STEPS} ${OVERWRITE}`, [runId, json(rows)]);
}

/** A band's quantiles as Postgres writes an array, which it reads several times faster than JSON. */
function arrayOf({ quantiles }: Band): string {
  return JSON.stringify(quantiles).replaceAll('[', '{').replaceAll(']', '}');
}

/** Stores a forecast out of sight, with any `others` of its run's steps: no view shows it until the run is published. */
export async function saveForecast(
  sql: Sql,
  runId: number,
  forecast: Forecast,
  regimes: Regimes,
  others: readonly StepRow[] = [],
): Promise<void> {
  const { method, bands, overflows, fitted, warnings, digest } = forecast;
  await sql.rows(
    `with run as (
       update refit.runs set method = $3, overflows = $4, warnings = $5, digest = $6 where id = $1 and status in ('running', 'failed') returning id
     ), steps as (${INSERT_STEPS} where exists (select from run) ${OVERWRITE})
     insert into refit.bands
     select run.id, target, period, date, quantiles::double precision[], assumed
     from run, json_to_recordset($7) as b (target text, period text, date date, quantiles text, assumed boolean)
     on conflict do nothing`,
    [
      runId,
      json([...others, row('forecast', [], { fitted })]),
      method,
      json(overflows),
      json([...warnings, ...regimes.warnings]),
      json(digest),
      json(bands.map((band) => ({ assumed: false, ...band, date: toDate(band.firstDay), quantiles: arrayOf(band) }))),
    ],
  );
}

/** Stores all of a run's steps at once. */
export function saveAllSteps(
  sql: Sql,
  runId: number,
  { stages, regimes, tracking, phases, forecast, scenarios }: AllSteps,
): Promise<void> {
  return saveForecast(sql, runId, forecast, regimes, [
    ...stages.map(stageRow),
    ...regimeRows(regimes, phases),
    trackingRow(tracking),
    ...(scenarios ? [scenarioRow(scenarios)] : []),
  ]);
}
