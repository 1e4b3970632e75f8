import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { expect, it } from 'vitest';
import { toDate, toDay } from '../../src/base/dates.js';
import { cli, csvOf, ok } from '../support/cli.js';
import { scratch, TODAY, write } from '../support/files.js';
import { answer } from '../support/server.js';
import { useStack } from '../support/stack.js';
import { CODES, hubFile, POPULATIONS, seasons } from '../support/weekly.js';

const stack = useStack({
  before: ({ feeds }) =>
    Object.assign(process.env, {
      EPIREFIT_WEBHOOK_URL: feeds.serve('/hook', answer(200)),
      EPIREFIT_WEBHOOK_SECRET: 'a test',
    }),
});

const PLACES = seasons().slice(0, 4);
/** The simulated weeks, moved to end yesterday, as they stood so many weeks before that. */
const release = (weeksAgo = 0) =>
  hubFile(
    PLACES.map((counts) =>
      counts
        .map((count) => ({ ...count, day: count.day + toDay(TODAY) - 1 - counts.at(-1).day }))
        .slice(0, counts.length - weeksAgo),
    ),
  );
const NAMES = ['Alder', 'Birch', 'Cedar', 'Damson'];

/** Writes a group's file, and beside it a table of some of the places. */
function groupFile(id, { folder = id, places = [0, 1, 2], names = NAMES, source = `/${id}.csv`, more = { id } } = {}) {
  mkdirSync(scratch(folder), { recursive: true });
  write(
    `${folder}/places.csv`,
    `name,code,population\n${places.map((i) => `${names[i]},${CODES[i]},${POPULATIONS[i]}\n`).join('')}`,
  );
  const feed = stack.feeds.serve('/', '').slice(0, -1) + source;
  return write(`${folder}/group.json`, JSON.stringify({ ...more, pathogen: 'influenza', feed, places: 'places.csv' }));
}

const statesOf = async (id) =>
  (await stack.sql('select state from region_status join region_groups using (region) where id = $1', [id])).map(
    ({ state }) => state,
  );
const three = (state) => [state, state, state];
const scheduleIds = async () => (await stack.client.schedules()).map(({ id }) => id);

it('records a broken feed for every region, by file and by id, and its mending', async () => {
  const file = groupFile('woods');
  for (const name of [file, 'woods']) {
    stack.feeds.serve('/woods.csv', release());
    await ok(['run', name]);
    expect(await statesOf('woods')).toEqual(three('ok'));
    for (const [broken, state] of [
      [answer(404), 'failed'],
      [`<html>${name}`, 'quarantined'],
    ]) {
      stack.feeds.serve('/woods.csv', broken);
      expect((await cli(['run', name])).stdout).toContain('0 published, 0 unchanged, 3 failed');
      expect(await statesOf('woods')).toEqual(three(state));
    }
  }
  // A new place waits for a feed that can be read, and hides nothing of the others.
  expect((await cli(['run', groupFile('woods', { places: [0, 1, 2, 3] })])).stderr).toContain(
    'Damson cannot be added now',
  );
  stack.feeds.serve('/woods.csv', release());
  await ok(['run', groupFile('woods')]);
  expect(await statesOf('woods')).toEqual(three('ok'));
});

it('keeps a group on its feed when another fails for all of it', async () => {
  const { code, stderr } = await cli(['run', 'woods', '--data', write('page.csv', '<html>')]);
  expect([code, stderr]).toEqual([1, expect.stringContaining('as they were')]);
  expect([await statesOf('woods'), await ok(['region', 'show', 'woods'])]).toEqual([
    three('ok'),
    expect.not.stringContaining('page.csv'),
  ]);
});

it('is one group with one schedule, whichever copy of its file is given', async () => {
  await ok(['schedule', 'create', groupFile('woods')]);
  await ok(['schedule', 'create', groupFile('woods', { folder: 'copy' }), '--at', '07:00']);
  stack.feeds.serve('/plain.csv', release());
  const withoutId = groupFile('plain', { more: {} });
  for (const file of [withoutId, write('plain/other.json', readFileSync(withoutId))])
    await ok(['schedule', 'create', file]);
  expect(await scheduleIds()).toEqual(['group/*', 'woods/*']);
  await ok(['region', 'remove', 'group', '--yes']);
});

