import { type IsoDate, toDate, toDay } from '../base/dates.js';
import { EpirefitError } from '../base/errors.js';
import type { StageReport, StageResult } from '../core/fit/stage.js';
import type { Phasing } from '../core/phases/staged-run.js';
import type { Flag } from '../core/regimes/flag.js';
import { upTo } from '../core/series/counts.js';
import type { RunInput } from '../core/steps/context.js';
import type { Forecast } from '../core/steps/forecast-step.js';
import type { Phases } from '../core/steps/phase-step.js';
import type { ReleaseIds } from '../core/steps/sources.js';
import type { Tracking } from '../core/steps/tracking-step.js';
import { holidaysOf } from '../input/regions/holidays.js';
import { json, type Sql } from './database.js';
import { observationsOf } from './observations.js';
import { type Definition, storedRegion } from './regions.js';

/** Where each step's reports come among a run's parameters. The model's own stages come first, from 0. */
export const POSITIONS = {
  regimes: 100,
  tracking: 101,
  forecast: 102,
  scenarios: 103,
  curve: 104,
  nowcast: 105,
} as const;

/** Exactly what a run read, however the region and its feeds have changed since. */
export async function loadRunInput(sql: Sql, runId: number): Promise<RunInput> {
  const [run] = await sql.rows<{
    definition: Definition;
    releases: ReleaseIds;
    as_of: IsoDate;
    cut_off: IsoDate;
    state: Pick<RunInput, 'corrections' | 'prospects'> | null;
  }>(
    `select definition, releases, as_of, cut_off, (select state - 'rows' from refit.steps where run_id = $1 and name = 'nowcast') as state
     from refit.runs where id = $1`,
    [runId],
  );
  if (!run) throw new EpirefitError('not-found', `Run ${runId} is gone: its region was removed.`);
  const region = storedRegion(run.definition);
  const asOf = toDay(run.as_of);
  const observations = upTo(await observationsOf(sql, region.id, run.releases), asOf);
  const { holidays } = await holidaysOf(region, observations);
  return { region, asOf, observations, holidays, today: toDay(run.cut_off), corrections: {}, ...run.state };
}

/** The staged results so far, and the state that each later step left. */
export interface Steps {
  stages: StageResult[];
  phaseStarts: number[];
  tracking: Tracking | undefined;
}

export async function loadSteps(sql: Sql, runId: number): Promise<Steps> {
  const rows = await sql.rows<{ name: string; position: number; report: StageReport; state: Record<string, unknown> }>(
    `select name, position, reports -> 0 as report, state - 'flags' as state from refit.steps where run_id = $1 and position <= $2 order by position`,
    [runId, POSITIONS.tracking],
  );
  const tracking = rows.find(({ position }) => position === POSITIONS.tracking);
  return {
    stages: rows
      .filter(({ position }) => position < POSITIONS.regimes)
      .map(({ report, state }) => ({ ...report, ...state })),
    phaseStarts: (rows.find(({ position }) => position === POSITIONS.regimes)?.state.phaseStarts ?? []) as number[],
    tracking: tracking && ({ ...tracking.state, report: tracking.report } as Tracking),
  };
}

/** Saves a step's result. A retry overwrites it with the same. */
export async function saveStep(
  sql: Sql,
  runId: number,
  step: keyof typeof POSITIONS | { stage: string; index: number },
  reports: readonly StageReport[],
  state: object,
): Promise<void> {
  const [name, position] = typeof step === 'string' ? [step, POSITIONS[step]] : [step.stage, step.index];
  await sql.rows(
    'insert into refit.steps values ($1, $2, $3, $4, $5) on conflict (run_id, name) do update set reports = excluded.reports, state = excluded.state',
    [runId, name, position, json(reports), json(state)],
  );
}

export async function loadFlags(sql: Sql, runId: number): Promise<Flag[]> {
  const [step] = await sql.rows<{ flags: Flag[] }>(
    `select state -> 'flags' as flags from refit.steps where run_id = $1 and name = 'regimes'`,
    [runId],
  );
  return step?.flags ?? [];
}

/** The phases are kept with the flags that divide them, whose sizes they replace. The curve is a step of its own. */
export async function savePhases(sql: Sql, runId: number, { reports, flags, phasing, curve }: Phases): Promise<void> {
  await sql.rows(
    `with phases as (update refit.steps set reports = $2, state = state || $3::jsonb where run_id = $1 and name = 'regimes')
     insert into refit.steps values ($1, 'curve', ${POSITIONS.curve}, '[]', $4) on conflict (run_id, name) do update set state = excluded.state`,
    [
      runId,
      json(reports),
      json({ flags }),
      json({
        phasing,
        ...(curve && {
          firstDate: toDate(curve.firstDay),
          series: curve.series,
          cases: curve.cases,
          deaths: curve.deaths,
        }),
      }),
    ],
  );
}

export async function loadPhasing(sql: Sql, runId: number): Promise<Phasing | null> {
  const [step] = await sql.rows<{ phasing: Phasing | null }>(
    `select state -> 'phasing' as phasing from refit.steps where run_id = $1 and name = 'curve'`,
    [runId],
  );
  return step?.phasing ?? null;
}

/** Stores a forecast out of sight: no view shows it until its run is published. */
export async function saveForecast(
  sql: Sql,
  runId: number,
  { method, bands, overflows, fitted, warnings }: Forecast,
): Promise<void> {
  await sql.rows(
    `with run as (
       update refit.runs set method = $2, overflows = $3, warnings = $4 || coalesce(
         (select state -> 'warnings' from refit.steps where run_id = $1 and name = 'regimes'), '[]')
       where id = $1 and status in ('running', 'failed') returning id
     ), step as (
       insert into refit.steps select id, 'forecast', ${POSITIONS.forecast}, '[]', $5 from run on conflict do nothing
     )
     insert into refit.bands
     select run.id, b.* from run, json_to_recordset($6) as b (target text, period text, date date, quantiles double precision[], assumed boolean)
     on conflict do nothing`,
    [
      runId,
      method,
      json(overflows),
      json(warnings),
      json({ fitted }),
      JSON.stringify(bands.map((band) => ({ assumed: false, ...band, date: toDate(band.firstDay) }))),
    ],
  );
}
