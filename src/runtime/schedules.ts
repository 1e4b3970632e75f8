import { ScheduleAlreadyRunning, ScheduleNotFoundError, type ScheduleOptions } from '@temporalio/client';
import { hashOf } from '../base/hash.js';
import { missedFiring, type ScheduleRow, scheduleRows } from '../store/schedules.js';
import type { Services } from './services.js';
import type { ScheduleInput } from './workflow-types.js';

export function scheduleId(services: Services, id: string): string {
  return `${services.settings.taskQueue}/schedule/${id}`;
}

function optionsOf(services: Services, row: ScheduleRow): ScheduleOptions & { state: { note: string } } {
  const [hour, minute] = row.at.split(':').map(Number);
  const input: ScheduleInput = {
    schedule: row.id,
    asOf: row.as_of ?? undefined,
    concurrency: row.concurrency ?? undefined,
  };
  const options = {
    scheduleId: scheduleId(services, row.id),
    spec: row.every_seconds
      ? { intervals: [{ every: row.every_seconds * 1000 }] }
      : { calendars: [{ hour, minute }], timezone: row.time_zone },
    action: {
      type: 'startWorkflow',
      workflowType: 'scheduledRefit',
      taskQueue: services.settings.taskQueue,
      args: [input],
    },
    // Each day missed in the last week is made up, in order. An interval only ever needs its newest firing.
    policies: row.every_seconds
      ? { overlap: 'SKIP', catchupWindow: '1m' }
      : { overlap: 'BUFFER_ALL', catchupWindow: '7d' },
  } satisfies ScheduleOptions;
  // The note says which row the schedule was made from, so that an unchanged one is left alone.
  return { ...options, state: { paused: row.paused, note: `Set by epirefit (${hashOf([options, row.paused])}).` } };
}

/** Makes Temporal's schedule match a row. */
export async function applySchedule(services: Services, row: ScheduleRow): Promise<void> {
  const { client } = await services.temporal();
  const options = optionsOf(services, row);
  try {
    const handle = await client.schedule.create(options);
    // Temporal knows nothing of the time before it had this schedule, as when its file was lost.
    if (await missedFiring(await services.database(), row.id)) await handle.trigger();
  } catch (error) {
    if (!(error instanceof ScheduleAlreadyRunning)) throw error;
    await client.schedule.getHandle(options.scheduleId).update(() => options);
  }
}

export async function dropSchedule(services: Services, id: string): Promise<void> {
  const { client } = await services.temporal();
  try {
    await client.schedule.getHandle(scheduleId(services, id)).delete();
  } catch (error) {
    if (!(error instanceof ScheduleNotFoundError)) throw error;
  }
}

/** Creates, corrects and deletes Temporal's schedules until they are the rows in Postgres. */
export async function reconcileSchedules(services: Services): Promise<void> {
  const { client } = await services.temporal();
  const prefix = scheduleId(services, '');
  const notes = new Map<string, string | undefined>();
  for await (const { scheduleId: id, state } of client.schedule.list())
    if (id.startsWith(prefix)) notes.set(id.slice(prefix.length), state.note);
  // Read after the list, so that a schedule made meanwhile is not taken for a stray.
  for (const row of await scheduleRows(await services.database())) {
    if (notes.get(row.id) !== optionsOf(services, row).state.note) await applySchedule(services, row);
    notes.delete(row.id);
  }
  for (const stray of notes.keys()) await dropSchedule(services, stray);
}
