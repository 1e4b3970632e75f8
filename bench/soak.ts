import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { randomLcg } from 'd3-random';
import { addDays } from '../src/base/dates.js';
import { range } from '../src/base/numbers.js';
import { packagePath } from '../src/base/package.js';
import { EpirefitClient } from '../src/client.js';
import { reconcileFlags } from '../src/core/regimes/reconcile.js';
import { parseRegion, type Region } from '../src/core/region/schema.js';
import { fit } from '../src/fit.js';
import { everyPlace } from '../src/input/regions/every-place.js';
import { stopPostgres } from '../src/runtime/embedded/postgres.js';
import { runningTemporal, StateFolder } from '../src/runtime/embedded/state.js';

import type { Services } from '../src/runtime/services.js';
import { saveRegions } from '../src/store/regions.js';
import { writeSimulatedFeed } from './feeds.js';
import { report } from './measure.js';
import { withOwnServices } from './services.js';

const FAULTS = 120;
const REGIONS = 12;
const FIRST_DATE = '2021-03-01';
const FEED_FAULTS: ((response: ServerResponse) => unknown)[] = [
  (response) => response.writeHead(500).end(),
  (response) => response.writeHead(429, { 'retry-after': '1' }).end(),
  (response) => response.destroy(),
  () => undefined,
];

/** Compares what is stored for each region and date with an undisturbed fit in this process. */
async function audit(
  services: Services,
  regions: readonly Region[],
  dates: readonly string[],
  feed: string,
): Promise<void> {
  const client = new EpirefitClient(services, null);
  const counts = { lost: 0, doubled: 0, different: 0, 'doubled or missing flags': 0 };
  const key = (
    rows: readonly { target: string; period: string; date: string; quantile: number; value: number }[],
  ): string =>
    rows
      .map(({ target, period, date, quantile, value }) => [target, period, date, quantile, value].join())
      .sort()
      .join();
  for (const region of regions) {
    const local = parseRegion({ ...region, feed });
    const runs = (await client.runs(region.id)).filter(
      ({ status }) => status === 'published' || status === 'superseded',
    );
    for (const asOf of dates) {
      const own = runs.filter(({ as_of }) => as_of === asOf).length;
      if (own !== 1) counts[own ? 'doubled' : 'lost']++;
      else if (key(await client.forecast(region.id, { asOf })) !== key((await fit(local, { asOf })).forecast))
        counts.different++;
    }
    const stored = await client.regimes(region.id);
    const { added, supported } = reconcileFlags(stored, (await fit(local, { asOf: dates.at(-1) })).flags);
    counts['doubled or missing flags'] += added.length + stored.length - supported.length;
  }
  report('results checked', regions.length * dates.length);
  for (const [name, count] of Object.entries(counts)) report(name, count);
  if (Object.values(counts).some(Boolean)) process.exitCode = 1;
}

/** Runs a batch for one date after another on two workers, with seeded faults all the while. */
export function soak(): Promise<void> {
  return withOwnServices(async (services) => {
    const random = randomLcg(0.42);
    const feed = join(services.settings.home, 'feed.csv');
    writeSimulatedFeed(feed, REGIONS, 365);
    let feedFault: ((response: ServerResponse) => void) | undefined;
    const server = createServer((_, response) => {
      (feedFault ?? ((plain) => plain.end(readFileSync(feed))))(response);
      feedFault = undefined;
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const { regions } = await everyPlace({ feed: `http://127.0.0.1:${(server.address() as AddressInfo).port}/` }, '');
    await saveRegions(await services.database(), regions);
    await services.temporal();

    const state = new StateFolder(services.settings.home);
    const client = new EpirefitClient(services, null);
    const newWorker = (): ChildProcess =>
      spawn(process.execPath, [packagePath('dist/src/cli/main.js'), 'worker'], {
        stdio: 'ignore',
        env: { ...process.env, EPIREFIT_FETCH_IDLE_SECONDS: '3' },
      });
    const workers = [newWorker(), newWorker()];
    const dates: string[] = [];
    const extras: Promise<unknown>[] = [];
    const faults: Record<string, () => unknown> = {
      'kill -9 of a worker': () => {
        const which = Math.floor(random() * workers.length);
        workers[which].kill('SIGKILL');
        workers[which] = newWorker();
      },
      'restart of Postgres': () => state.locked(() => stopPostgres(state)).then(() => services.revive()),
      'kill -9 of Temporal': async () => {
        const running = runningTemporal(state);
        if (running) process.kill(running.pid, 'SIGKILL');
        await sleep(300);
        await services.revive();
      },
      'the same run started by hand': () =>
        extras.push(
          client.run(regions[Math.floor(random() * REGIONS)].id, { asOf: dates.at(-1) }).catch(() => undefined),
        ),
      'a feed that fails': () => {
        feedFault = FEED_FAULTS[Math.floor(random() * FEED_FAULTS.length)];
      },
    };

    const injected = new Map<string, number>();
    let going = true;
    const batches = (async (): Promise<void> => {
      while (going) {
        dates.push(addDays(FIRST_DATE, dates.length));
        // Only a request that could not be made is made again: one that ends with failures counts as lost.
        for (const _ of range(1, 20)) if (await client.runAll({ asOf: dates.at(-1) }).catch(() => sleep(1000))) break;
      }
    })();
    try {
      for (const _ of range(1, FAULTS)) {
        await sleep(2000 + 4000 * random());
        const name = Object.keys(faults)[Math.floor(random() * Object.keys(faults).length)];
        await faults[name]();
        injected.set(name, (injected.get(name) ?? 0) + 1);
      }
      going = false;
      await Promise.all([batches, ...extras]);
    } finally {
      going = false;
      await Promise.all(workers.map((worker) => worker.kill() && once(worker, 'exit')));
      server.closeAllConnections();
      server.close();
    }
    for (const [name, count] of injected) report(name, count, 'times');
    await audit(services, regions, dates, feed);
  });
}
