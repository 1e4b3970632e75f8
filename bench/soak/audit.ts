import type { IsoDate } from '../../src/base/dates.js';
import { toDay } from '../../src/base/dates.js';
import { sum } from '../../src/base/numbers.js';
import type { EpirefitClient } from '../../src/client.js';
import { historyOfVersions } from '../../src/core/data/nowcast/history.js';
import type { QuantileRow } from '../../src/core/future/outputs/views.js';
import { reconcileFlags } from '../../src/core/present/flags/reconcile.js';
import type { Region } from '../../src/core/region/region.js';
import { parseRegion } from '../../src/core/region/schema.js';
import { checkedRefit } from '../../src/core/run/refit.js';
import { startOfRun } from '../../src/core/run/start.js';
import { upTo } from '../../src/core/series/counts.js';
import { bySeries } from '../../src/core/series/names.js';
import type { Fit } from '../../src/fit.js';
import { resultOf } from '../../src/fit.js';
import { readNewest } from '../../src/input/regions/source.js';
import type { Sql } from '../../src/store/database.js';
import type { WatchedFeed } from './watched-feed.js';

export type Tally = Record<string, number>;

function cellsOf(rows: readonly QuantileRow[]): string {
  return rows
    .map(({ target, period, date, quantile, value }) => [target, period, date, quantile, value].join())
    .sort()
    .join();
}

/** Compares what is stored for each region and date with an undisturbed fit in this process. `dates` were run live, one after another. */
export async function auditResults(
  client: EpirefitClient,
  regions: readonly Region[],
  feed: string,
  dates: readonly IsoDate[],
  backfilled: ReadonlyMap<IsoDate, string>,
): Promise<Tally> {
  const tally = {
    'results checked': 0,
    'lost results': 0,
    'doubled results': 0,
    'different results': 0,
    'doubled or missing flags': 0,
  };
  for (const region of regions) {
    const { observations } = await readNewest(parseRegion({ ...region, feed }));
    const undisturbed = (asOf: IsoDate): Fit => {
      const releases = dates.filter((date) => date <= asOf).map((date) => upTo(observations, toDay(date)));
      const history = historyOfVersions(
        bySeries((series) => releases.map((release) => ({ published: 0, counts: release[series] }))),
      );
      const start = startOfRun(region, { observations, history, holidays: [], warnings: [] }, asOf);
      return resultOf(start, checkedRefit(start.input));
    };
    const runs = (await client.runs(region.id)).filter(
      ({ status }) => status === 'published' || status === 'superseded',
    );
    for (const asOf of [...dates, ...[...backfilled].flatMap(([date, id]) => (id === region.id ? date : []))]) {
      const own = runs.filter(({ as_of }) => as_of === asOf).length;
      tally['results checked']++;
      if (own !== 1) tally[own ? 'doubled results' : 'lost results']++;
      else if (cellsOf(await client.forecast(region.id, { asOf })) !== cellsOf(undisturbed(asOf).forecast))
        tally['different results']++;
    }
    const stored = await client.regimes(region.id);
    const { added, supported } = reconcileFlags(stored, undisturbed(dates[dates.length - 1]).flags);
    tally['doubled or missing flags'] +=
      added.length + stored.filter(({ status }) => status === 'active').length - supported.length;
  }
  return tally;
}

/** Compares the alerts that arrived with what happened: each outage, each broken release, their ends, and each new flag. */
export async function auditAlerts(
  sql: Sql,
  received: readonly string[],
  happened: { feed: number; quarantine: number },
  firstDate: IsoDate,
): Promise<Tally> {
  const alerts = await sql.rows<{ id: string; kind: string; topic: string }>(
    'select id, kind, topic from refit.alerts order by created_at',
  );
  const flags = await sql.rows<{ id: number }>('select id from refit.flags where flagged_on >= $1', [firstDate]);
  const arrived = alerts.filter(({ id }) => received.includes(id));
  const kindsOf = (topic: string): string[] => arrived.filter((one) => one.topic === topic).map(({ kind }) => kind);
  // A flag that is withdrawn and then upheld is rightly told again, after its withdrawal.
  const repeats = (kinds: string[]): number => kinds.filter((kind, i) => kind === kinds[i - 1]).length;
  const surplus = Object.entries(happened).flatMap(([topic, times]) =>
    [true, false].map((isEnd) => kindsOf(topic).filter((kind) => (kind === 'recovery') === isEnd).length - times),
  );
  return {
    'alerts checked': alerts.length,
    'lost alerts':
      alerts.length -
      arrived.length +
      flags.filter(({ id }) => !kindsOf(`regime/${id}`).length).length +
      sum(surplus.map((more) => Math.max(-more, 0))),
    'doubled alerts':
      sum(surplus.map((more) => Math.max(more, 0))) + sum(flags.map(({ id }) => repeats(kindsOf(`regime/${id}`)))),
    'alerts posted again under their own id': received.length - new Set(received).size,
  };
}

/** Compares what a watching schedule has read, run and told with what its feed's publisher did. */
export async function auditWatch(
  sql: Sql,
  { regions, dates, passing, wholes }: WatchedFeed,
  received: readonly string[],
): Promise<Tally> {
  const ofRegions = <T>(columns: string, table: string): Promise<T[]> =>
    sql.rows(`select ${columns} from refit.${table} where region_id = any($1)`, [regions.map(({ id }) => id)]);
  const releases = await ofRegions<{ snapshot: string }>('distinct snapshot', 'releases');
  const runs = await ofRegions<{ region_id: string; as_of: IsoDate; status: string }>(
    'region_id, as_of, status',
    'runs',
  );
  const alerts = await ofRegions<{ id: string; kind: string; text: string; feed_id: string | null; status: string }>(
    '*',
    'alerts',
  );
  const arrived = alerts.filter(({ id }) => received.includes(id));
  const summaries = arrived.filter(({ kind }) => kind === 'batch');
  const whole = `${regions.length} of ${regions.length} forecasts are new, with data to`;
  const summed = dates.filter((date) => summaries.some(({ text }) => text.includes(`${whole} ${date}.`)));
  return {
    'releases checked': dates.length,
    'unwanted reads of a half': releases.filter(({ snapshot }) => !wholes.has(snapshot)).length,
    'unwanted runs of a passing release': runs.filter(({ as_of }) => passing.includes(as_of)).length,
    'unwanted failed runs': runs.filter(({ status }) => status === 'failed').length,
    'doubled runs': runs.length - new Set(runs.map(({ region_id, as_of }) => `${region_id} ${as_of}`)).size,
    'lost summaries': dates.length - summed.length,
    'doubled summaries': Math.max(summaries.length - new Set(runs.map(({ as_of }) => as_of)).size, 0),
    'lost alerts': alerts.filter(({ id, status }) => status !== 'summarised' && !received.includes(id)).length,
    'unwanted alerts of one region': arrived.filter(({ kind, feed_id }) => kind !== 'batch' && !feed_id).length,
  };
}
