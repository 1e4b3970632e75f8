import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Day, toDay } from '../src/base/dates.js';
import { range, sum } from '../src/base/numbers.js';
import { everyPlace } from '../src/input/regions/every-place.js';
import { createLogger } from '../src/runtime/log.js';
import { startWorker } from '../src/runtime/worker.js';
import type { Sql } from '../src/store/database.js';
import { unpackRun } from '../src/store/packed-runs.js';
import { saveRegions } from '../src/store/regions.js';
import { simulatedPlaces, writeSimulatedFeed, writeWeeklyRelease } from './feeds.js';
import { report } from './measure.js';
import { refitOn, withOwnServices } from './services.js';

const PLACES = 24;
/** A forecast reaches five weeks, so after so many releases each refit adds as many scores as it will ever get. */
const [WARM_UP, MEASURED] = [7, 8];
const PLAIN = ['steps', 'bands', 'member_bands'];
/** These are stored once for a feed, however many regions it has. */
const OF_FEEDS = ['snapshot_chunks', 'pools'];

/** The bytes of each table's heap, TOAST and indexes. */
type Sizes = Record<string, number[]>;

async function sizes(sql: Sql): Promise<Sizes> {
  const rows = await sql.rows<{ name: string; parts: number[] }>(
    `select relname as name, json_build_array(pg_relation_size(oid),
       coalesce(pg_total_relation_size(nullif(reltoastrelid, 0)), 0), pg_indexes_size(oid)) as parts
     from pg_class where relnamespace = 'refit'::regnamespace and relkind = 'r' order by relname`,
  );
  return Object.fromEntries(rows.map(({ name, parts }) => [name, parts]));
}

/** Prints some tables' growth in kB a refit, and gives its sum. */
function growth(before: Sizes, after: Sizes, tables: readonly string[], refits: number): number {
  return sum(
    tables.map((table) => {
      const parts = after[table].map((bytes, i) => (bytes - before[table][i]) / refits / 1000);
      const [heap, toast, indexes] = parts.map((part) => part.toFixed(1));
      if (sum(parts) >= 0.1) report(`  ${table} (heap ${heap}, TOAST ${toast}, indexes ${indexes})`, sum(parts), 'kB');
      return sum(parts);
    }),
  );
}

/** What a refit adds for good, as it is stored and as its plain rows would. `release` writes the feed as it stood some weeks ago. */
function measure(
  label: string,
  pathogen: string,
  today: Day,
  release: (feed: string, back: number) => void,
): Promise<void> {
  return withOwnServices(async (services) => {
    const [database, feed] = [await services.database(), join(services.settings.home, 'feed.csv')];
    release(feed, WARM_UP + MEASURED - 1);
    await saveRegions(database, (await everyPlace({ feed, pathogen }, '')).regions);
    const worker = await startWorker(services, createLogger('silent'));
    const refit = async (from: number, to: number): Promise<Sizes> => {
      for (const back of range(to, from).reverse()) {
        release(feed, back);
        await refitOn(services, today - 7 * back, PLACES);
        // As autovacuum would between two days.
        await database.rows('vacuum');
      }
      return sizes(database);
    };
    const [before, after] = [await refit(WARM_UP + MEASURED - 1, MEASURED), await refit(MEASURED - 1, 0)];
    await worker.stop();
    const refits = PLACES * MEASURED;
    process.stdout.write(`  ${label}\n`);
    const packed = growth(before, after, ['packed_runs'], refits);
    const others = Object.keys(after).filter((table) => ![...PLAIN, ...OF_FEEDS, 'packed_runs'].includes(table));
    const rest = growth(before, after, others, refits);
    report('a refit', packed + rest, 'kB');
    report(
      "besides, once for each region, its latest run's plain rows and the room for the next",
      sum(PLAIN.flatMap((table) => after[table])) / PLACES / 1000,
      'kB',
    );

    await database.rows(`truncate refit.steps, refit.bands, refit.member_bands;
      alter table refit.steps alter reports set compression pglz, alter state set compression pglz;
      alter table refit.bands alter quantiles set compression pglz`);
    const empty = await sizes(database);
    for (const { id } of await database.rows<{ id: number }>(
      'select run_id as id from refit.packed_runs order by 1 desc limit $1',
      [refits],
    ))
      await unpackRun(database, id);
    const plain = growth(empty, await sizes(database), PLAIN, refits);
    report('a refit in plain rows', plain + rest, 'kB');
    report('packed over plain', (packed + rest) / (plain + rest), 'times');
  });
}

export async function size(): Promise<void> {
  await measure('a year of daily cases and deaths', 'covid-19', toDay('2022-01-01'), (feed, back) => {
    writeSimulatedFeed(feed, PLACES, 365);
    const lines = readFileSync(feed, 'utf8').split('\n');
    writeFileSync(feed, `${lines.slice(0, 1 + PLACES * (365 - 7 * back)).join('\n')}\n`);
  });
  const lastDay = toDay('2024-03-02');
  const places = simulatedPlaces(PLACES, lastDay, 156);
  await measure('three years of weekly admissions', 'influenza', lastDay + 4, (feed, back) =>
    writeWeeklyRelease(feed, places, lastDay - 7 * back),
  );
}
