import { EpirefitError } from '../base/errors.js';
import type { Compared } from '../core/publish/changes.js';
import { changesOfFeeds, changesOfForecast } from '../core/publish/changes.js';
import { outcomeOf, type RunOutcome } from '../core/publish/outcome.js';
import { changesOfStages } from '../core/publish/stage-changes.js';
import { keepLatestCleaning } from './cleaned.js';
import type { Database, Sql } from './database.js';
import { settleFlags } from './flags.js';
import { pendingAlerts } from './outbox.js';
import { packRuns } from './packed-runs.js';
import { retractedRepeats } from './repeats.js';
import { notifyPublished, RUN, type Run, reinstateLatest, tellOfRegion } from './runs.js';
import { scoreForecasts } from './scores.js';
import { stagesOfRuns } from './stages.js';
import { json } from './values.js';

/** A run, and those that its publication bears on. */
interface RelatedRuns {
  run: Run;
  /** The region's latest so far, the published one of the same date, and the last attempt. */
  previous?: Run;
  rival?: Run;
  attempt?: Run;
  /** The last of that date that was retracted. */
  retracted?: Run;
}

async function relatedRuns(sql: Sql, region: string, runId: number): Promise<RelatedRuns> {
  const all = await sql.rows<Run & { part: keyof RelatedRuns }>(
    `with own as (select as_of as date, replay as is_replay from refit.runs where id = $2)
     select part, found.* from own cross join lateral (values
       ('run', $2),
       ('previous', (select id from refit.latest_runs where region = $1)),
       ('rival', (select id from refit.runs where region_id = $1 and as_of = date and status = 'published')),
       ('attempt', (select max(id) from refit.runs where region_id = $1 and not quiet and (is_replay or not replay) and id < $2 and status <> 'running')),
       ('retracted', (select max(id) from refit.runs where region_id = $1 and as_of = date and status = 'retracted'))
     ) as parts (part, wanted) cross join lateral (${RUN} where id = wanted) found`,
    [region, runId],
  );
  const related = Object.fromEntries(all.map((one) => [one.part, one])) as Partial<RelatedRuns>;
  if (!related.run) throw gone(runId);
  return { ...related, run: related.run };
}

function gone(runId: number): EpirefitError {
  return new EpirefitError('not-found', `Run ${runId} is gone: its region was removed.`);
}

/** The retracted run that a run only repeats, unless a person has since forced the same data and settings through. */
async function repeatedBy(sql: Sql, { run, rival, retracted }: RelatedRuns): Promise<number | undefined> {
  if (!retracted) return undefined;
  const repeats = await retractedRepeats(sql, run.region_id, run.as_of);
  const repeated = await repeats(run.id);
  const isOverruled = rival && repeated && rival.id > repeated && (await repeats(rival.id)) === repeated;
  return isOverruled ? undefined : repeated;
}

/** Records a run's outcome, and takes down what it displaces. Gives the region's latest run after that. */
async function supersede(
  sql: Sql,
  { run, rival, previous }: RelatedRuns,
  outcome: RunOutcome,
): Promise<Run | undefined> {
  if (rival && outcome === 'published')
    await sql.rows(`update refit.runs set status = 'superseded' where id = $1`, [rival.id]);
  await sql.rows('update refit.runs set status = $2, error = null, finished_at = now() where id = $1', [
    run.id,
    outcome,
  ]);
  // The replay now stands for a run of today, so no other replay may displace it.
  if (outcome === 'unchanged' && rival?.replay && !run.replay)
    await sql.rows('update refit.runs set replay = false where id = $1', [rival.id]);
  if (outcome === 'unchanged' && run.method)
    await sql.rows(
      `with steps as (delete from refit.steps where run_id = $1), members as (delete from refit.member_bands where run_id = $1)
       delete from refit.bands where run_id = $1`,
      [run.id],
    );
  if (!previous || previous.as_of <= run.as_of) return outcome === 'published' ? run : previous;
  // A forecast must not stay the latest if the feed has since withdrawn its last days, or a live run no longer believes them.
  await sql.rows(
    `update refit.runs set status = 'superseded' where region_id = $1 and status = 'published' and as_of > $2 and (
       (id < $3 and as_of <= (select cut_off from refit.runs where id = $3 and not replay))
       or as_of > (select max(last_date) from refit.releases where id in (
         select max(id) from refit.releases where region_id = $1 and role in ('data', 'hospital') and status = 'accepted' group by role)))`,
    [run.region_id, run.as_of, run.id],
  );
  return reinstateLatest(sql, run.region_id);
}

/** Records how a run differs from the attempt before it and, if it brought `flags` into line, from the forecast that it replaces. */
async function noteChanges(
  sql: Sql,
  { run, previous, attempt }: RelatedRuns,
  flags: Parameters<typeof changesOfForecast>[2] | undefined,
): Promise<void> {
  const compared = ({ as_of, digest }: Run): Compared => ({ asOf: as_of, digest });
  const isNew = previous && flags;
  const [before, now] = isNew ? await stagesOfRuns(sql, [previous.id, run.id]) : [];
  const changes = [
    ...(attempt ? changesOfFeeds(attempt, run) : []),
    ...(isNew ? changesOfForecast(compared(previous), compared(run), flags) : []),
    ...(before?.stages.length && now.stages.length ? await changesOfStages(before, now) : []),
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
    const [locked] = await sql.rows<{ id: string }>(
      'select id from refit.regions where id = (select region_id from refit.runs where id = $1) for no key update',
      [runId],
    );
    if (!locked) throw gone(runId);
    const region = locked.id;
    const related = await relatedRuns(sql, region, runId);
    const { run, previous, rival } = related;
    const awaiting = async (): Promise<string[]> => (hasWebhook ? pendingAlerts(sql, [region]) : []);
    if (run.status !== 'running' && run.status !== 'failed')
      return { outcome: run.status === 'retracted' ? 'superseded' : run.status, alerts: await awaiting() };

    const outcome = outcomeOf(run, rival, await repeatedBy(sql, related));
    const latest = await supersede(sql, related, outcome);
    await keepLatestCleaning(sql, region, latest?.id);
    const flags =
      latest && latest.id !== previous?.id ? await settleFlags(sql, region, latest.id, latest.as_of) : undefined;
    if (latest?.as_of === run.as_of && !run.quiet && (!run.replay || latest.replay)) {
      await noteChanges(sql, related, flags);
      await tellOfRegion(sql, region, latest, hasWebhook, run);
    }
    // A region's first forecast has no outcome yet, unless it is a replay.
    if (outcome === 'published' && latest?.id === run.id && !run.quiet && previous)
      await scoreForecasts(sql, region, run.as_of, previous.as_of);
    else if ((outcome === 'published' && previous) || run.replay) await scoreForecasts(sql, region, run.as_of);
    const displaced = [previous?.id, outcome === 'unchanged' ? undefined : run.id];
    await packRuns(
      sql,
      displaced.filter((id): id is number => id !== undefined && id !== latest?.id),
    );
    if (outcome === 'published') await notifyPublished(sql, run, latest?.id === run.id);
    return { outcome, alerts: await awaiting() };
  });
}
