import { expect, it } from 'vitest';
import { addDays, dateIn, offsetAt } from '../../src/base/dates.js';
import { range } from '../../src/base/numbers.js';
import { zoneName } from '../../src/base/time-zones.js';
import { createLogger } from '../../src/runtime/log.js';
import { reconcile } from '../../src/runtime/reconcile.js';
import { dropSchedule } from '../../src/runtime/schedules.js';
import { startWorker } from '../../src/runtime/worker.js';
import { cli } from '../support/cli.js';
import { feedOf, wave } from '../support/files.js';
import { useStack } from '../support/stack.js';

const stack = useStack({ worker: false });
const temporal = async () => (await stack.services.temporal()).client;
const described = async (id) => (await temporal()).schedule.getHandle(`epirefit/schedule/${id}`).describe();

async function firings(id, from, to) {
  const [startTime, endTime] = [from, to].map((time) => ({ seconds: Date.parse(time) / 1000 }));
  const found = await (await temporal()).workflowService.listScheduleMatchingTimes({
    namespace: process.env.TEMPORAL_NAMESPACE,
    scheduleId: `epirefit/schedule/${id}`,
    startTime,
    endTime,
  });
  return found.startTime.map(({ seconds }) => 1000 * Number(seconds));
}

it('stores only zones that Postgres reads as Node does', async () => {
  const zones = [...Intl.supportedValuesOf('timeZone'), 'utc', 'PST', 'CET', 'EST', '+05:30', '-03:00'].map(zoneName);
  for (const instant of ['2024-01-15T12:00Z', '2024-07-15T12:00Z']) {
    const rows = await stack.sql(
      `select zone, 1000 * extract(epoch from ($2::timestamptz at time zone zone) - ($2 at time zone 'UTC')) as offset from unnest($1::text[]) zone`,
      [zones, instant],
    );
    expect(rows.filter(({ zone, offset }) => offset !== offsetAt(zone, Date.parse(instant)))).toEqual([]);
  }
});

it('starts a worker past a row that Temporal refuses', async () => {
  for (const [id, at] of Object.entries({ refused: '25:00', zebra: '06:00' })) {
    await stack.add(id, feedOf(wave(), 60));
    await stack.sql(`insert into refit.schedules (id, at, time_zone) values ($1, $2, 'UTC')`, [id, at]);
  }
  stack.worker = await startWorker(stack.services, createLogger('silent'));
  expect((await described('zebra')).spec.timezone).toBe('UTC');
  expect((await cli(['schedule', 'list'])).stderr).toMatch(/not taken the schedule of refused: .*hour/i);
});

it('fires at 02:30 on every day of next spring, in Temporal itself', async () => {
  await stack.add('madrid', feedOf(wave(), 60), { timeZone: 'Europe/Madrid' });
  await stack.client.schedule('madrid', { at: '02:30' });
  const year = new Date().getUTCFullYear() + 1;
  const days = (await firings('madrid', `${year}-03-01T00:00Z`, `${year}-03-31T23:00Z`)).map((time) =>
    dateIn('Europe/Madrid', new Date(time)),
  );
  expect(days).toEqual(range(0, 30).map((i) => addDays(`${year}-03-01`, i)));
});

it("makes up an interval's last firing when Temporal has lost the schedule", async () => {
  await stack.sql(`update refit.schedules set (every_seconds, set_at, fired_at) = (2592000, '2020-01-01', now() - interval '40 days')
    where id = 'zebra'`);
  await dropSchedule(stack.services, 'zebra');
  await reconcile(stack.services, createLogger('silent'));
  await expect.poll(async () => (await stack.client.runs('zebra')).map(({ status }) => status)).toContain('published');
});
