import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { today } from '../../src/base/clock.js';
import { addDays, nextSaturday, toDate, toDay } from '../../src/base/dates.js';
import { metrics } from '../../src/web/metrics.js';
import { cli, ok, parseCsv } from '../support/cli.js';
import { current, feedOf, scratch, TODAY, write } from '../support/files.js';
import { answer } from '../support/server.js';
import { useStack } from '../support/stack.js';
import { CODES, hubFile, POPULATIONS, seasons, tasksFor } from '../support/weekly.js';

const stack = useStack({
  before: ({ feeds }) =>
    Object.assign(process.env, {
      EPIREFIT_WEBHOOK_URL: feeds.serve('/hook', answer(200)),
      EPIREFIT_WEBHOOK_SECRET: 'a test',
    }),
});

const DAYS = current(60);
/** The feed as it stood so many days ago. */
const feedBefore = (days) => feedOf(DAYS, 60 - days);

/** Makes a schedule look every second, which no user may ask for. */
async function hurry(id) {
  await stack.sql('update refit.schedules set every_seconds = 1 where id = $1', [id]);
  await stack.client.pauseSchedule(id, false);
}

async function watch(id) {
  await stack.client.schedule(id, { watchSeconds: 5 });
  await hurry(id);
}

const runsOf = async (id) => (await stack.client.runs(id)).map(({ as_of, status }) => `${as_of} ${status}`).reverse();
const published = (...days) => days.map((day) => `${addDays(TODAY, -day)} published`);
const until = (holds) => vi.waitUntil(holds, { timeout: 90_000, interval: 150 });
const reaches = (id, days) => until(async () => (await stack.client.status(id))[0].as_of === addDays(TODAY, -days));
const alertsOf = async (id) =>
  (await stack.sql('select kind, topic from alerts where region = $1 order by created_at', [id])).map(
    ({ kind, topic }) => `${kind} ${topic}`,
  );

async function afterLooks(path, count) {
  const before = stack.feeds.requestsTo(path).length;
  await until(() => stack.feeds.requestsTo(path).length >= before + count);
}

it.concurrent('refits on each release, once for all who share the feed, and stores nothing between them', async ({
  expect,
}) => {
  await stack.add('one', feedBefore(2));
  await stack.client.addRegion({
    name: 'two',
    population: 5e6,
    pathogen: 'covid-19',
    feed: stack.feeds.serve('/one.csv', feedBefore(2)),
  });
  await watch('one');
  await watch('two');
  await reaches('two', 2);
  await afterLooks('/one.csv', 4);
  const idle = stack.feeds.requestsTo('/one.csv').slice(-3);
  expect(idle.every(({ headers }) => headers['if-none-match'])).toBe(true);
  expect(new Set(idle.map(({ at }) => Math.floor(at / 1000))).size).toBeGreaterThan(1);

  stack.feeds.serve('/one.csv', feedBefore(1));
  await expect.poll(async () => (await stack.client.status('one'))[0].publish_seconds).toBeGreaterThan(0);
  for (const id of ['one', 'two']) await reaches(id, 1);
  await afterLooks('/one.csv', 2);
  expect([await runsOf('one'), await runsOf('two')]).toEqual([published(2, 1), published(2, 1)]);
  expect(await metrics(stack.services)).toMatch(
    /last_look_timestamp_seconds\{region="one"\} \d.*last_change.*release_to_publication_seconds\{region="one"\} \d/s,
  );

  // A week without a run is no sign of trouble while the feed is looked at.
  await stack.sql(`update refit.runs set finished_at = now() - interval '6 days' where region_id = 'one'`);
  expect(await ok(['status', 'one'])).toMatch(
    / ok .*Watched feeds\nregions +last_look +last_change +publish_seconds\none /s,
  );
  for (const id of ['one', 'two']) await stack.client.deleteSchedule(id);
  expect((await stack.client.status('one'))[0]).toMatchObject({ state: 'stale', last_look: null });
});

