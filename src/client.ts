import { z } from 'zod';
import { refuseFuture } from './base/clock.js';
import type { IsoDate } from './base/dates.js';
import { EpirefitError } from './base/errors.js';
import { hashOf } from './base/hash.js';
import { LEAST_WATCH_SECONDS } from './core/data/releases/looks.js';
import type { Region } from './core/region/region.js';
import type { RegionDefinition } from './core/region/schema.js';
import { date, timeZone } from './core/settings/fields.js';
import { validate } from './core/settings/validate.js';
import { resolveRegion } from './input/regions/resolve.js';
import { acceptQuarantined } from './runtime/ingest.js';
import { OwnWorker } from './runtime/own-worker.js';
import type { Watcher } from './runtime/requests.js';
import { Services } from './runtime/services.js';
import { type Settings, settingsFrom } from './runtime/settings.js';
import { ALL_REGIONS, batchId, OF_GROUP, refitId } from './runtime/workflow-ids.js';
import type {
  BackfillInput,
  BackfillSummary,
  BatchInput,
  RefitInput,
  RefitProgress,
  RefitResult,
  Summary,
} from './runtime/workflow-types.js';
import { type Allowance, allowances, PUBLIC_WORKFLOWS, removeAllowance, saveAllowance } from './store/allowances.js';
import { saveGroup } from './store/groups.js';
import { Queries } from './store/queries.js';
import { loadRegion, removeRegion, saveRegions } from './store/regions.js';
import type { WorkflowRequest } from './store/requests.js';
import { findRetention, type Retention, removeRetention, saveRetention } from './store/retention.js';
import { type Retraction, retractRun } from './store/retract.js';
import { removeSchedule, type ScheduleRow, saveSchedule, scheduleRows, setPaused } from './store/schedules.js';

export interface RunOptions<P> extends Watcher<P> {
  /** Replays this date, with the data as they were known then. */
  asOf?: IsoDate;
  /** Refits even if the data and settings are unchanged. */
  force?: boolean;
}

const concurrency = z.int().min(1).max(500).optional();
const runOptions = z.object({ asOf: date.optional(), force: z.boolean().optional(), concurrency });
const retraction = z.strictObject({ run: z.int().positive(), reason: z.string().trim().max(500).optional() });

const allowance = z.strictObject({
  workflow: z.enum(PUBLIC_WORKFLOWS),
  input: z.record(z.string(), z.json()),
});

const timeOfDay = z.string().regex(/^([01]?\d|2[0-3]):[0-5]\d$/, 'expected a time such as 06:00');

const retentionOptions = z.strictObject({
  keepDays: z.int().min(0).max(36_500),
  /** HH:MM in the time zone. */
  at: timeOfDay.default('03:00'),
  timeZone: timeZone.default('UTC'),
});
export type RetentionOptions = z.input<typeof retentionOptions>;

const scheduleOptions = z.strictObject({
  /** HH:MM in the region's time zone. */
  at: timeOfDay.default('06:00'),
  /** Fires at this interval instead of daily. */
  everySeconds: z
    .int()
    .min(1)
    .max(31 * 86_400)
    .optional(),
  /** Looks at the feeds at this interval, and refits only what has changed. */
  watchSeconds: z
    .int()
    .min(LEAST_WATCH_SECONDS, `expected ${LEAST_WATCH_SECONDS} seconds or more`)
    .max(86_400)
    .optional(),
  /** After each complete batch, writes this hub's open round to the folder `out` on the worker's machine. */
  submission: z
    .strictObject({
      hub: z.string().min(1),
      model: z.string().min(1),
      out: z.string().min(1),
      horizonOffset: z.int().min(-70).max(70).optional(),
    })
    .optional(),
  /** Makes every firing replay this date. */
  asOf: date.optional(),
  /** For a schedule of many regions only: a region's own follows its time zone. */
  timeZone: timeZone.optional(),
  concurrency,
  /** Stores these regions as a group, whose id is the name given, and refits them as one batch. The schedule's id is then `ID/*`. */
  regions: z.array(z.string()).min(1).optional(),
});

export type ScheduleOptions = z.input<typeof scheduleOptions>;

/** Registers regions, runs and schedules refits, and reads the results. Make one with {@link connect}. */
export class EpirefitClient extends Queries {
  /** @internal */
  constructor(
    private readonly services: Services,
    private readonly worker: OwnWorker | null = new OwnWorker(services),
  ) {
    super(() => services.database());
  }

