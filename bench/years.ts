import { join } from 'node:path';
import { type Day, MS_PER_DAY, toDay } from '../src/base/dates.js';
import { median, range } from '../src/base/numbers.js';
import { EpirefitClient } from '../src/client.js';
import { withStorable } from '../src/input/feeds/storable.js';
import { everyPlace } from '../src/input/regions/every-place.js';
import { ingest } from '../src/runtime/ingest.js';
import { createLogger } from '../src/runtime/log.js';
import { Services } from '../src/runtime/services.js';
import { startWorker } from '../src/runtime/worker.js';
import type { Database } from '../src/store/database.js';
import { feedsAfter, loadFeed, saveDownload } from '../src/store/feeds.js';
import { saveRegions } from '../src/store/regions.js';
import { startServer } from '../src/web/server.js';
import { simulatedPlaces, writeWeeklyRelease } from './feeds.js';
import { report, seconds } from './measure.js';
import { refitOn, withOwnServices } from './services.js';

const [PLACES, ROUNDS, READS] = [53, 3, 15];
/** The weeks that the feed holds on its first day. */
const FIRST_WEEKS = 104;
/** The last week of the history. The timed releases follow it. */
const LAST_DAY = toDay('2024-01-06');

const FIRST_REAL_ID = 1_000_000;

/** Stores a release and reads it for every region, as a run on that day would have. */
async function ingestRelease(database: Database, day: Day): Promise<void> {
  const [{ id }] = await feedsAfter(database, {}, '', 1);
  const feed = await loadFeed(database, id);
  await withStorable({ address: feed.address, readers: async () => [] }, feed, async (download) => {
    if (!download) throw new Error('The feed has not changed.');
    await saveDownload(database, id, download);
    const fetched = { snapshot: download.hash, knownAt: new Date((day + 4) * MS_PER_DAY).toISOString() };
    await ingest(database, { feedId: id, set: {}, fetched, hasWebhook: false });
  });
}

/**
 * Copies each region's first run, with its scores and an alert, to each of the weeks before it, and adds the six runs a
 * week that a daily schedule would have found unchanged. The copies get lower ids than the real runs.
 */
async function copyBack(database: Database, weeks: number): Promise<void> {
  await database.rows(`
    analyze;
    create temporary table copies as
    select run.id as original, back, 7 * back - day as days, day = 0 as is_fit, row_number() over (order by back desc, day, run.id) as id
    from refit.runs run join refit.packed_runs on run_id = run.id, generate_series(1, ${weeks}) back, generate_series(0, 6) day;
    analyze copies;

    insert into refit.runs overriding system value
    select (jsonb_populate_record(run, jsonb_build_object('id', copy.id, 'workflow_run_id', gen_random_uuid(),
      'as_of', as_of - 7 * back, 'started_at', started_at - days * interval '1 day', 'finished_at', finished_at - days * interval '1 day')
      || case when is_fit then '{"changes": []}' else '{"status": "unchanged", "digest": null, "method": null, "changes": null}' end::jsonb)).*
    from copies copy join refit.runs run on run.id = original order by copy.id;
    analyze refit.runs;

    insert into refit.packed_runs
    select id, steps, (select json_agg(band || jsonb_build_object('first_date', (band ->> 'first_date')::date - days)) from jsonb_array_elements(bands::jsonb) band),
      member_bands, numbers
    from copies join refit.packed_runs on run_id = original where is_fit order by id;

    insert into refit.scores
    select (jsonb_populate_record(score, jsonb_build_object('run_id', id, 'horizon', ahead, 'as_of', as_of - days, 'date', as_of - days + 7 * ahead))).*
    from copies join refit.scores score on run_id = original, generate_series(1, 5) ahead where is_fit and ahead <= back + 1 order by id;

    insert into refit.outlook_scores
    select id, region_id, as_of - days, target, scores from copies join refit.outlook_scores on run_id = original where is_fit order by id;

    insert into refit.alerts (id, region_id, kind, text, status, created_at)
    select 'copy/' || copy.id, region_id, 'regime_change', 'A copy.', 'delivered', now() - days * interval '1 day'
    from copies copy join refit.runs run on run.id = original where is_fit;
    drop table copies; analyze`);
}

