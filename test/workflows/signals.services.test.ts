import { expect, it, vi } from 'vitest';
import { addDays, toDate, toDay } from '../../src/base/dates.js';
import { fit } from '../../src/fit.js';
import { dueRegions } from '../../src/store/due.js';
import { prune } from '../../src/store/prune.js';
import { ok } from '../support/cli.js';
import { answer, hang } from '../support/server.js';
import { useStack } from '../support/stack.js';
import { CODES, POPULATIONS, seasons, weeksTo } from '../support/weekly.js';

const stack = useStack();
const places = seasons()
  .slice(0, 5)
  .map((counts) => counts.slice(-110));
const dates = weeksTo('2024-01-06', 3);
const ids = ['first', 'second', 'without'];

/** A share that runs a week ahead of the admissions. The third place has none. */
const sharesTo = (last, factor = 1) =>
  places.flatMap((counts, i) =>
    counts.flatMap(({ day }, week) =>
      i !== 2 && day <= toDay(last)
        ? `${toDate(day)},${CODES[i]},${(factor * 100 * counts[week + 1].value) / POPULATIONS[i]}`
        : [],
    ),
  );
const hubFile = (versions) =>
  `as_of,target,date,location,observation\n${versions
    .flatMap((last) =>
      [
        ...places.flatMap((counts, i) =>
          counts
            .filter(({ day }) => day <= toDay(last))
            .map(({ day, value }) => `hosp,${toDate(day)},${CODES[i]},${value}`),
        ),
        ...sharesTo(last).map((row) => `visits,${row}`),
      ].map((row) => `${addDays(last, 4)},${row}\n`),
    )
    .join('')}`;
const sewage = (last, factor?) => `date,location,value\n${sharesTo(last, factor).join('\n')}\n`;

const add = (id, place, source, signals) =>
  stack.client.addRegion({
    id,
    name: id,
    place: CODES[place],
    population: POPULATIONS[place],
    pathogen: 'influenza',
    feed: { source, where: { target: 'hosp' }, series: 'admissions', counts: 'weekly' },
    signals: { visits: { where: { target: 'visits' }, unit: 'proportion' }, ...signals },
  });
const lastDates = async (id, asOf?) => (await stack.client.signals(id, { asOf })).map(({ last_date }) => last_date);
const troubles = async (id) =>
  (await stack.client.warnings(id)).filter(({ kind }) => kind === 'signal').map(({ message }) => message);
const values = async (id, asOf?) => (await stack.client.forecast(id, { asOf })).map(({ value }) => value);
const runAll = async () => expect(await ok(['run', '--all'])).not.toMatch(/[1-9] failed/);

it('takes signals from a region to its forecast and back to the user, whatever happens to them', async () => {
  const source = stack.feeds.serve('/hub.csv', hubFile(dates));
  const other = { sewage: { source: stack.feeds.serve('/sewage.csv', sewage(dates[1])), unit: 'concentration' } };
  const regions = [];
  for (const [i, id] of ids.entries()) regions.push(await add(id, i, source, other));
  await runAll();
  expect(['/hub.csv', '/sewage.csv'].map((path) => stack.feeds.requestsTo(path).length)).toEqual([1, 1]);
  expect(await stack.sql('select from refit.pools')).toHaveLength(1);
  expect(await lastDates('first')).toEqual([dates[1], dates[2]]);
  expect(await stack.client.observations('first', { series: 'signal:visits' })).toHaveLength(
    sharesTo(dates[2]).length / 4,
  );
  const local = await fit(regions[0]);
  expect(await stack.client.signals('first')).toMatchObject(local.signals);
  expect(local.signals[1].used_for).toContain('trend');
  expect(await ok(['status', 'first'])).toMatch(/The statistical forecast .*used the last weeks[\w ]* of visits/);

  expect(await troubles('without')).toEqual([]);
  expect(await stack.sql(`select distinct used, reason from latest_signals where region = 'without'`)).toEqual([
    { used: false, reason: 'its file has nothing for this place' },
  ]);

  // A replay is what a run made on its date, when the hub's file was shorter and the other had not been fetched.
  const then = addDays(dates[1], 4);
  await stack.client.run('first', { asOf: then });
  expect(await lastDates('first', then)).toEqual([null, dates[1]]);
  await add('earlier', 0, stack.feeds.serve('/earlier.csv', hubFile(dates.slice(0, 2))), other);
  await stack.client.run('earlier', { asOf: then });
  expect(await values('first', then)).toEqual(await values('earlier'));
  await stack.client.removeRegion('earlier');

  const before = await values('first');
  vi.stubEnv('EPIREFIT_SIGNAL_SECONDS', '1');
  for (const [route, cause] of [
    [hang, /timed out/],
    [answer(404), /404/],
    ['<html>Moved</html>', /./],
    [sewage(dates[2], 10), /10 times what the last release gave/],
  ]) {
    stack.feeds.serve('/sewage.csv', route);
    const asked = stack.feeds.requestsTo('/sewage.csv').length;
    await runAll();
    expect(stack.feeds.requestsTo('/sewage.csv')).toHaveLength(asked + 1);
    expect(await troubles('first')).toEqual([
      expect.stringMatching(/sewage could not be read, so its last good release stands in/),
    ]);
    expect((await troubles('first'))[0]).toMatch(cause);
    expect((await stack.client.runs('first'))[0].status).toBe('unchanged');
    expect((await stack.client.status()).filter(({ state }) => ['failed', 'quarantined'].includes(state))).toEqual([]);
  }
  vi.unstubAllEnvs();
  expect(await values('first')).toEqual(before);

  // The last good snapshot is kept, since the next release of the hub's file is trained on with it.
  const database = await stack.services.database();
  await prune(database, 0);
  expect(
    await stack.sql(`select from refit.releases join refit.snapshots on hash = snapshot
      where (region_id, role, status) = ('first', 'signal:sewage', 'accepted')`),
  ).toHaveLength(1);

  await stack.sql(
    `insert into refit.schedules (id, at, time_zone, every_seconds, watch, paused) values ('first', '06:00', 'UTC', 5, true, true)`,
  );
  expect(await dueRegions(database, 'first', 5000)).toEqual([]);
  await stack.client.accept('first');
  expect(await dueRegions(database, 'first', 5000)).toEqual(['first']);
  expect((await stack.client.run('first', { force: true })).steps[0].summary).toMatch(
    /The statistical forecast .*sewage/,
  );
  expect([await lastDates('first'), await troubles('first')]).toEqual([[dates[2], dates[2]], []]);
  expect(await dueRegions(database, 'first', 5000)).toEqual([]);
}, 120_000);