  /** Stores a region, or replaces the one with its id. Takes a definition, a file's path or a preset's name. */
  async addRegion(region: RegionDefinition | string): Promise<Region> {
    const resolved = await resolveRegion(region);
    await saveRegions(await this.services.database(), [resolved]);
    return resolved;
  }

  /** Removes a region with its schedule, observations, forecasts and flags. */
  async removeRegion(region: string): Promise<void> {
    const database = await this.services.database();
    await removeRegion(database, region);
    if (await removeSchedule(database, region))
      await (await import('./runtime/schedules.js')).dropSchedule(this.services, region);
  }

  /** Refits a stored region and waits for the result. If that run is under way already, it joins it. */
  async run(region: string, options: RunOptions<RefitProgress> = {}): Promise<RefitResult> {
    const { asOf, force } = validate(runOptions, options, 'Options');
    refuseFuture(asOf, (await loadRegion(await this.services.database(), region)).timeZone);
    const input: RefitInput = { region, asOf, force };
    return this.execute({ workflowId: refitId(this.queue, region, asOf), workflowType: 'refitRegion', input }, options);
  }

  /** Refits every stored region, or those named. One region's failure is a line of the summary, not an error. */
  async runAll(options: RunOptions<Summary> & { regions?: string[]; concurrency?: number } = {}): Promise<Summary> {
    const { regions } = options;
    const input: BatchInput = { ...validate(runOptions, options, 'Options'), regions };
    refuseFuture(input.asOf);
    return this.execute(
      {
        workflowId: batchId(this.queue, regions ? hashOf(regions) : 'all', input.asOf),
        workflowType: 'refitRegions',
        input,
      },
      options,
    );
  }

  /** Replays each date from `from`, or from the first that has data, to `to`, with no alerts. */
  async backfill(
    region: string,
    options: Omit<RunOptions<Summary>, 'asOf'> & { from: IsoDate; to: IsoDate },
  ): Promise<BackfillSummary> {
    const { from, to, force } = validate(runOptions.extend({ from: date, to: date }), options, 'Options');
    refuseFuture(to, (await loadRegion(await this.services.database(), region)).timeZone);
    if (from > to)
      throw new EpirefitError(
        'settings',
        `${from} to ${to} is not a range of past dates.`,
        'Give a "from" no later than "to".',
      );
    const input: BackfillInput = { region, from, to, force };
    return this.execute(
      { workflowId: `${this.queue}/backfill/${region}/${from}/${to}`, workflowType: 'backfillRegion', input },
      options,
    );
  }

  /**
   * Lets a Temporal client start a workflow with just this input, once or `always`. That is needed only on a server that
   * others can reach, as they can the embedded one.
   */
  async allow(workflow: Allowance['workflow'], input: object, { always = false } = {}): Promise<void> {
    const checked = validate(allowance, { workflow, input }, 'Allowance');
    await saveAllowance(await this.services.database(), { ...checked, always });
  }

  async allowances(): Promise<Allowance[]> {
    return allowances(await this.services.database());
  }

  async revoke(workflow: Allowance['workflow'], input: object): Promise<void> {
    if (!(await removeAllowance(await this.services.database(), workflow, input)))
      throw new EpirefitError('not-found', `${workflow} is not allowed with that input.`, 'See "epirefit allow".');
  }

  /** Takes a region's quarantined snapshots as good. The next run uses them. */
  async accept(region: string): Promise<void> {
    await acceptQuarantined(await this.services.database(), region);
  }

  /**
   * Takes back a run's results. The run is marked and kept, and the one before it is the latest again. The same data and
   * settings are not published again unless forced.
   */
  async retract(region: string, runId: number, options: { reason?: string } = {}): Promise<Retraction> {
    const { run, reason } = validate(retraction, { ...options, run: runId }, 'Retraction');
    return retractRun(await this.services.database(), region, run, reason, Boolean(process.env.EPIREFIT_WEBHOOK_URL));
  }

