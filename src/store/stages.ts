import type { ReleaseIds } from '../core/data/releases/sources.js';
import type { StageReport } from '../core/models/fit/stage.js';
import type { StageSources, StagesOfRun } from '../core/publish/stage-changes.js';
import type { Sql } from './database.js';
import { observationsOf } from './observations.js';

async function sourcesOf(sql: Sql, runId: number): Promise<StageSources> {
  const [{ region, releases, ...rest }] = await sql.rows<
    Omit<StageSources, 'observations'> & { region: string; releases: ReleaseIds }
  >(
    `select region_id as region, releases, as_of as "asOf", version, definition as settings, series,
       jsonb_path_query_array(notices, '$[*] ? (@.kind == "incomplete" || @.kind == "implausible").series')
         || coalesce((select jsonb_path_query_array(state, '$.rows[*].series') from refit.all_steps where run_id = runs.id and name = 'nowcast'), '[]') as incomplete
     from refit.runs where id = $1`,
    [runId],
  );
  return { ...rest, observations: await observationsOf(sql, region, releases) };
}

/** The stages and seasons of each of some runs. Phases and tracking follow the present, and are left out. */
export async function stagesOfRuns(sql: Sql, runIds: readonly number[]): Promise<StagesOfRun[]> {
  const rows = await sql.rows<{ run_id: number; report: StageReport }>(
    `select run_id, report from refit.all_steps, jsonb_array_elements(reports) with ordinality as own (report, place)
     where run_id = any($1) and name <> 'tracking' and report ->> 'stage' not like 'phase%' order by position, place`,
    [runIds],
  );
  return runIds.map((id) => ({
    stages: rows.filter(({ run_id }) => run_id === id).map(({ report }) => report),
    sources: () => sourcesOf(sql, id),
  }));
}
