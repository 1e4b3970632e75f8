import { expect, it } from 'vitest';
import { toDate, toDay } from '../../src/base/dates.js';
import { lowest, mean, range } from '../../src/base/numbers.js';
import { simulateSeasons } from '../../src/evaluation/simulated.js';
import { fit } from '../../src/fit.js';
import { loadRegion } from '../../src/store/regions.js';
import { cli, csvOf, jsonOf, ok } from '../support/cli.js';
import { useStack } from '../support/stack.js';
import { hubFile, weeksTo } from '../support/weekly.js';

const stack = useStack();
const places = simulateSeasons({
  seed: 1,
  lastDay: toDay('2024-08-10'),
  weeks: 6 * 52,
  populations: [20e6, 12e6, 9e6],
});
const serve = (date) =>
  stack.feeds.serve('/season.csv', hubFile(places.map((counts) => counts.filter(({ day }) => day <= toDay(date)))));
const runTo = (date) => {
  serve(date);
  return stack.client.run('flu');
};
const without = (rows, ...keys) =>
  rows.map((row) => Object.fromEntries(Object.entries(row).filter(([key]) => !keys.includes(key))));

it('tells of the onset and of a higher intensity, once each', async () => {
  await stack.client.addRegion({
    id: 'flu',
    name: 'flu',
    place: '01',
    population: 12e6,
    pathogen: 'influenza',
    outlook: { levels: [500] },
    feed: serve('2023-09-30'),
  });
  const levels = [];
  for (const date of ['2023-09-30', ...weeksTo('2024-01-13', 7)]) {
    await runTo(date);
    levels.push((await stack.client.season('flu'))[0].intensity);
  }
  const reached = [...new Set(levels)].slice(1);
  expect([levels[0], reached.length > 1]).toEqual(['baseline', true]);
  const alerts = await stack.sql(`select text from alerts where kind = 'season' order by created_at`);
  expect(alerts.map(({ text }) => /(?:intensity is|risen to) ([a-z ]+)\./.exec(text)[1])).toEqual(reached);
});

it('gives one outlook in the views, the client, the commands and with no services', async () => {
  const rows = await stack.client.outlook('flu');
  expect(await stack.sql(`select * from latest_outlooks where region = 'flu' order by position`)).toEqual(rows);
  expect([...new Set(rows.map(({ output }) => output))]).toEqual([
    'rise',
    'above',
    'change',
    'peak_week',
    'peak_size',
    'peak_passed',
    'intensity',
  ]);
  expect(await jsonOf(['outlook', 'flu'])).toEqual(without(rows, 'position', 'run_id'));
  const local = await fit(await loadRegion(await stack.services.database(), 'flu'));
  expect(local.outlook).toEqual(without(rows, 'region', 'as_of', 'position', 'run_id'));

  const [{ outlook, intensity, chance_of_rise }] = await stack.client.status('flu');
  expect([outlook, intensity, chance_of_rise]).toEqual([local.summary, local.season.intensity, rows[1].value]);
  expect(await stack.sql(`select * from latest_seasons where region = 'flu'`)).toEqual(
    await stack.client.season('flu'),
  );
  expect(await ok(['status', 'flu'])).toContain(`Outlook: ${outlook}.`);
  expect(await ok(['outlook', 'flu', '--level', '777'])).toMatch(/has passed 777.*highest week.*A week is low above/s);
});

it('makes the paths again, for any level that is asked', async () => {
  const stored = (await stack.client.outlook('flu')).filter(({ output }) => output === 'above');
  expect(without(await stack.client.outlook('flu', { level: 500 }), 'position')).toEqual(without(stored, 'position'));
  const paths = await stack.client.paths('flu', { count: 1000 });
  expect(mean(paths.filter(({ date }) => date === stored[0].date).map(({ value }) => Number(value > 500)))).toBe(
    stored[0].value,
  );
  expect((await csvOf(['outlook', 'flu', '--paths', '3'])).at(-1)).toMatchObject({ path: '3', date: '2024-07-27' });
  await expect(stack.client.outlook('flu', { level: -1 })).rejects.toThrow('level');
  expect((await cli(['outlook', 'nowhere'])).stderr).toContain('No region');
});

it('has a scorecard, and warns of forecasts that keep losing to the flat line', async () => {
  const card = await jsonOf(['scorecard', 'flu']);
  const own = card.find(({ period, member }) => period === 'season' && member === 'ensemble');
  const [{ ratio, forecasts }] = await stack.sql(
    `select sum(own.wis) / sum(flat.wis) as ratio, count(*)::integer as forecasts
     from forecast_scores own join member_scores flat using (run_id, target, horizon) where member = 'flatline'`,
  );
  expect([own.relative_wis, own.forecasts]).toEqual([expect.closeTo(ratio, 4), forecasts]);
  expect(
    card.filter(({ member }) => member === 'flatline').map(({ period, relative_wis }) => [period, relative_wis]),
  ).toEqual([
    ['8 weeks', expect.closeTo(1, 5)],
    ['season', expect.closeTo(1, 5)],
  ]);

  expect(await ok(['status'])).not.toContain('flat line');
  await stack.sql('update refit.scores set wis_log = 100 * wis_log');
  expect(await ok(['status'])).toMatch(
    /The forecasts of admissions have lost to a flat line in \d of the last \d weeks/,
  );
});

it('judges a replayed run by no outcome that came after its date', async () => {
  const feed = stack.feeds.serve('/whole.csv', hubFile(places));
  await stack.client.addRegion({
    id: 'past',
    name: 'past',
    place: '01',
    population: 12e6,
    pathogen: 'influenza',
    feed,
  });
  for (const asOf of ['2023-12-02', '2023-12-09']) await stack.client.run('past', { asOf });
  await stack.sql(`update refit.scores set wis_log = 100 * wis_log where region_id = 'past'`);
  expect((await stack.client.scores('past')).length).toBeGreaterThanOrEqual(8);
  expect(new Set((await stack.client.scorecard('past')).map(({ forecasts }) => forecasts))).toEqual(new Set([1]));
  expect(await stack.sql(`select from data_warnings where region = 'past' and kind = 'skill'`)).toEqual([]);
  await stack.client.removeRegion('past');
});

it("scores each output as its outcome arrives, the peak at the season's end, and keeps that when it prunes", async () => {
  const scored = async () =>
    [...new Set((await stack.client.outlookScores('flu')).map(({ output, rule }) => `${output} ${rule}`))].sort();
  const weekly = ['above brier', 'change rps', 'paths energy_log', 'rise brier'];
  expect(await scored()).toEqual(weekly);
  await runTo('2024-08-03');
  expect(await scored()).toEqual(
    [...weekly, 'intensity brier', 'peak_passed brier', 'peak_size wis_log', 'peak_week rps'].sort(),
  );
  const rows = await jsonOf(['scores', 'flu', '--outlook']);
  const peak = lowest(places[1].slice(-52), ({ value }) => -value);
  expect(rows.filter(({ output }) => output === 'peak_week').map(({ observed }) => observed)).toEqual(
    range(1, 8).map(() => toDate(peak.day)),
  );
  await ok(['prune', '--keep-days', '0']);
  expect(await stack.client.outlookScores('flu')).toEqual(rows);
});