  /** Creates or replaces the schedule of a region or, as one batch, of a group or with `*` of all regions. */
  async schedule(region: string, options: ScheduleOptions = {}): Promise<void> {
    const checked = validate(scheduleOptions, options, 'Schedule');
    if (checked.watchSeconds && (checked.everySeconds || checked.asOf || options.at))
      throw new EpirefitError(
        'settings',
        'A schedule that watches its feeds runs when they change, so it has no time of day, other interval or date to replay.',
        'Give only the interval at which to watch.',
      );
    const submission =
      checked.submission && (await (await import('./runtime/submission.js')).checkedSubmitting(checked.submission));
    const database = await this.services.database();
    const own = region === ALL_REGIONS || checked.regions ? undefined : (await loadRegion(database, region)).timeZone;
    if (own && checked.timeZone && checked.timeZone !== own)
      throw new EpirefitError(
        'settings',
        `The schedule of ${region} follows its time zone, ${own}.`,
        'Change "timeZone" in its file instead.',
      );
    refuseFuture(checked.asOf, own);
    if (checked.regions) await saveGroup(database, region, checked.regions);
    const row = {
      id: checked.regions ? region + OF_GROUP : region,
      at: checked.at.padStart(5, '0'),
      every_seconds: checked.watchSeconds ?? checked.everySeconds ?? null,
      watch: checked.watchSeconds !== undefined,
      submission: submission ?? null,
      time_zone: own ?? checked.timeZone ?? 'UTC',
      as_of: checked.asOf ?? null,
      concurrency: checked.concurrency ?? null,
    };
    await (await import('./runtime/schedules.js')).applySchedule(this.services, await saveSchedule(database, row));
  }

  async schedules(): Promise<ScheduleRow[]> {
    return scheduleRows(await this.services.database());
  }

  /** Pauses a schedule, or with `false` resumes it. */
  async pauseSchedule(region: string, paused = true): Promise<void> {
    const row = await setPaused(await this.services.database(), region, paused);
    if (!row) throw noSchedule(region);
    await (await import('./runtime/schedules.js')).applySchedule(this.services, row);
  }

  async deleteSchedule(region: string): Promise<void> {
    if (!(await removeSchedule(await this.services.database(), region))) throw noSchedule(region);
    await (await import('./runtime/schedules.js')).dropSchedule(this.services, region);
  }

  /** Has all that is older than `keepDays` thinned to one forecast a week, each day. Observations and scores stay. */
  async setRetention(options: RetentionOptions): Promise<Retention> {
    const { keepDays, at, timeZone } = validate(retentionOptions, options, 'Retention');
    const saved = await saveRetention(await this.services.database(), keepDays, at, timeZone);
    await (await import('./runtime/schedules.js')).applyRetentionSchedule(this.services);
    return saved;
  }

  async retention(): Promise<Retention | undefined> {
    return findRetention(await this.services.database());
  }

  async deleteRetention(): Promise<void> {
    if (!(await removeRetention(await this.services.database())))
      throw new EpirefitError('not-found', 'No retention is set.', 'Everything is kept already.');
    await (await import('./runtime/schedules.js')).applyRetentionSchedule(this.services);
  }

  /** Closes the connections, and stops whatever this client started that nothing else uses. */
  async close(): Promise<void> {
    await this.worker?.stop();
    await this.services.close();
  }

  private get queue(): string {
    return this.services.settings.taskQueue;
  }

  private async execute<R, P>(request: WorkflowRequest, watcher: Watcher<P>): Promise<R> {
    const { resultOf, submit } = await import('./runtime/requests.js');
    await this.worker?.ensure();
    const submitted = await submit(this.services, request);
    const done = new AbortController();
    const result = resultOf<R, P>(this.services, submitted, watcher).finally(() => done.abort());
    return (await Promise.all([result, this.worker?.standBy(submitted.handle, done.signal)]))[0];
  }
}

function noSchedule(region: string): EpirefitError {
  return new EpirefitError(
    'not-found',
    `There is no schedule for ${region === ALL_REGIONS ? 'all regions' : region}.`,
    'See "epirefit schedule list".',
  );
}

/**
 * Connects as the command line does: to DATABASE_URL and TEMPORAL_ADDRESS, or else to the embedded services, which it
 * starts if need be. Where no worker is running, a run starts one in this process.
 */
export async function connect(settings: Partial<Settings> = {}): Promise<EpirefitClient> {
  const services = new Services(settingsFrom(settings));
  const client = new EpirefitClient(services);
  await services.database().catch(async (error) => {
    await client.close();
    throw error;
  });
  return client;
}
