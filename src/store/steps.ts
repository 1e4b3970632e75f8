import { type IsoDate, toDay } from '../base/dates.js';
import { EpirefitError } from '../base/errors.js';
import type { StageReport, StageResult } from '../core/fit/stage.js';
import type { Phasing } from '../core/phases/staged-run.js';
import type { Regimes } from '../core/regimes/regimes.js';
import type { ReleaseIds } from '../core/releases/sources.js';
import type { RunInput } from '../core/run/input.js';
import { upTo } from '../core/series/counts.js';
import type { Tracking } from '../core/tracking/tracking.js';
import { holidaysOf } from '../input/regions/holidays.js';
import type { Sql } from './database.js';
import { observationsOf } from './observations.js';
import { type Definition, storedRegion } from './regions.js';
import { POSITIONS, type StepRow, type StoredForecast } from './step-rows.js';
import { decoded } from './stored-keys.js';
import { json } from './values.js';

/** Exactly what a run read, however the region and its feeds have changed since. */
export async function loadRunInput(sql: Sql, runId: number): Promise<RunInput> {
  const [run] = await sql.rows<{
    definition: Definition;
    releases: ReleaseIds;
    as_of: IsoDate;
    cut_off: IsoDate;
    state: object | null;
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
  return {
    region,
    asOf,
    observations,
    holidays,
    today: toDay(run.cut_off),
    corrections: {},
    ...decoded<Partial<RunInput>>(run.state ?? {}),
  };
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
    tracking: tracking && { ...decoded<Tracking>(tracking.state), report: tracking.report },
  };
}

export async function loadRegimes(sql: Sql, runId: number): Promise<Regimes> {
  const [step] = await sql.rows<{ state: Regimes }>(
    `select state from refit.steps where run_id = $1 and name = 'regimes'`,
    [runId],
  );
  return step?.state ?? { flags: [], phaseStarts: [], warnings: [] };
}

export async function loadPhasing(sql: Sql, runId: number): Promise<Phasing | null> {
  const [step] = await sql.rows<{ phasing: Phasing | null }>(
    `select state -> 'phasing' as phasing from refit.steps where run_id = $1 and name = 'curve'`,
    [runId],
  );
  return step?.phasing ?? null;
}

const INSERT_STEPS = `insert into refit.steps select $1, s.* from jsonb_to_recordset($2) as s (name text, position integer, reports jsonb, state jsonb)`;
const OVERWRITE = 'on conflict (run_id, name) do update set reports = excluded.reports, state = excluded.state';

/** Saves steps' results. A retry overwrites them with the same. */
export async function saveSteps(sql: Sql, runId: number, rows: readonly StepRow[]): Promise<void> {
  await sql.rows(`${INSERT_STEPS} ${OVERWRITE}`, [runId, json(rows)]);
}

/** Stores a forecast out of sight: no view shows it until the run is published. */
export async function saveForecast(sql: Sql, runId: number, stored: StoredForecast): Promise<void> {
  await sql.rows(
    `with run as (
       update refit.runs set method = $3, overflows = $4, warnings = $5, digest = $6 where id = $1 and status in ('running', 'failed') returning id
     ), steps as (${INSERT_STEPS} where exists (select from run) ${OVERWRITE})
     insert into refit.bands
     select run.id, target, period, date, quantiles::double precision[], assumed
     from run, json_to_recordset($7) as b (target text, period text, date date, quantiles text, assumed boolean)
     on conflict do nothing`,
    [runId, stored.steps, stored.method, stored.overflows, stored.warnings, stored.digest, stored.bands],
  );
}