type Timed = Record<'run' | 'status' | 'overview', () => Promise<unknown>>;

/** An installation that has followed the feed for so many weeks, and what is timed of it. */
async function installation(
  shared: Services,
  weeks: number,
): Promise<Timed & Record<'idle' | 'close', () => Promise<void>>> {
  const [name, server] = [`weeks_${weeks}`, await shared.database()];
  await server.rows(`create database ${name}`);
  const services = new Services({ ...shared.settings, databaseUrl: server.url.replace(/\w+$/, name), taskQueue: name });
  const [database, feed] = [await services.database(), join(shared.settings.home, `${name}.csv`)];
  const firstDay = LAST_DAY - 7 * (weeks + FIRST_WEEKS);
  const places = simulatedPlaces(PLACES, LAST_DAY + 7 * (ROUNDS + 1), 300).map((counts) =>
    counts.filter(({ day }) => day > firstDay),
  );
  let day = LAST_DAY - 7 * (weeks - 1);
  writeWeeklyRelease(feed, places, day);
  await saveRegions(database, (await everyPlace({ feed, pathogen: 'influenza' }, '')).regions);
  for (; day < LAST_DAY - 7; day += 7) {
    writeWeeklyRelease(feed, places, day);
    await ingestRelease(database, day);
  }

  const log = createLogger('silent');
  const [worker, web] = [
    await startWorker(services, log),
    await startServer(services, log, { host: '127.0.0.1', port: 0 }),
  ];
  const client = new EpirefitClient(services, null);
  const run = async (): Promise<void> => {
    writeWeeklyRelease(feed, places, day);
    await refitOn(services, day + 4, PLACES);
    day += 7;
  };
  await database.rows(`alter table refit.runs alter id restart with ${FIRST_REAL_ID}`);
  await run();
  await run();
  await copyBack(database, weeks - 2);
  // This one also scores the last copies against their own weeks.
  await run();
  await database.rows('vacuum analyze');
  return {
    run,
    /** A day with nothing new, as six in seven are. */
    async idle() {
      await database.rows(
        `update refit.runs set finished_at = finished_at - interval '1 day' where id >= ${FIRST_REAL_ID}`,
      );
      await refitOn(services, day - 2, 0);
    },
    /** The reads of the command. Starting its process would only hide them. */
    async status() {
      await client.changes();
      for (const { region } of await client.status()) await client.warnings(region);
    },
    async overview() {
      const response = await fetch(web.url);
      if (!response.ok) throw new Error(await response.text());
      await response.text();
    },
    async close() {
      await Promise.all([worker.stop(), web.close()]);
      await services.close();
    },
  };
}

/** A weekly feed after three years, beside the same after three months. The two take turns, since a machine's speed drifts. */
export function years(): Promise<void> {
  return withOwnServices(async (shared) => {
    const sides = [await installation(shared, 13), await installation(shared, 156)];
    try {
      for (const [what, turns] of [
        ['run', ROUNDS],
        ['status', READS],
        ['overview', READS],
      ] as const) {
        if (what === 'status') for (const side of sides) await side.idle();
        const times: number[][] = [[], []];
        for (const turn of range(1, turns))
          for (const side of turn % 2 ? [0, 1] : [1, 0]) times[side].push(await seconds(sides[side][what]));
        report(`${what} after three months`, 1000 * median(times[0]), 'ms');
        report(`${what} after three years`, 1000 * median(times[1]), 'ms');
        report('  median ratio of a turn', median(times[1].map((time, turn) => time / times[0][turn])), 'times');
      }
    } finally {
      for (const side of sides) await side.close();
    }
  });
}
