import {
  isGrpcServiceError,
  MONTHS,
  ScheduleAlreadyRunning,
  type ScheduleHandle,
  ScheduleNotFoundError,
  type ScheduleOptions,
  type ScheduleSpec,
} from '@temporalio/client';
import { EpirefitError, messageOf } from '../base/errors.js';
import { hashOf } from '../base/hash.js';
import { now } from '../store/feeds.js';
import { findRetention } from '../store/retention.js';
import { type ScheduleRow, scheduleRows, setScheduleError } from '../store/schedules.js';
import { lastFiring, putOffFirings, type Timing } from './firing-times.js';
import type { Services } from './services.js';
import { ALL_REGIONS, retentionId } from './workflow-ids.js';
import type { ScheduleInput } from './workflow-types.js';

export function scheduleId(services: Services, id: string): string {
  return `${services.settings.taskQueue}/schedule/${id}`;
}

/** The shortest window that Temporal takes. */
const LEAST_CATCH_UP_SECONDS = 10;

function specOf(row: Timing): ScheduleSpec {
  if (row.every_seconds) return { intervals: [{ every: row.every_seconds * 1000 }] };
  const [hour, minute] = row.at.split(':').map(Number);
  // Temporal leaves out a day on which the time does not exist, so those days are listed with another.
  const putOff = putOffFirings(row, new Date().getUTCFullYear()).map((time) => ({
    year: time.getUTCFullYear(),
    month: MONTHS[time.getUTCMonth()],
    dayOfMonth: time.getUTCDate(),
    hour: time.getUTCHours(),
    minute: time.getUTCMinutes(),
  }));
  return { calendars: [{ hour, minute }, ...putOff], timezone: row.time_zone };
}

type Noted = ScheduleOptions & { state: { note: string } };

/** The note says what the schedule was made from, so that an unchanged one is left alone. */
function noted(options: ScheduleOptions, paused: boolean): Noted {
  return { ...options, state: { paused, note: `Set by epirefit (${hashOf([options, paused])}).` } };
}

function optionsOf(services: Services, row: ScheduleRow): Noted {
  const input: ScheduleInput = {
    schedule: row.id,
    regions: (!row.watch && row.regions) || undefined,
    asOf: row.as_of ?? undefined,
    concurrency: row.concurrency ?? undefined,
    regionsPerChild: row.regions_per_child ?? undefined,
    isInterval: row.every_seconds ? true : undefined,
    // A schedule of all regions keeps the alert for each that it was released with.
    sumsUp: row.regions || row.submission || (row.watch && row.id === ALL_REGIONS) ? true : undefined,
  };
  const options = {
    scheduleId: scheduleId(services, row.id),
    spec: specOf(row),
    action: {
      type: 'startWorkflow',
      workflowType: row.watch ? 'watchFeeds' : 'scheduledRefit',
      taskQueue: services.settings.taskQueue,
      args: [input],
    },
    // Each day missed in the last week is made up, in order. An interval only ever needs its newest firing.
    policies: row.every_seconds
      ? { overlap: 'BUFFER_ONE', catchupWindow: 1000 * Math.max(row.every_seconds, LEAST_CATCH_UP_SECONDS) }
      : { overlap: 'BUFFER_ALL', catchupWindow: '7d' },
  } satisfies ScheduleOptions;
  return noted(options, row.paused);
}

/** Gives the schedule if it is new. */
async function createOrUpdate(services: Services, options: Noted): Promise<ScheduleHandle | undefined> {
  const { client } = await services.temporal();
  try {
    return await client.schedule.create(options);
  } catch (error) {
    if (!(error instanceof ScheduleAlreadyRunning)) throw error;
    await client.schedule.getHandle(options.scheduleId).update(() => options);
    return undefined;
  }
}

/** Makes Temporal's schedule match a row. If it cannot, the row keeps the cause, and each worker's sweep tries again. */
export async function applySchedule(services: Services, row: ScheduleRow): Promise<void> {
  const database = await services.database();
  try {
    const options = optionsOf(services, row);
    const created = await createOrUpdate(services, options);
    // Temporal knows nothing of the time before it had this schedule, as when its file was lost.
    const due = lastFiring(row, Date.parse(await now(database)));
    if (!row.paused && (row.watch || Date.parse(row.fired_at ?? row.created_at) < due))
      await created?.trigger(options.policies?.overlap);
  } catch (error) {
    const cause = error instanceof Error && isGrpcServiceError(error.cause) ? error.cause.details : messageOf(error);
    await setScheduleError(database, row.id, cause);
    throw new EpirefitError(
      'settings',
      `Temporal has not taken the schedule of ${row.id}: ${cause}.`,
      'Create it again with other settings, or delete it.',
    );
  }
  await setScheduleError(database, row.id, null);
}

async function deleteIfThere(services: Services, id: string): Promise<void> {
  const { client } = await services.temporal();
  try {
    await client.schedule.getHandle(id).delete();
  } catch (error) {
    if (!(error instanceof ScheduleNotFoundError)) throw error;
  }
}

export function dropSchedule(services: Services, id: string): Promise<void> {
  return deleteIfThere(services, scheduleId(services, id));
}

/** Makes Temporal's schedule of the retention match Postgres, unless the `note` that it is known to have says it does. */
export async function applyRetentionSchedule(services: Services, note?: string): Promise<void> {
  const { taskQueue } = services.settings;
  const retention = await findRetention(await services.database());
  if (!retention) return deleteIfThere(services, retentionId(taskQueue));
  const options = noted(
    {
      scheduleId: retentionId(taskQueue),
      spec: specOf({ ...retention, every_seconds: null }),
      action: { type: 'startWorkflow', workflowType: 'applyRetention', taskQueue },
      policies: { overlap: 'SKIP', catchupWindow: '1d' },
    },
    false,
  );
  if (note !== options.state.note) await createOrUpdate(services, options);
}

/** Does the work for one row, and keeps its failure from the others. */
export type Attempt = (row: string, work: () => Promise<unknown>) => Promise<void>;

/** Creates, corrects and deletes Temporal's schedules until they are the rows in Postgres. */
export async function reconcileSchedules(services: Services, attempt: Attempt): Promise<void> {
  const { client } = await services.temporal();
  const prefix = scheduleId(services, '');
  const notes = new Map<string, string | undefined>();
  let ofRetention: string | undefined;
  for await (const { scheduleId: id, state } of client.schedule.list())
    if (id.startsWith(prefix)) notes.set(id.slice(prefix.length), state.note);
    else if (id === retentionId(services.settings.taskQueue)) ofRetention = state.note ?? '';
  await attempt('retention', async () => {
    if (ofRetention !== undefined || (await findRetention(await services.database())))
      await applyRetentionSchedule(services, ofRetention);
  });
  // Read after the list, so that a schedule made meanwhile is not taken for a stray.
  for (const row of await scheduleRows(await services.database())) {
    await attempt(`schedule ${row.id}`, async () => {
      if (row.error || notes.get(row.id) !== optionsOf(services, row).state.note) await applySchedule(services, row);
    });
    notes.delete(row.id);
  }
  for (const stray of notes.keys()) await attempt(`schedule ${stray}`, () => dropSchedule(services, stray));
}
