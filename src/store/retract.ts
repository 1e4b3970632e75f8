import { today } from '../base/clock.js';
import type { IsoDate } from '../base/dates.js';
import { EpirefitError } from '../base/errors.js';
import { newsOfRetraction } from '../core/publish/news.js';
import { tell } from './alerts.js';
import { keepLatestCleaning } from './cleaned.js';
import type { Database, Sql } from './database.js';
import { settleFlags } from './flags.js';
import { hasHadWebhook } from './outbox.js';
import { packRuns } from './packed-runs.js';
import { loadRegion, lockRegions } from './regions.js';
import { retractedRepeats } from './repeats.js';
import { latestRun, notifyPublished, RUN, type Run, reinstateLatest, tellOfRegion } from './runs.js';
import { text } from './values.js';

export interface Retraction {
  region: string;
  run_id: number;
  /** The region's latest run now; null if it has no other. */
  latest: { run_id: number; as_of: IsoDate } | null;
}

/** Marks a run as retracted, and puts back what it displaced. A second call changes nothing. */
export function retractRun(
  database: Database,
  name: string,
  runId: number,
  reason: string | undefined,
  hasWebhook: boolean,
): Promise<Retraction> {
  return database.transaction(async (sql) => {
    const { id: region } = await loadRegion(sql, name);
    await lockRegions(sql, [region]);
    const [run] = await sql.rows<Run>(`${RUN} where region_id = $1 and id = $2`, [region, runId]);
    const remedy = `"epirefit runs ${region}" lists its runs.`;
    if (!run) throw new EpirefitError('not-found', `${region} has no run ${runId}.`, remedy);
    if (!['published', 'superseded', 'retracted'].includes(run.status))
      throw new EpirefitError(
        'settings',
        `Run ${runId} is ${run.status}, so it has published nothing to retract.`,
        remedy,
      );
    if (run.status !== 'retracted') await takeDown(sql, run, reason, hasWebhook || (await hasHadWebhook(sql)));
    const latest = await latestRun(sql, region);
    return { region, run_id: runId, latest: latest ? { run_id: latest.id, as_of: latest.as_of } : null };
  });
}

/** Publishes again the last other run of a retracted one's date, but none of the same data and settings: that is the same wrong result. */
async function restoreDisplaced(sql: Sql, { region_id: region, as_of: asOf }: Run): Promise<Run | undefined> {
  const repeats = await retractedRepeats(sql, region, asOf);
  const displaced = await sql.rows<Run>(
    `${RUN} where region_id = $1 and as_of = $2 and status = 'superseded' and method is not null order by replay, id desc`,
    [region, asOf],
  );
  for (const run of displaced) {
    if (await repeats(run.id)) continue;
    await sql.rows(`update refit.runs set status = 'published' where id = $1`, [run.id]);
    return run;
  }
  return undefined;
}

async function takeDown(sql: Sql, run: Run, reason: string | undefined, hasWebhook: boolean): Promise<void> {
  const region = run.region_id;
  const wasLatest = (await latestRun(sql, region))?.id === run.id;
  await sql.rows(`update refit.runs set status = 'retracted', error = $2 where id = $1`, [
    run.id,
    text(`Run ${run.id} was retracted on ${today('UTC')}. ${reason ?? ''}`.trim()),
  ]);
  if (run.status !== 'published') return;
  const restored = await restoreDisplaced(sql, run);
  const latest = await reinstateLatest(sql, region);
  await packRuns(sql, [run.id]);
  await keepLatestCleaning(sql, region, latest?.id);
  await tell(sql, { region }, hasWebhook, newsOfRetraction(run.id, run.as_of, reason, latest?.as_of));
  if (wasLatest) {
    await settleFlags(sql, region, latest?.id, run.as_of);
    await tellOfRegion(sql, region, latest ?? { as_of: run.as_of, overflows: [] }, hasWebhook);
  }
  const visible = wasLatest ? latest : restored;
  if (visible) await notifyPublished(sql, visible, wasLatest);
}
