import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { addDays, toDate, toDay } from '../../src/base/dates.js';
import { LEVELS } from '../../src/core/statistics/quantiles.js';
import { firstReported } from '../../src/evaluation/simulated.js';
import { ok, parseCsv } from '../support/cli.js';
import { scratch, write } from '../support/files.js';
import { answer } from '../support/server.js';
import { useStack } from '../support/stack.js';
import { CODES, POPULATIONS, releaseOf, seasons, vintagesOf, weeksTo } from '../support/weekly.js';

const stack = useStack();
const places = seasons()
  .slice(0, 5)
  .map((counts) => counts.slice(-90));
// The publisher missed a week.
const dates = weeksTo('2024-01-06', 6).toSpliced(1, 1);
const [last, released] = [dates.at(-1), dates.map((date) => addDays(date, 4))];
const snapshots = { source: 'archive/{date}.csv', weekday: 'wednesday' };

const add = (id, feed, place = 0) =>
  stack.client.addRegion({
    id,
    name: id,
    place: CODES[place],
    population: POPULATIONS[place],
    pathogen: 'influenza',
    feed,
  });
const knownOn = async (id) =>
  (await stack.sql('select known_at::date::text as day from refit.releases where region_id = $1 order by id', [id]))
    .map(({ day }) => day)
    .slice(0, -1);
async function firstForecast(id) {
  await stack.client.run(id);
  const rows = await stack.client.forecast(id, { target: 'admissions', period: 'week' });
  return rows.filter(({ date }) => date === addDays(last, 14)).map(({ value }) => value);
}

it("gives a new region the backtest's forecast, from a file's own versions or from dated snapshots", async () => {
  await ok([
    'backtest',
    ...['--pathogen', 'influenza', '--out', scratch('out.csv')],
    ...['--vintages', write('vintages.csv', vintagesOf(places, dates))],
    ...['--locations', write('places.csv', `location,population\n${CODES[0]},${POPULATIONS[0]}\n`)],
    '--rounds',
    write('rounds.csv', `forecast_date,horizon,target_end_date\n${released.at(-1)},1,${addDays(last, 14)}\n`),
  ]);
  const [row] = parseCsv(readFileSync(scratch('out.csv'), 'utf8'));
  const expected = LEVELS.map((level) => Number(row[`q${level}`]));

  const rows = dates.flatMap((asOf) =>
    places.flatMap((counts, i) =>
      firstReported(counts, toDay(asOf)).flatMap(({ day, value }) => [
        `${asOf},wk inc flu hosp,${toDate(day)},${CODES[i]},${value}\n`,
        `${asOf},wk inc flu prop ed visits,${toDate(day)},${CODES[i]},0.01\n`,
      ]),
    ),
  );
  const reading = { where: { target: 'wk inc flu hosp' }, series: 'admissions', versionLagDays: 4 };
  const source = stack.feeds.serve(
    '/series.csv',
    `as_of,target,target_end_date,location,observation\n${rows.join('')}`,
  );
  await add('versions', { source, ...reading });
  expect(await firstForecast('versions')).toEqual(expected);
  expect(await knownOn('versions')).toEqual(released.slice(0, -1));

  for (const [i, date] of dates.entries())
    stack.feeds.serve(`/hub/archive/${released[i]}.csv`, releaseOf(places, date));
  stack.feeds.serve(`/hub/archive/${addDays(released[0], -7)}.csv`, '<html>Moved</html>');
  stack.feeds.serve(`/hub/archive/${addDays(released[0], -14)}.csv`, releaseOf(places, dates[0]));
  const latest = stack.feeds.serve('/hub/latest.csv', releaseOf(places, last));
  await add('snapshots', { source: latest, snapshots });
  expect(await firstForecast('snapshots')).toEqual(expected);
  expect(await knownOn('snapshots')).toEqual(released);

  await add('second', { source: latest, snapshots }, 1);
  await stack.client.run('second');
  expect(await knownOn('second')).toEqual(released);
  for (const day of released) expect(stack.feeds.requestsTo(`/hub/archive/${day}.csv`)).toHaveLength(1);

  await add('alone', { source: stack.feeds.serve('/alone.csv', releaseOf(places, last)), ...reading });
  const alone = await firstForecast('alone');
  expect(alone).toHaveLength(LEVELS.length);
  expect(alone).not.toEqual(expected);

  await add('alone', { source, ...reading });
  const moved = await firstForecast('alone');
  expect(moved).toHaveLength(LEVELS.length);
  expect(moved).not.toEqual(alone);
}, 120_000);

it('stops asking for snapshots when their server fails, and publishes with a warning', async () => {
  stack.feeds.serve(`/down/archive/${released.at(-1)}.csv`, answer(503));
  await add('down', { source: stack.feeds.serve('/down/latest.csv', releaseOf(places, last)), snapshots });
  expect(await firstForecast('down')).toHaveLength(LEVELS.length);
  expect(stack.feeds.requestsTo(`/down/archive/${released.at(-2)}.csv`)).toEqual([]);
  expect(JSON.stringify(await stack.sql(`select notices from refit.runs where region_id = 'down'`))).toContain(
    `snapshots up to ${released.at(-1)} were not read`,
  );
}, 60_000);

it('does not train on a place whose history was restated just before its region was added', async () => {
  for (const i of [2, 3]) stack.feeds.serve(`/restated/archive/${released[i]}.csv`, releaseOf(places, dates[i]));
  const tripled = places[0].map((count) => ({ ...count, value: 3 * count.value }));
  const source = stack.feeds.serve('/restated/latest.csv', releaseOf(places.with(0, tripled), last));
  await add('restated', { source, snapshots });
  expect(await firstForecast('restated')).toHaveLength(LEVELS.length);
  expect(
    await stack.sql(`select pooled #> '{model,places}' as places from refit.pools join refit.region_feeds using (feed_id)
      where region_id = 'restated'`),
  ).toEqual([{ places: places.length - 1 }]);
}, 60_000);
