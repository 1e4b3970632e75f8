import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { addDays, type IsoDate } from '../../src/base/dates.js';
import { range } from '../../src/base/numbers.js';
import type { Region } from '../../src/core/region/region.js';
import { everyPlace } from '../../src/input/regions/every-place.js';
import { waitFor } from '../../src/runtime/embedded/processes.js';
import type { Sql } from '../../src/store/database.js';
import type { Faults } from './faults.js';
import { type Answer, Publisher } from './publisher.js';

export const INTERVAL_SECONDS = 5;
const FIRST_DATE = '2021-09-01';
/** A release that has no forecasts after so long is given up, and the audit finds it lost. */
const PATIENCE_SECONDS = 240;
/** Less than new content must stand still at this interval. */
const BRIEF_MS = 2500;

const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex');

/** A group's feed, whose publisher makes one release after another and is careless in a new way each time. */
export class WatchedFeed {
  regions: Region[] = [];
  /** The releases that must be run, and those that were replaced too soon to be. */
  readonly dates: IsoDate[] = [];
  readonly passing: IsoDate[] = [];
  /** The hashes of all whole releases. */
  readonly wholes = new Set<string>();
  private readonly publisher: Publisher;
  private readonly path: string;
  private shown = '';
  private before = '';
  private isFlapping = false;
  private hasStaleMirror = false;

  constructor(
    readonly name: 'tagged' | 'untagged' | 'local',
    /** A file with all the days that there will be. */
    readonly source: string,
    private readonly sql: Sql,
    private readonly faults: Faults,
  ) {
    this.publisher = new Publisher(readFileSync(source, 'utf8').trim().split('\n'));
    this.publisher.date = addDays(FIRST_DATE, -1);
    this.publisher.usual = (response): unknown => this.answer(response);
    this.path = join(source, `../${name}.csv`);
  }

  async start(): Promise<void> {
    const url = await this.publisher.start();
    this.show(this.next());
    this.dates.push(FIRST_DATE);
    ({ regions: this.regions } = await everyPlace(
      { feed: this.name === 'local' ? this.path : url, pathogen: 'covid-19' },
      `${this.name}-`,
    ));
  }

  stop(): void {
    this.publisher.stop();
  }

  /** Waits until the last release has all its forecasts. */
  published(): Promise<boolean> {
    return this.until(async () => (await this.runs('published')) >= this.regions.length);
  }

  async release(): Promise<void> {
    const { faults } = this;
    const writings: Record<string, () => unknown> = {
      'a half-written file': () => this.stall(),
      'a file written piece by piece': () => this.trickle(),
      'releases in quick succession': () => this.burst(),
    };
    [this.isFlapping, this.hasStaleMirror] = [this.name === 'tagged' && faults.random() < 0.7, false];
    if (this.isFlapping) faults.count('ETags that flap');
    if (this.name !== 'local' && faults.random() < 0.5)
      await faults.injectOneOf({
        'a request that fails': () => this.publisher.hiccups.push(faults.any(this.hiccups())),
      });
    await faults.injectOneOf(writings);
    this.dates.push(this.publisher.date);
    const chance = faults.random();
    if (chance < 0.15) await this.killAfterLook();
    else if (chance < 0.55) await this.releaseDuringRun();
    await this.published();
    if (this.name !== 'local' && faults.random() < 0.3) {
      this.hasStaleMirror = true;
      faults.count('a mirror with the release before');
      await sleep(2400 * INTERVAL_SECONDS);
    }
  }

  private answer(response: Parameters<Answer>[0]): unknown {
    const body = this.hasStaleMirror ? this.before : this.shown;
    if (this.name !== 'tagged') return response.end(body);
    const etag = `"${hashOf(body)}${this.isFlapping ? this.faults.any(['-a', '-b', '-c']) : ''}"`;
    return response.writeHead(response.req.headers['if-none-match'] === etag ? 304 : 200, { etag }).end(body);
  }

  private hiccups(): Answer[] {
    return [
      (response) => response.writeHead(500).end(),
      (response) => response.writeHead(429, { 'retry-after': '7' }).end(),
      (response) => response.write(this.shown.slice(0, -500), () => response.destroy()),
      (response) => sleep(BRIEF_MS + 300).then(() => this.answer(response)),
    ];
  }

  private show(content: string): void {
    this.shown = content;
    if (this.name === 'local') writeFileSync(this.path, content);
  }

  /** The next day's release, not yet shown. */
  private next(): string {
    const { publisher } = this;
    if (this.dates.at(-1) === publisher.date) this.before = publisher.release;
    publisher.date = addDays(publisher.date, 1);
    this.wholes.add(hashOf(publisher.release));
    return publisher.release;
  }

  /** The writer stops for one to three intervals: before its first byte, at the end of an early line, or within the last. */
  private async stall(): Promise<void> {
    const whole = this.next();
    const early = whole.indexOf('\n', 0.95 * whole.length * this.faults.random()) + 1;
    this.show(whole.slice(0, this.faults.any([0, early, early + 5, -3, -3])));
    await sleep(1000 * INTERVAL_SECONDS * (1 + 2 * this.faults.random()));
    this.show(whole);
  }

  /** Each piece ends a line, and the last ones are as long as the release before. */
  private async trickle(): Promise<void> {
    const whole = this.next();
    const lines = whole.split(/(?<=\n)/);
    for (const missing of [300, 100, 7, 5, 4, 2, 1]) {
      this.show(lines.slice(0, -missing).join(''));
      await sleep(800);
    }
    this.show(whole);
  }

  private async burst(): Promise<void> {
    for (const _ of range(1, this.faults.any([2, 3, 4]))) {
      const began = Date.now();
      this.show(this.next());
      await sleep(1500);
      // On a busy machine it may have stood long enough to be read rightly.
      if (Date.now() - began < BRIEF_MS) this.passing.push(this.publisher.date);
    }
    this.show(this.next());
  }

  /** Both workers die once a look has stored the release. It counts as this fault only if no run had begun. */
  private async killAfterLook(): Promise<void> {
    const snapshot = hashOf(this.shown);
    await this.until(
      async () => (await this.sql.rows('select from refit.feeds where snapshot = $1', [snapshot])).length > 0,
    );
    await sleep(this.faults.any([0, 0, 100, 300]));
    this.faults.killWorkers(0, 1);
    const hasBegun = await this.runs().catch(() => 1);
    this.faults.count(
      hasBegun ? 'kill -9 of all workers in a batch' : 'kill -9 of all workers between the look and the run',
    );
  }

  private async releaseDuringRun(): Promise<void> {
    await this.until(async () => (await this.runs()) > 0);
    const isUnderWay = (await this.runs('published').catch(() => Infinity)) < this.regions.length;
    this.show(this.next());
    this.dates.push(this.publisher.date);
    if (isUnderWay) this.faults.count('a release during a run');
  }

  private async runs(status?: string): Promise<number> {
    const rows = await this.sql.rows(
      'select distinct region_id from refit.runs where region_id = any($1) and as_of = $2 and status = coalesce($3, status)',
      [this.regions.map(({ id }) => id), this.publisher.date, status],
    );
    return rows.length;
  }

  /** Postgres may be away. */
  private until(holds: () => Promise<boolean>): Promise<boolean> {
    return waitFor(() => holds().catch(() => false), PATIENCE_SECONDS);
  }
}
