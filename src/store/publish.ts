import type { IsoDate } from '../base/dates.js';
import { EpirefitError } from '../base/errors.js';
import { VERSION } from '../base/package.js';
import type { Overflow } from '../core/forecast/beds.js';
import type { DataWarning, Observations } from '../core/series/counts.js';
import { newsOfFailure, newsOfRun } from '../core/steps/news.js';
import { type Contender, outcomeOf, type RunOutcome } from '../core/steps/outcome.js';
import { pendingAlerts, quarantinesOf, recordAlerts } from './alerts.js';
import { type Database, json, type Sql, text } from './database.js';
import { settleFlags } from './flags.js';
import type { Execution, RunRequest } from './open-run.js';
import { lockRegions } from './regions.js';
import { scoreForecasts } from './scores.js';

const CHANNEL = 'epirefit_published';

interface Run extends Contender {
  region_id: string;
  status: RunOutcome | 'running' | 'failed';
  as_of: IsoDate;
  quiet: boolean;
  notices: DataWarning[];
  overflows: Overflow[];
}

const RUN =
  'select id, region_id, status, as_of, fingerprint, forced, quiet, method, notices, overflows from refit.runs';

async function latestRun(sql: Sql, region: string): Promise<Run | undefined> {
  return (
    await sql.rows<Run>(`${RUN} where region_id = $1 and status = 'published' order by as_of desc limit 1`, [region])
  )[0];
}

/** Records a run's outcome, and takes down what it displaces. */
async function takePlace(sql: Sql, run: Run): Promise<RunOutcome> {
  const [rival] = await sql.rows<Run>(`${RUN} where region_id = $1 and as_of = $2 and status = 'published'`, [
    run.region_id,
    run.as_of,
  ]);
  const outcome = outcomeOf(run, rival);
  if (rival && outcome === 'published')
    await sql.rows(`update refit.runs set status = 'superseded' where id = $1`, [rival.id]);
  await sql.rows('update refit.runs set status = $2, error = null, finished_at = now() where id = $1', [
    run.id,
    outcome,
  ]);
  if (outcome === 'unchanged' && run.method) {
    await sql.rows(
      'with gone as (delete from refit.steps where run_id = $1) delete from refit.bands where run_id = $1',
      [run.id],
    );
  }
  // A forecast from days that the feed has since withdrawn must not stay the latest.
  await sql.rows(
    `update refit.runs set status = 'superseded' where region_id = $1 and status = 'published' and as_of > $2 and as_of > (
       select last_date from refit.releases where region_id = $1 and role = 'data' and status = 'accepted' order by id desc limit 1)`,
    [run.region_id, run.as_of],
  );
  return outcome;
}

/**
 * Publishes a run in one transaction, with its flags, scores, alerts and notification. A second call changes nothing.
 * Gives the outcome, and the region's alerts that await delivery.
 */
export function publish(
  database: Database,
  runId: number,
  hasWebhook: boolean,
  observations: () => Observations,
): Promise<{ outcome: RunOutcome; alerts: string[] }> {
  return database.transaction(async (sql) => {
    await sql.rows(
      'select from refit.regions where id = (select region_id from refit.runs where id = $1) for no key update',
      [runId],
    );
    const [run] = await sql.rows<Run>(`${RUN} where id = $1`, [runId]);
    if (!run) throw new EpirefitError('not-found', `Run ${runId} is gone: its region was removed.`);
    const region = run.region_id;
    const awaiting = async (): Promise<string[]> => (hasWebhook ? pendingAlerts(sql, region) : []);
    if (run.status !== 'running' && run.status !== 'failed') return { outcome: run.status, alerts: await awaiting() };

    const previous = await latestRun(sql, region);
    const outcome = await takePlace(sql, run);
    const latest = await latestRun(sql, region);
    const isNew = latest && latest.id !== previous?.id;
    const flags = isNew ? await settleFlags(sql, region, latest.id, latest.as_of) : [];
    if (latest?.as_of === run.as_of && !run.quiet) {
      const news = newsOfRun({
        asOf: run.as_of,
        flags,
        overflows: latest.overflows,
        earlierOverflows: previous?.overflows ?? [],
        notices: run.notices,
        quarantines: await quarantinesOf(sql, region),
      });
      await recordAlerts(sql, region, news, hasWebhook);
    }
    if (outcome === 'published') {
      if (latest?.id === run.id && previous) await scoreForecasts(sql, region, run.as_of, observations);
      await sql.rows('select pg_notify($1, $2)', [
        CHANNEL,
        json({ region, as_of: run.as_of, run_id: run.id, latest: latest?.id === run.id }),
      ]);
    }
    return { outcome, alerts: await awaiting() };
  });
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
    const failed = await sql.rows<{ today: IsoDate }>(
      `insert into refit.runs as run (region_id, workflow_id, workflow_run_id, status, cut_off, quiet, version, error, finished_at)
       values ($1, $2, $3, 'failed', $4, $5, $6, $7, now())
       on conflict (workflow_run_id) do update set status = 'failed', error = $7, finished_at = now() where run.status = 'running'
       returning current_date as today`,
      [region, execution.workflowId, execution.runId, request.asOf, Boolean(request.quiet), VERSION, text(cause)],
    );
    if (failed.length && !request.quiet)
      await recordAlerts(
        sql,
        region,
        newsOfFailure(cause, failed[0].today, await quarantinesOf(sql, region)),
        hasWebhook,
      );
    return hasWebhook ? pendingAlerts(sql, region) : [];
  });
}
