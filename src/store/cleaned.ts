import { groupBy } from '../base/groups.js';
import { VERSION } from '../base/package.js';
import { cleanRegion } from '../core/data/clean/region.js';
import type { CleanedSeries, RunInput } from '../core/data/input.js';
import { recordedFeeds, storedFeeds } from '../core/data/releases/sources.js';
import { knownOn } from '../core/run/known.js';
import { startOfRun } from '../core/run/start.js';
import { bySeries, type SeriesName } from '../core/series/names.js';
import type { Point } from '../core/series/points.js';
import { holidaysOf } from '../input/regions/holidays.js';
import type { Sql } from './database.js';
import { changedPoints, loadRecord, loadRecordOfRun } from './open-run.js';

// A region's latest run keeps what its cleaning changed, for the view `cleaned_series`. Any other is cleaned again when asked for.

/** Exactly what a run read, however the region and its feeds have changed since. */
export async function loadRunInput(sql: Sql, runId: number): Promise<RunInput> {
  const { region, releases, log, cutOff, learnt } = await loadRecordOfRun(sql, runId);
  const known = await knownOn(region, { feeds: recordedFeeds(region, releases, log), holidaysOf });
  return startOfRun(region, { ...known, learnt }, cutOff).input;
}

/** A region's newest accepted releases, cleaned under its present settings. */
export async function cleanedNow(sql: Sql, id: string): Promise<CleanedSeries> {
  const { region, releases, changesOf, failures } = await loadRecord(sql, id, false);
  const feeds = storedFeeds(region, releases, changesOf('data'), failures).map(({ trouble, ...feed }) => feed);
  return cleanRegion(region, await knownOn(region, { feeds, holidaysOf }));
}

/**
 * Drops the cleanings of a region's runs that have ended, but for its latest run's, which it makes again if that was dropped.
 * An earlier release had other rules, so its run gets none. The caller holds the region's lock.
 */
export async function keepLatestCleaning(sql: Sql, region: string, latestId: number | undefined): Promise<void> {
  const lacking = await sql.rows(
    `with dropped as (
       delete from refit.cleanings where region_id = $1 and run_id is distinct from $2
         and (select status from refit.runs where id = run_id) <> 'running'
     )
     select from refit.runs where id = $2 and version = $3 and not exists (select from refit.cleanings where run_id = $2)`,
    [region, latestId, VERSION],
  );
  if (latestId === undefined || !lacking.length) return;
  const { series } = await loadRunInput(sql, latestId);
  await sql.rows('insert into refit.cleanings values ($1, $2, $3)', [latestId, region, changedPoints(series)]);
}

export type Outcomes = Record<SeriesName, { points: Point[] }>;

/** What happened in a region: its latest run's cleaned series or, since a replay stops short of the data, its newest releases'. */
export async function outcomesOf(sql: Sql, region: string): Promise<Outcomes> {
  const [{ points }] = await sql.rows<{ points: (Point & { series: SeriesName })[] | null }>(
    `select json_agg(point order by "end") as points from (
       select series, "end", days, reported, value, sd, status, finding from refit.cleaned_points
       where run_id = (select id from refit.latest_runs join refit.runs using (id) where region = $1 and not replay)) point`,
    [region],
  );
  if (!points) return cleanedNow(sql, region);
  const own = groupBy(points, ({ series }) => series);
  return bySeries((series) => ({ points: own.get(series) ?? [] }));
}
