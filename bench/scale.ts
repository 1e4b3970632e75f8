import { execFile, execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { Activities } from '../activities/index.js';
import { type IsoDate, toDate, toDay } from '../src/base/dates.js';
import { median, range, sum } from '../src/base/numbers.js';
import { packagePath } from '../src/base/package.js';
import { EpirefitClient } from '../src/client.js';
import { everyPlace } from '../src/input/regions/every-place.js';

import { commandOf } from '../src/runtime/embedded/processes.js';
import { StateFolder } from '../src/runtime/embedded/state.js';
import { createLogger } from '../src/runtime/log.js';
import { startWorker } from '../src/runtime/worker.js';
import { saveRegions } from '../src/store/regions.js';
import { simulatedPlaces, writeSimulatedFeed, writeWeeklyRelease } from './feeds.js';
import { dataFile, inScratch, report, seconds } from './measure.js';
import { withOwnServices } from './services.js';

const TICKS_A_SECOND = 100;

/** The CPU seconds of a process with its children, living and dead. Linux only. */
function cpuOf(root: number): number {
  const times = readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map((pid) => {
      try {
        const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').map(Number);
        return Number(pid) === root || fields[1] === root ? sum(fields, 11, 14) : 0;
      } catch {
        // It has just ended, so its time has passed to its parent.
        return 0;
      }
    });
  return sum(times) / TICKS_A_SECOND;
}

/** The CPU seconds and peak megabytes of the process that has just read a feed for this one. */
function readerUse(): [number, number] {
  const children = readFileSync(`/proc/self/task/${process.pid}/children`, 'utf8').split(' ').map(Number);
  const pid = children.find((child) => commandOf(child).includes('reader-process')) ?? NaN;
  return [cpuOf(pid), Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1000];
}

/** The same workflows, with every activity of a run returning at once. */
function emptied(activities: Activities): object {
  return {
    ...activities,
    listFeeds: async () => [],
    refitAtOnce: async () => ({ result: { outcome: 'published', steps: [] }, alerts: [] }),
  };
}

/** Refits every place of a feed as one batch, with this process as the worker. Gives what `batch` reads back. */
export function measureBatch(feed: string, asOf: IsoDate, empty: boolean): Promise<number[]> {
  return withOwnServices(async (services) => {
    await services.database();
    // As a user would, so that it does not count in the worker's memory.
    const add = [
      packagePath('dist/src/cli/main.js'),
      'region',
      'add',
      '--every-place',
      '--pathogen',
      'covid-19',
      '--data',
      feed,
    ];
    execFileSync(process.execPath, add, { stdio: 'ignore' });
    const reader = [0, 0];
    const watched = (activities: Activities): Activities => ({
      ...activities,
      async ingestFeed(...given) {
        const untrained = await activities.ingestFeed(...given);
        reader.splice(0, 2, ...readerUse());
        return untrained;
      },
    });
    const worker = await startWorker(services, createLogger('silent'), { adapt: empty ? emptied : watched });
    const { home } = services.settings;
    const pids = [
      new StateFolder(home).read().temporal?.pid ?? NaN,
      Number.parseInt(readFileSync(join(home, 'postgres/data/postmaster.pid'), 'utf8'), 10),
    ];
    const cpu = (): number[] => [(process.cpuUsage().user + process.cpuUsage().system) / 1e6, ...pids.map(cpuOf)];
    const before = cpu();
    let [published, failed] = [0, 0];
    const time = await seconds(async () => {
      ({ published, failed } = await new EpirefitClient(services, null).runAll({ asOf }));
    });
    const [own, temporal, postgres] = cpu().map((after, i) => after - before[i]);
    const fitting = fittingCpu();
    await worker.stop();
    return [
      published + failed,
      published,
      time,
      fitting,
      own - fitting + reader[0],
      temporal,
      postgres,
      process.resourceUsage().maxRSS / 1000,
      reader[1],
    ];
  });
}

/** The CPU seconds of the threads that fit, which name themselves. */
function fittingCpu(): number {
  const stats = readdirSync('/proc/self/task').map((thread) => readFileSync(`/proc/self/task/${thread}/stat`, 'utf8'));
  return (
    sum(
      stats
        .filter((stat) => stat.includes('(epirefit-fit)'))
        .map((stat) => sum(stat.split(') ')[1].split(' ').map(Number), 11, 12)),
    ) / TICKS_A_SECOND
  );
}

interface Measured {
  time: number;
  /** The CPU seconds of the worker and both services. */
  cpu: number;
}

async function batch(
  label: string,
  feed: string,
  asOf: IsoDate,
  empty = false,
  root = packagePath(),
): Promise<Measured> {
  const { stdout } = await promisify(execFile)(process.execPath, [
    join(root, 'dist/bench/one-batch.js'),
    feed,
    asOf,
    String(empty),
  ]);
  const [regions, published, time, ...rest] = stdout.trim().split(' ').map(Number);
  const cpu = rest.slice(0, 4);
  report(`${label}: ${published} of ${regions} published`, time, 's');
  report('  regions a minute', (60 * regions) / time);
  ['fitting', 'the rest of the worker', "Temporal's server", 'Postgres'].forEach((part, i) => {
    report(`  CPU of ${part} (${Math.round((100 * cpu[i]) / sum(cpu))}%)`, (1000 * cpu[i]) / regions, 'ms a region');
  });
  report("  the worker's peak memory", rest[4], 'MB');
  if (rest[5]) report("  its reader's, while the feed is read", rest[5], 'MB');
  return { time, cpu: sum(cpu) };
}

export async function countries(): Promise<void> {
  await batch('ECDC countries', dataFile('ecdc/casedistribution.2020-09-14.csv'), '2020-09-14');
}

const LAST_DAY = '2021-12-31';

function withSimulated<T>(places: number, work: (feed: string) => Promise<T>): Promise<T> {
  return inScratch((folder) => {
    const feed = join(folder, 'feed.csv');
    writeSimulatedFeed(feed, places, 365);
    return work(feed);
  });
}

function smallBatch(): Promise<Measured> {
  return withSimulated(557, async (feed) => {
    await batch('557 regions, empty activities', feed, LAST_DAY, true);
    return batch('557 simulated regions', feed, LAST_DAY);
  });
}

export async function regions(): Promise<void> {
  await smallBatch();
}

export async function municipalities(): Promise<void> {
  const small = await smallBatch();
  const large = await withSimulated(5570, (feed) => batch('5570 simulated regions', feed, LAST_DAY));
  report('time for ten times the regions', large.time / small.time, 'times');
}

/**
 * A batch and that of BENCH_EARLIER, in turn and in alternating order. Were they run at once, the one that ended first
 * would leave its cores to the other, and the ratio of their times would be drawn toward 1.
 */
async function againstEarlier(feed: string, asOf: IsoDate, repeats: number): Promise<void> {
  const root = process.env.BENCH_EARLIER;
  if (!root) throw new Error('Set BENCH_EARLIER to a built checkout of an earlier release.');
  const ratios: Measured[] = [];
  for (const turn of range(1, Number(process.env.BENCH_REPEATS ?? repeats))) {
    const earlierBatch = (): Promise<Measured> => batch('the earlier release', feed, asOf, false, root);
    const before = turn % 2 ? await earlierBatch() : undefined;
    const ours = await batch('this release', feed, asOf);
    const theirs = before ?? (await earlierBatch());
    ratios.push({ time: ours.time / theirs.time, cpu: ours.cpu / theirs.cpu });
  }
  report('the median time, over the earlier release', median(ratios.map(({ time }) => time)), 'times');
  report('the median CPU in all, over the earlier release', median(ratios.map(({ cpu }) => cpu)), 'times');
}

export function earlier(): Promise<void> {
  return withSimulated(Number(process.env.BENCH_PLACES ?? 5570), (feed) => againstEarlier(feed, LAST_DAY, 1));
}

/** A hub's batch: 53 places with four years of weekly admissions, and their training. */
export function earlierWeekly(): Promise<void> {
  return inScratch((folder) => {
    const [feed, lastDay] = [join(folder, 'feed.csv'), toDay('2024-01-06')];
    writeWeeklyRelease(feed, simulatedPlaces(53, lastDay, 208), lastDay);
    return againstEarlier(feed, toDate(lastDay), 9);
  });
}

/** Reads a latest forecast with one day of runs stored, and again with a year of them. */
export function latestRead(): Promise<void> {
  return withOwnServices(async (services) => {
    const feed = join(services.settings.home, 'feed.csv');
    writeSimulatedFeed(feed, 200, 120);
    const database = await services.database();
    await saveRegions(database, (await everyPlace({ feed, pathogen: 'covid-19' }, '')).regions);
    const worker = await startWorker(services, createLogger('silent'));
    await new EpirefitClient(services, null).runAll();
    await worker.stop();
    const measure = async (label: string): Promise<number> => {
      await database.rows('vacuum analyze');
      const times: number[] = [];
      for (const i of range(0, 599))
        times.push(
          await seconds(() =>
            database.rows('select * from latest_forecasts where region = $1', [`simulated-${(i % 200) + 1}`]),
          ),
        );
      const middle = times.sort((a, b) => a - b)[300];
      report(label, 1000 * middle, 'ms');
      return middle;
    };
    const oneDay = await measure('median read with one day of runs');
    // The year is each real run copied to the 364 days before it: fitting them would take hours and store the same shapes.
    await database.rows(`
      with copied as (
        insert into refit.runs (region_id, workflow_id, workflow_run_id, status, as_of, version, method, releases)
        select region_id, workflow_id, gen_random_uuid(), status, as_of - back, version, method, to_jsonb(id) from refit.runs, generate_series(1, 364) back
        returning id, releases::bigint as original
      ), steps as (
        insert into refit.steps select copied.id, name, position, reports, state from copied join refit.steps on run_id = original
      )
      insert into refit.bands select copied.id, target, period, first_date, quantiles from copied join refit.bands on run_id = original`);
    report('a year over one day', (await measure('median read with a year of runs')) / oneDay, 'times');
  });
}
