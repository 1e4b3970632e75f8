import {
  isGrpcServiceError,
  MONTHS,
  ScheduleAlreadyRunning,
  ScheduleNotFoundError,
  type ScheduleOptions,
  type ScheduleSpec,
  type ScheduleSummary,
} from '@temporalio/client';
import { EpirefitError, messageOf } from '../base/errors.js';
import { hashOf } from '../base/hash.js';
import { now } from '../store/feeds.js';
import { findRetention } from '../store/retention.js';
import { type ScheduleRow, scheduleRows, setScheduleError } from '../store/schedules.js';
import { lastFiring, putOffFirings, type Timing } from './firing-times.js';
import type { Services } from './services.js';
import { retentionId } from './workflow-ids.js';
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
  const input: ScheduleInput = { schedule: row.id };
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

/** Says whether the schedule is new. */
async function createOrUpdate(services: Services, options: Noted): Promise<boolean> {
  const { client } = await services.temporal();
  try {
    await client.schedule.create(options);
    return true;
  } catch (error) {
    if (!(error instanceof ScheduleAlreadyRunning)) throw error;
    await client.schedule.getHandle(options.scheduleId).update(() => options);
    return false;
  }
}

/** Temporal is given this long to fire by itself. */
const FIRING_MS = 30_000;

/** Whether a schedule was due by an instant, and no worker has taken up that firing. */
function isOwed(row: ScheduleRow, instant: number): boolean {
  const settled = Math.max(Date.parse(row.set_at), Date.parse(row.fired_at ?? row.set_at));
  return !row.paused && settled < lastFiring(row, instant);
}

/** Whether Temporal's schedule does what its options say. Whoever else has changed it may have left its note as it was. */
function isIntact({ state, action, info }: ScheduleSummary, options: Noted, timing: Timing, instant: number): boolean {
  const next = info.nextActionTimes[0]?.getTime();
  const firesNext = next !== undefined && lastFiring(timing, next) === next && lastFiring(timing, next - 1) <= instant;
  return (
    state.note === options.state.note &&
    state.paused === options.state.paused &&
    action?.workflowType === options.action.workflowType &&
    (state.paused || firesNext)
  );
}

/** Makes Temporal's schedule match a row. If it cannot, the row keeps the cause, and each worker's sweep tries again. */
export async function applySchedule(services: Services, row: ScheduleRow): Promise<void> {
  const database = await services.database();
  try {
    const options = optionsOf(services, row);
    const isNew = await createOrUpdate(services, options);
    const handle = (await services.temporal()).client.schedule.getHandle(options.scheduleId);
    const instant = Date.parse(await now(database));
    // Temporal knows nothing of the time before it had this schedule, nor of a firing that someone ended.
    const isDue = isNew
      ? (row.watch && !row.paused) || isOwed(row, instant)
      : isOwed(row, instant - FIRING_MS) && !(await handle.describe()).info.runningActions.length;
    if (isDue) await handle.trigger(options.policies?.overlap);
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

/** Makes Temporal's schedule of the retention match Postgres, unless it is `listed` as doing so. */
export async function applyRetentionSchedule(services: Services, listed?: ScheduleSummary): Promise<void> {
  const { taskQueue } = services.settings;
  const retention = await findRetention(await services.database());
  if (!retention) return deleteIfThere(services, retentionId(taskQueue));
  const timing = { ...retention, every_seconds: null };
  const options = noted(
    {
      scheduleId: retentionId(taskQueue),
      spec: specOf(timing),
      action: { type: 'startWorkflow', workflowType: 'applyRetention', taskQueue },
      policies: { overlap: 'SKIP', catchupWindow: '1d' },
    },
    false,
  );
  if (!listed || !isIntact(listed, options, timing, Date.now())) await createOrUpdate(services, options);
}

/** Does the work for one row, and keeps its failure from the others. */
export type Attempt = (row: string, work: () => Promise<unknown>) => Promise<void>;

/** Creates, corrects and deletes Temporal's schedules until they are the rows in Postgres. */
export async function reconcileSchedules(services: Services, attempt: Attempt): Promise<void> {
  const { client } = await services.temporal();
  const database = await services.database();
  const prefix = scheduleId(services, '');
  const listed = new Map<string, ScheduleSummary>();
  let ofRetention: ScheduleSummary | undefined;
  for await (const one of client.schedule.list())
    if (one.scheduleId.startsWith(prefix)) listed.set(one.scheduleId.slice(prefix.length), one);
    else if (one.scheduleId === retentionId(services.settings.taskQueue)) ofRetention = one;
  await attempt('retention', async () => {
    if (ofRetention || (await findRetention(database))) await applyRetentionSchedule(services, ofRetention);
  });
  const instant = Date.parse(await now(database));
  // Read after the list, so that a schedule made meanwhile is not taken for a stray.
  for (const row of await scheduleRows(database)) {
    await attempt(`schedule ${row.id}`, async () => {
      const own = listed.get(row.id);
      const isSound = own && isIntact(own, optionsOf(services, row), row, instant) && !isOwed(row, instant - FIRING_MS);
      if (row.error || !isSound) await applySchedule(services, row);
    });
    listed.delete(row.id);
  }
  for (const stray of listed.keys()) await attempt(`schedule ${stray}`, () => dropSchedule(services, stray));
}
