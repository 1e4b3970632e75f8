import { EpirefitError } from '../base/errors.js';
import type { Compared } from '../core/steps/changes.js';
import { changesOfFeeds, changesOfForecast } from '../core/steps/changes.js';
import { outcomeOf, type RunOutcome } from '../core/steps/outcome.js';
import type { Database, Sql } from './database.js';
import { json } from './database.js';
import { settleFlags } from './flags.js';
import { pendingAlerts } from './outbox.js';
import { latestRun, notifyPublished, RUN, type Run, tellOfRegion } from './runs.js';
import { scoreForecasts } from './scores.js';

/** Records a run's outcome, and takes down what it displaces. */
async function takePlace(sql: Sql, run: Run): Promise<RunOutcome> {
  const others = await sql.rows<Run>(
    `${RUN} where region_id = $1 and as_of = $2 and (status = 'published' or status = 'retracted' and fingerprint = $3)`,
    [run.region_id, run.as_of, run.fingerprint],
  );
  const [rival, retracted] = ['published', 'retracted'].map((status) => others.find((one) => one.status === status));
  const outcome = outcomeOf(run, rival, retracted?.id);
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
       select max(last_date) from refit.releases where id in (
         select max(id) from refit.releases where region_id = $1 and role in ('data', 'hospital') and status = 'accepted' group by role))`,
    [run.region_id, run.as_of],
  );
  return outcome;
}

/** Records how a run differs from the attempt before it and, if it brought `flags` into line, from the forecast that it replaces. */
async function noteChanges(
  sql: Sql,
  run: Run,
  previous: Run | undefined,
  flags: Parameters<typeof changesOfForecast>[2] | undefined,
): Promise<void> {
  const [attempt] = await sql.rows<Pick<Run, 'status' | 'notices'>>(
    `select status, notices from refit.runs where region_id = $1 and not quiet and id < $2 and status <> 'running' order by id desc limit 1`,
    [run.region_id, run.id],
  );
  const compared = ({ as_of, digest }: Run): Compared => ({ asOf: as_of, digest });
  const isNew = previous && flags;
  const changes = [
    ...(attempt ? changesOfFeeds(attempt, run.notices) : []),
    ...(isNew ? changesOfForecast(compared(previous), compared(run), flags) : []),
  ];
  if (isNew || changes.length)
    await sql.rows('update refit.runs set changes = $2 where id = $1', [run.id, json(changes)]);
}

/**
 * Publishes a run in one transaction, with its flags, scores, alerts and notification. A second call changes nothing.
 * Gives the outcome, and the region's alerts that await delivery.
 */
export function publish(
  database: Database,
  runId: number,
  hasWebhook: boolean,
): Promise<{ outcome: RunOutcome; alerts: string[] }> {
  return database.transaction(async (sql) => {
    await sql.rows(
      'select from refit.regions where id = (select region_id from refit.runs where id = $1) for no key update',
      [runId],
    );
    const [run] = await sql.rows<Run>(`${RUN} where id = $1`, [runId]);
    if (!run) throw new EpirefitError('not-found', `Run ${runId} is gone: its region was removed.`);
    const region = run.region_id;
    const awaiting = async (): Promise<string[]> => (hasWebhook ? pendingAlerts(sql, [region]) : []);
    if (run.status !== 'running' && run.status !== 'failed')
      return { outcome: run.status === 'retracted' ? 'superseded' : run.status, alerts: await awaiting() };

    const previous = await latestRun(sql, region);
    const outcome = await takePlace(sql, run);
    const latest = await latestRun(sql, region);
    const flags =
      latest && latest.id !== previous?.id ? await settleFlags(sql, region, latest.id, latest.as_of) : undefined;
    if (latest?.as_of === run.as_of && !run.quiet) await noteChanges(sql, run, previous, flags);
    if (latest?.as_of === run.as_of && !run.quiet) await tellOfRegion(sql, region, latest, hasWebhook, run);
    if (outcome === 'published' && latest?.id === run.id && !run.quiet)
      await scoreForecasts(sql, region, run.as_of, 'open');
    else if (outcome === 'published' || run.replay) await scoreForecasts(sql, region, run.as_of, 'own');
    if (outcome === 'published') await notifyPublished(sql, run, latest?.id === run.id);
    return { outcome, alerts: await awaiting() };
  });
}
