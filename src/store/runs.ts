import type { IsoDate } from '../base/dates.js';
import type { Overflow } from '../core/future/clinical/overflow.js';
import type { Digest } from '../core/future/outputs/digest.js';
import { withOutlook } from '../core/future/outputs/outlook-words.js';
import type { Estimate } from '../core/models/fit/stage.js';
import { growthSentence } from '../core/present/rt/rt.js';
import { newsOfRegion } from '../core/publish/news.js';
import type { Contender, RunOutcome } from '../core/publish/outcome.js';
import type { DataWarning } from '../core/series/counts.js';
import { tell, toldOf } from './alerts.js';
import { type Sql, together } from './database.js';
import { flagsOf } from './flags.js';
import { unpackRun } from './packed-runs.js';
import { json } from './values.js';

export interface Run extends Contender {
  region_id: string;
  status: RunOutcome | 'running' | 'failed' | 'retracted';
  as_of: IsoDate;
  quiet: boolean;
  held_for: string | null;
  notices: DataWarning[];
  overflows: Overflow[];
  digest: Digest | null;
  /** Tracking's. */
  estimates: Estimate[] | null;
}

export const RUN = `select id, region_id, status, as_of, fingerprint, forced, quiet, held_for, replay, method, notices, overflows, digest,
  (select reports #> '{0,estimates}' from refit.steps where run_id = runs.id and name = 'tracking') as estimates from refit.runs`;

export async function latestRun(sql: Sql, region: string): Promise<Run | undefined> {
  return (
    await sql.rows<Run>(`${RUN} where region_id = $1 and status = 'published' order by as_of desc limit 1`, [region])
  )[0];
}

/** The region's latest run after another was taken down, with its plain rows given back. */
export async function reinstateLatest(sql: Sql, region: string): Promise<Run | undefined> {
  const latest = await latestRun(sql, region);
  return latest && (await unpackRun(sql, latest.id)) ? latestRun(sql, region) : latest;
}

const CHANNEL = 'epirefit_published';

/** Tells listeners, when the transaction commits, that a run has become visible. */
export async function notifyPublished(sql: Sql, { region_id, as_of, id }: Run, latest: boolean): Promise<void> {
  await sql.rows('select pg_notify($1, $2)', [CHANNEL, json({ region: region_id, as_of, run_id: id, latest })]);
}

/** Tells the news of a region whose latest run this is. `run` is the one that has just ended, if one has. */
export async function tellOfRegion(
  sql: Sql,
  region: string,
  latest: Pick<Run, 'as_of' | 'overflows'> & Partial<Run>,
  hasWebhook: boolean,
  run?: Run,
): Promise<void> {
  const [flags, told] = await together(sql, (each) => [flagsOf(each, region), toldOf(each, { region }, hasWebhook)]);
  const state = {
    asOf: latest.as_of,
    dataTo: latest.digest?.weekEnd,
    overflows: latest.overflows,
    growth: withOutlook(growthSentence(latest.estimates ?? [], latest.digest?.period), latest.digest?.outlook?.summary),
    outlook: latest.digest?.outlook,
    flags,
    run: run && { notices: run.notices, isLive: !run.replay },
  };
  await tell(sql, { region, heldFor: run?.held_for }, hasWebhook, newsOfRegion(state, told));
}

/** The date of a run's last usable count; null where it stored none. */
export async function dataToOf(sql: Sql, runId: number): Promise<IsoDate | null> {
  return (await sql.rows<{ data_to: IsoDate }>('select data_to from public.runs where id = $1', [runId]))[0]?.data_to;
}

export async function regionOfRun(sql: Sql, runId: number): Promise<string | undefined> {
  return (await sql.rows<{ region: string }>('select region from public.runs where id = $1', [runId]))[0]?.region;
}
