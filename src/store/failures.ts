import { type IsoDate, isIsoDate } from '../base/dates.js';
import { VERSION } from '../base/package.js';
import { newsOfFailure } from '../core/publish/news.js';
import { ESSENTIAL_ROLES } from '../core/series/roles.js';
import { tell, toldOf, toldOfFeeds } from './alerts.js';
import type { Database, Sql } from './database.js';
import type { Execution, RunRequest } from './open-run.js';
import { pendingAlerts } from './outbox.js';
import { lockRegions } from './regions.js';
import { text } from './values.js';

/** A failed run's `changes`: it is one only if the attempt before did not fail too. Both arguments are SQL. */
function breakage(region: string, cause: string): string {
  return `case when (select status from refit.last_attempts where last_attempts.region = ${region}) is distinct from 'failed'
    then jsonb_build_array(jsonb_build_object('kind', 'broken', 'text', ${cause})) end`;
}

/** Whether a failure is only a command's: a person asked for a date, and nothing is wrong with the region's feeds. */
async function isCommandsError(sql: Sql, { region, asOf, scheduledAt }: RunRequest): Promise<boolean> {
  if (asOf === undefined || scheduledAt !== undefined) return false;
  const troubles = await sql.rows(
    `select from refit.region_feeds join refit.feeds on id = feed_id where region_id = $1 and role = any($2) and failure is not null
     union all select from refit.quarantines where region = $1 and role = any($2)`,
    [region, ESSENTIAL_ROLES],
  );
  return !troubles.length;
}

/** Records why a run ended without publishing, and gives the region's alerts that await delivery. */
export function failRun(
  database: Database,
  execution: Execution,
  request: RunRequest,
  cause: string,
  hasWebhook: boolean,
): Promise<string[]> {
  const { region } = request;
  return database.transaction(async (sql) => {
    if (!(await lockRegions(sql, [region])).size) return [];
    const quiet = Boolean(request.quiet) || (await isCommandsError(sql, request));
    const failed = await sql.rows<{ today: IsoDate }>(
      `insert into refit.runs as run (region_id, workflow_id, workflow_run_id, status, cut_off, quiet, version, error, replay, held_for, finished_at, changes)
       values ($1, $2, $3, 'failed', $4, $5, $6, $7, $8, $9, now(), ${breakage('$1', '$7::text')})
       on conflict (workflow_run_id) do update set status = 'failed', quiet = $5, error = $7, finished_at = now(), changes = excluded.changes
         where run.status = 'running'
       returning current_date as today`,
      [
        region,
        execution.workflowId,
        execution.runId,
        isIsoDate(request.asOf ?? '') ? request.asOf : null,
        quiet,
        VERSION,
        text(cause),
        request.asOf !== undefined,
        request.heldFor,
      ],
    );
    if (failed.length && !quiet) {
      const [told, ofFeeds] = [await toldOf(sql, { region }, hasWebhook), await toldOfFeeds(sql, region)];
      await tell(
        sql,
        { region, heldFor: request.heldFor },
        hasWebhook,
        newsOfFailure(cause, failed[0].today, told, ofFeeds),
      );
    }
    return hasWebhook ? pendingAlerts(sql, [region]) : [];
  });
}

/**
 * Records a failed run for each of these regions that cannot do without a feed that has failed, and gives the causes.
 * The feed's own alert has told of it. A second call records nothing more.
 */
export function failWithoutFeed(
  sql: Sql,
  batch: Execution,
  regions: readonly string[],
): Promise<{ region: string; cause: string }[]> {
  return sql.rows(
    `with blocked as (
       select distinct on (region_id) region_id as region, failure ->> 'message' as cause
       from refit.region_feeds join refit.feeds on id = feed_id
       where region_id = any($1) and role = any($2) and failure is not null order by region_id, role
     ), recorded as (
       insert into refit.runs (region_id, workflow_id, workflow_run_id, status, version, error, finished_at, changes)
       select region, $3, $4 || '/' || region, 'failed', $5, cause, now(), ${breakage('blocked.region', 'cause')} from blocked on conflict (workflow_run_id) do nothing
     )
     select * from blocked`,
    [regions, ESSENTIAL_ROLES, batch.workflowId, batch.runId, VERSION],
  );
}
