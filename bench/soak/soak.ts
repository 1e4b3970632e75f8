import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { IsoDate } from '../../src/base/dates.js';
import { addDays } from '../../src/base/dates.js';
import { range } from '../../src/base/numbers.js';
import { EpirefitClient } from '../../src/client.js';
import type { Region } from '../../src/core/region/region.js';
import { everyPlace } from '../../src/input/regions/every-place.js';
import { waitFor } from '../../src/runtime/embedded/processes.js';
import type { Services } from '../../src/runtime/services.js';
import { pendingAlerts } from '../../src/store/outbox.js';
import { saveRegions } from '../../src/store/regions.js';
import { writeSimulatedFeed } from '../feeds.js';
import { withOwnServices } from '../services.js';
import { auditAlerts, auditResults } from './audit.js';
import { Faults } from './faults.js';
import type { Answer } from './publisher.js';
import { Publisher } from './publisher.js';

const REGIONS = 6;
const FIRST_DATE = '2021-09-01';
const HICCUPS: Answer[] = [
  (response) => response.writeHead(500).end(),
  (response) => response.writeHead(429, { 'retry-after': '1' }).end(),
  (response) => response.destroy(),
  () => undefined,
];
/** Both are given up at once: the second asks for more patience than a run by hand has. */
const OUTAGES: Answer[] = [
  (response) => response.writeHead(404).end(),
  (response) => response.writeHead(503, { 'retry-after': '86400' }).end(),
];
const BREAKAGES: ((release: string) => string)[] = [
  (release) => `<html>${release.length}</html>`,
  (release) => `${release}<<<<<<< HEAD\n`,
  (release) => release.slice(0, -9),
];

/** Refits a feed's regions day after day on two workers, while faults fall on them. */
class Soak {
  readonly dates: IsoDate[] = [];
  readonly backfilled = new Map<IsoDate, string>();
  readonly happened = { feed: 0, quarantine: 0 };
  private readonly client: EpirefitClient;
  /** Runs by hand and backfills. The feed does not move on while one is under way. */
  private readonly extras: Promise<unknown>[] = [];
  private isSteady = false;

  constructor(
    private readonly services: Services,
    private readonly publisher: Publisher,
    private readonly regions: readonly Region[],
    private readonly faults: Faults,
  ) {
    this.client = new EpirefitClient(services, null);
  }

  async run(): Promise<void> {
    await this.day(false);
    const days = (async (): Promise<void> => {
      while (!this.faults.isOver) await this.day(true);
    })();
    while (!this.faults.isOver) await sleep(1000 + 2500 * this.faults.random()).then(() => this.strike());
    await days;
    await waitFor(async () => !(await pendingAlerts(await this.services.database())).length, 300);
  }

  /** Only a request that could not be made is made again: one that ends with failures counts as lost. */
  private async persist(request: () => Promise<unknown>): Promise<void> {
    for (const _ of range(1, 60)) if (await request().catch(() => sleep(1000))) return;
  }

  /** A day's release, perhaps after an outage and a broken one, and its batch. */
  private async day(hasFaults: boolean): Promise<void> {
    const { publisher } = this;
    const asOf = addDays(FIRST_DATE, this.dates.length);
    // Every other day, the regions share their child workflows.
    const batch = (): Promise<void> => this.persist(() => this.client.runAll({ asOf, concurrency: 2 }));
    this.dates.push(asOf);
    publisher.date = asOf;
    const broken = this.faults.any(BREAKAGES)(publisher.release);
    const troubles = [
      ['a feed that stays down', 'feed', this.faults.any(OUTAGES)],
      ['a broken release', 'quarantine', (response: Parameters<Answer>[0]): unknown => response.end(broken)],
    ] as const;
    for (const [name, topic, answer] of troubles.filter(() => hasFaults && this.faults.random() < 0.4)) {
      publisher.trouble = answer;
      await batch();
      this.faults.count(name);
      this.happened[topic]++;
    }
    publisher.trouble = undefined;
    for (const _ of range(1, hasFaults ? this.faults.any([0, 1, 2]) : 0)) {
      publisher.hiccups.push(this.faults.any(HICCUPS));
      this.faults.count('a request that fails');
    }
    this.isSteady = hasFaults;
    await batch();
    this.isSteady = false;
    await Promise.all(this.extras.splice(0));
  }

  private async strike(): Promise<void> {
    const { client } = this;
    const { id } = this.faults.any(this.regions);
    const ofPeople: Record<string, () => unknown> = {
      'the same run started by hand': () =>
        this.extras.push(client.run(id, { asOf: this.dates.at(-1) }).catch(() => undefined)),
      'a backfill': () => {
        const date = addDays(FIRST_DATE, -1 - this.backfilled.size);
        this.backfilled.set(date, id);
        this.extras.push(this.persist(() => client.backfill(id, { from: date, to: date })));
      },
    };
    // The services are struck less often, or nothing would get done between two blows.
    if (this.faults.random() >= 0.7) await this.faults.strikeAService();
    else if (this.isSteady) await this.faults.injectOneOf(ofPeople);
  }
}

export function soak(): Promise<void> {
  return withOwnServices(async (services) => {
    const feed = join(services.settings.home, 'feed.csv');
    writeSimulatedFeed(feed, REGIONS, 500);
    const publisher = new Publisher(readFileSync(feed, 'utf8').trim().split('\n'));
    const url = await publisher.start();
    publisher.date = FIRST_DATE;
    Object.assign(process.env, { EPIREFIT_WEBHOOK_URL: url, EPIREFIT_WEBHOOK_SECRET: 'simulated' });
    const { regions } = await everyPlace({ feed: url, pathogen: 'covid-19' }, '');
    await saveRegions(await services.database(), regions);
    await services.temporal();
    const faults = new Faults(services);
    const run = new Soak(services, publisher, regions, faults);
    await run.run().finally(() => faults.stop().then(() => publisher.stop()));
    faults.report({
      ...(await auditResults(new EpirefitClient(services, null), regions, feed, run.dates, run.backfilled)),
      ...(await auditAlerts(await services.database(), publisher.received, run.happened, FIRST_DATE)),
    });
  });
}