it.concurrent('reads no half of a file, and runs only the last of a burst, whatever the ETags do', async ({
  expect,
}) => {
  let shown = () => feedBefore(5);
  await stack.add('burst', (_, response) => response.writeHead(200, { etag: `"${performance.now()}"` }).end(shown()));
  await watch('burst');
  await reaches('burst', 5);
  const [half, ...burst] = [feedBefore(4).slice(0, -200), feedBefore(4), feedBefore(3), feedBefore(2)];
  shown = () => half;
  await afterLooks('/burst.csv', 4);
  shown = () => burst.shift() ?? feedBefore(1);
  await reaches('burst', 1);
  // Other bytes, with the same data.
  shown = () => feedBefore(1).replaceAll('\n', '\r\n');
  await afterLooks('/burst.csv', 5);
  expect(await runsOf('burst')).toEqual(published(5, 1));
  expect(await stack.sql(`select from refit.releases where region_id = 'burst'`)).toHaveLength(2);
  await stack.client.deleteSchedule('burst');
});

it.concurrent("follows a region's other feeds and its settings, and files on this machine", async ({ expect }) => {
  const beds = (days) =>
    `date,icu_patients\n${DAYS.cases
      .slice(0, 60 - days)
      .map(({ day }) => `${toDate(day)},40\n`)
      .join('')}`;
  const region = {
    name: 'local',
    population: 5e6,
    feed: write('local.csv', feedBefore(0)),
    hospitalFeed: write('beds.csv', beds(1)),
  };
  await stack.client.addRegion(region);
  await watch('local');
  await reaches('local', 0);
  writeFileSync(region.hospitalFeed, beds(0));
  const finished = async () => (await runsOf('local')).filter((run) => !run.endsWith('running')).length;
  await expect.poll(finished).toBe(2);
  await stack.client.addRegion({ ...region, population: 6e6 });
  await expect.poll(finished).toBe(3);
  await stack.client.deleteSchedule('local');
});

it.concurrent('waits as a server asks, and tells once of a lasting failure, of lateness, and of each return', async ({
  expect,
}) => {
  await stack.add('down', feedBefore(2));
  await watch('down');
  await reaches('down', 2);
  const before = stack.feeds.requestsTo('/down.csv').length;
  stack.feeds.serve('/down.csv', feedBefore(2), answer(429, { 'retry-after': '3' }), answer(500), answer(503));
  await expect.poll(() => alertsOf('down')).toEqual(['failed_run feed', 'recovery feed']);
  const [throttled, next] = stack.feeds.requestsTo('/down.csv').slice(before);
  expect(next.at - throttled.at).toBeGreaterThanOrEqual(3000);

  await stack.sql(`update refit.releases set known_at = now() - interval '10 days' where region_id = 'down'`);
  await expect.poll(async () => (await stack.client.status('down'))[0].state).toBe('stale');
  expect((await stack.client.warnings('down')).map(({ message }) => message)).toContainEqual(
    expect.stringContaining('The feed is late'),
  );
  await afterLooks('/down.csv', 2);
  stack.feeds.serve('/down.csv', feedBefore(1));
  await reaches('down', 1);
  expect((await alertsOf('down')).slice(2)).toEqual(['stale late', 'recovery late']);
  expect(await runsOf('down')).toEqual(published(2, 1));
  await stack.client.deleteSchedule('down');
});

it.concurrent('mends what a run by hand has broken, in an outage that no look saw', async ({ expect }) => {
  await stack.add('missed', feedBefore(1));
  await watch('missed');
  await reaches('missed', 1);
  await stack.client.pauseSchedule('missed');
  stack.feeds.serve('/missed.csv', answer(404));
  await expect(stack.client.run('missed')).rejects.toThrow('404');
  stack.feeds.serve('/missed.csv', feedBefore(1));
  await stack.client.pauseSchedule('missed', false);
  await expect.poll(async () => (await stack.client.status('missed'))[0].state).toBe('ok');
  await afterLooks('/missed.csv', 2);
  expect((await stack.client.runs('missed')).map(({ status }) => status)).toEqual(['unchanged', 'failed', 'published']);
  expect(await alertsOf('missed')).toEqual(['failed_run feed', 'recovery feed']);
  await stack.client.deleteSchedule('missed');
});