it('takes its id in every command, with no file', async () => {
  for (const folder of ['woods', 'copy']) rmSync(scratch(folder), { recursive: true });
  const regionsIn = async (...args) => [...new Set((await csvOf(args)).map(({ region }) => region))].sort();
  for (const name of ['forecast', 'parameters', 'runs', 'rt'])
    expect(await regionsIn(name, 'woods'), name).toEqual(['woods-alder', 'woods-birch', 'woods-cedar']);
  expect(await regionsIn('forecast', 'woods', '--place', CODES[1])).toEqual(['woods-birch']);
  const earlier = toDate(toDay(TODAY) - 15);
  const plans = write(
    'plans.json',
    JSON.stringify({ days: 20, plans: [{ name: 'masks', actions: [{ action: 'protect', inDays: 1, factor: 0.8 }] }] }),
  );
  for (const args of [
    ['status', 'woods'],
    ['outlook', 'woods'],
    ['run', 'woods', '--place', 'Cedar'],
    ['fit', 'woods', '--place', 'Cedar'],
    ['simulate', 'woods', '--place', 'cedar', '--days', '5', '--set', 'start=2024-01-01'],
    ['scenario', 'woods', plans, '--place', 'Cedar'],
    ['backfill', 'woods', '--from', earlier, '--to', earlier],
    ['scores', 'woods'],
    ['report', 'woods', '--out', scratch('woods.html')],
    ['region', 'add', 'woods', '--set', 'timeZone=Europe/Lisbon'],
    ['schedule', 'create', 'woods'],
    ['schedule', 'pause', 'woods'],
    ['schedule', 'delete', 'woods'],
  ])
    await ok(args);
  expect(await ok(['region', 'show', 'woods', '--place', 'Cedar'])).toMatch(/Lisbon.*place: "?02"?\n/s);
  expect((await cli(['fit', 'woods'])).stderr).toContain('Choose it with --place');
  expect((await cli(['status', 'woods', '--place', 'Ceder'])).stderr).toContain('Cedar');
  expect(await ok(['region', 'remove', 'woods', '--yes'])).toBe('Removed the 3 regions of woods.\n');
  expect([await stack.client.status(), await scheduleIds()]).toEqual([[], []]);
});

it('names a place that leaves the table, and schedules one that joins it', async () => {
  stack.feeds.serve('/shift.csv', release());
  await ok(['schedule', 'create', groupFile('shift')]);
  const { stderr } = await cli(['region', 'add', groupFile('shift', { places: [0, 2, 3] })]);
  expect(stderr).toMatch(/"Birch" has left the table.*"epirefit region remove shift-birch --yes"/);
  expect(await stack.client.schedules()).toMatchObject([{ regions: ['shift-alder', 'shift-cedar', 'shift-damson'] }]);
  await ok(['region', 'remove', 'shift-birch', '--yes']);
  await ok(['region', 'remove', 'shift', '--yes']);
});

it("stores a preset under its name, apart from another whose regions' ids begin alike", async () => {
  const rows = (code) => release().replaceAll(`,${CODES[0]},`, `,${code},`);
  for (const [preset, code] of [
    ['us-covid-19', '48'],
    ['europe-covid-19', 'FR'],
  ])
    await ok([
      'schedule',
      'create',
      preset,
      '--data',
      write(`${code}.csv`, rows(code)),
      '--set',
      'signals=',
      '--set',
      'feed.where=',
      '--set',
      'feed.columns=',
    ]);
  expect(await stack.client.schedules()).toMatchObject([
    { id: 'europe-covid-19/*', regions: ['covid-france'] },
    { id: 'us-covid-19/*', regions: expect.arrayContaining(['covid-texas']) },
  ]);
  for (const preset of ['us-covid-19', 'europe-covid-19']) await ok(['region', 'remove', preset, '--yes']);
});

it('refuses a table with no place, or two with one name or code, with a remedy that works', async () => {
  stack.feeds.serve('/twins.csv', release());
  const add = (options) => cli(['region', 'add', groupFile('twins', options)]);
  const { stderr } = await add({ names: ['São José', 'Birch', 'Sao Jose'] });
  expect(stderr).toMatch(/two places called "São José", with the codes "00" and "02".*rename one, as in "Sao Jose 02"/);
  expect((await add({ places: [] })).stderr).toContain('lists no place');
  expect((await add({ places: [0, 1, 1] })).stderr).toContain('has the code "01" twice');
  expect((await add({ names: ['São José', 'Birch', 'Sao Jose 02'] })).code).toBe(0);
});

it('follows a watched group from a good release through broken ones and back', async () => {
  const told = () =>
    stack.feeds
      .requestsTo('/hook')
      .map(({ body }) => JSON.parse(body))
      .filter(({ region, kind }) => region.startsWith('live-') && kind !== 'season');
  const latest = () => stack.sql(`select distinct as_of from latest_forecasts where region like 'live-%'`);
  /** Serves a release, and waits for the state and the alerts that it should bring. */
  const step = async (content, state, weeksAgo, ...kinds) => {
    const before = told().length;
    stack.feeds.serve('/live.csv', content);
    await expect
      .poll(() =>
        told()
          .slice(before)
          .map(({ kind }) => kind)
          .sort(),
      )
      .toEqual(kinds);
    await expect.poll(() => statesOf('live')).toEqual(three(state));
    expect(await latest()).toEqual([{ as_of: toDate(toDay(TODAY) - 1 - 7 * weeksAgo) }]);
  };
  stack.feeds.serve('/live.csv', release(1));
  await ok(['schedule', 'create', groupFile('live'), '--watch', '5s']);
  await stack.sql(`update refit.schedules set every_seconds = 1 where id = 'live/*'`);
  await ok(['schedule', 'resume', 'live']);

  await step(release(1), 'ok', 1, 'batch');
  await step(`<html><body>${'Service unavailable. '.repeat(2000)}</body></html>\n`, 'quarantined', 1, 'quarantine');
  await step(release(), 'ok', 0, 'batch', 'recovery');
  await step(answer(503), 'stale', 0, 'failed_run');
  await step(release(), 'ok', 0, 'recovery');
  expect(told().flatMap(({ kind, topic }) => (kind === 'batch' ? topic : []))).toEqual(['live', 'live']);
  expect(await stack.sql(`select from runs where region like 'live-%' and status = 'published'`)).toHaveLength(6);
});