it("writes a group's submission after each complete batch, and sums the batch up in one alert", async () => {
  const [winter, last] = ['2024-01-06', toDate(nextSaturday(toDay(today('UTC')) - 1) - 7)];
  const moved = (text) => text.replace(/\d{4}-\d\d-\d\d/g, (date) => addDays(date, toDay(last) - toDay(winter)));
  const all = seasons().map((counts) => counts.filter(({ day }) => day <= toDay(winter)).slice(-60));
  const table = [0, 1, 2, 3].map((i) => `Place ${CODES[i]},${CODES[i]},${POPULATIONS[i]}\n`).join('');
  const feed = stack.feeds.serve('/group.csv', moved(hubFile(all.slice(0, 4))));
  const settings = { id: 'sim', pathogen: 'influenza', feed, beds: { icuCapacity: 1, icuShare: 0.17 } };
  const group = write(
    'group.json',
    JSON.stringify({ ...settings, places: write('places.csv', `name,code,population\n${table}`) }),
  );
  const [hub, out] = [write('tasks.json', moved(JSON.stringify(tasksFor('wk inc flu hosp')))), scratch('out')];
  const create = (...more) => cli(['schedule', 'create', group, ...more]);
  expect((await create('--watch', '4s')).stderr).toContain('5 seconds or more');
  expect((await create('--watch', '5s', '--at', '06:00')).stderr).toContain('exclude each other');
  expect((await create('--watch', '5s', '--hub', hub)).stderr).toContain('needs --hub, --model and --out');
  expect((await create('--watch', '5s', '--hub', hub, '--model', 'no team', '--out', out)).code).toBe(1);
  expect(existsSync(out)).toBe(false);
  expect((await create('--watch', '5s', '--hub', hub, '--model', 'team-model', '--out', out)).stdout).toContain(
    'Each of the 4 regions',
  );
  await hurry('sim/*');

  const posts = () =>
    stack.feeds
      .requestsTo('/hook')
      .map(({ body }) => JSON.parse(body))
      .filter(({ region }) => region.startsWith('sim-'));
  await expect.poll(() => posts().map(({ kind }) => kind)).toEqual(['batch']);
  expect(posts()[0].text).toMatch(
    /^sim: 4 of 4 forecasts are new.*\nThe submission is in .*Beds may overflow in Place 00, Place 01/s,
  );
  expect(await stack.sql(`select distinct status from alerts where kind = 'overflow'`)).toEqual([
    { status: 'summarised' },
  ]);
  const [file, ...others] = readdirSync(out);
  const submitted = readFileSync(`${out}/${file}`, 'utf8');
  expect([parseCsv(submitted).length, others]).toEqual([4 * 5 * 23, []]);

  const next = all.slice(0, 5).map((counts) => counts.with(-1, { ...counts.at(-1), value: counts.at(-1).value + 20 }));
  stack.feeds.serve('/group.csv', moved(hubFile(next)).replace(/(,02,Place 02,)\d+\n/, '$1many\n'));
  await expect.poll(() => posts().map(({ kind }) => kind)).toEqual(['batch', 'new_place', 'quarantine', 'batch']);
  expect(posts()[1].text).toContain('also has "04');
  expect(posts()[3].text).toMatch(/3 of 4 forecasts are new.*newest data for Place 02\.\nNo submission was written/s);
  expect(readFileSync(`${out}/${file}`, 'utf8')).toBe(submitted);
  await ok(['region', 'remove', group, '--yes']);
  expect(await stack.client.schedules()).toEqual([]);
});
