import { expect, it } from 'vitest';
import { sum } from '../../src/base/numbers.js';
import { weightsId } from '../../src/core/future/members/pretrained/in-use.js';
import { logged, unlogged } from '../../src/core/statistics/log-scale.js';
import { score } from '../../src/core/statistics/scores.js';
import { jsonOf, ok } from '../support/cli.js';
import { write } from '../support/files.js';
import { useStack } from '../support/stack.js';
import { CODES, hubFile, POPULATIONS, releaseOf, seasons, weeksTo } from '../support/weekly.js';

const stack = useStack();
const [places, dates] = [seasons(), weeksTo('2024-01-06', 3)];
const add = (id, place, path) =>
  stack.client.addRegion({
    id,
    name: id,
    place,
    population: POPULATIONS[Number(place)],
    pathogen: 'influenza',
    feed: path,
  });
const medians = async (region) =>
  (await stack.client.forecast(region, { target: 'admissions', period: 'week' }))
    .filter(({ quantile }) => quantile === 0.5)
    .map(({ value }) => value);
const models = async () => (await stack.sql('select from refit.pools')).length;

it("trains in an activity of its own, and stores and scores each member's weeks", async () => {
  await add('one', '01', stack.feeds.serve('/members.csv', releaseOf(places, dates[0])));
  const { steps } = await stack.client.run('one');
  expect(steps.find(({ step }) => step === 'members').summary).toMatch(
    /^admissions: pretrained 40%, boosted-trees 60%$/,
  );
  expect(await stack.sql('select weights from runs')).toEqual([{ weights: weightsId() }]);
  const { events } = await stack.history((await stack.client.runs('one'))[0].workflow_id);
  const activities = events.flatMap((event) => event.activityTaskScheduledEventAttributes?.activityType.name ?? []);
  expect(activities.slice(1, 5)).toEqual(['fetchFeed', 'ingestFeed', 'train', 'openRun']);

  const rows = await stack.sql(
    `select * from latest_member_forecasts where horizon = 1 and quantile = 0.5 order by member`,
  );
  const [published] = await stack.sql(
    `select * from latest_forecasts where period = 'week' and horizon = 1 and quantile = 0.5`,
  );
  expect(Object.keys(rows[0])).toEqual([...Object.keys(published), 'member', 'weight']);
  expect(rows.map(({ member, method, date }) => [member, method, date])).toEqual(
    [
      ['boosted-trees', 'statistical'],
      ['compartment', 'model'],
      ['flatline', 'baseline'],
      ['panel-regression', 'statistical'],
      ['pretrained', 'statistical'],
      ['staged', 'model'],
    ].map((row) => [...row, published.date]),
  );
  expect(
    Math.abs(unlogged(sum(rows.map(({ weight, value }) => weight * logged(value)))) - published.value),
  ).toBeLessThan(1.5);

  const flat = await stack.sql(
    `select value from latest_member_forecasts where member = 'flatline' and horizon = 1 order by quantile`,
  );
  stack.feeds.serve('/members.csv', releaseOf(places, dates[1]));
  await stack.client.run('one');
  const scores = await stack.sql('select * from member_scores order by member');
  expect(scores.map(({ member, weight }) => [member, weight])).toEqual(
    rows.map(({ member, weight }) => [member, weight]),
  );
  expect(
    scores[2].wis /
      score(
        flat.map(({ value }) => value),
        scores[2].observed,
      ).wis,
  ).toBeCloseTo(1, 4);
});

it('keeps the scores when it prunes, but not of a retracted run, and drops the models that are not in use', async () => {
  stack.feeds.serve('/members.csv', releaseOf(places, dates[2]));
  await stack.client.run('one');
  await stack.client.retract('one', (await stack.client.runs('one'))[1].id);
  const scores = () =>
    Promise.all(
      ['forecast_scores', 'member_scores'].map((view) => stack.sql(`select * from ${view} order by horizon, wis`)),
    );
  const before = await scores();
  expect(before.map(({ length }) => length)).toEqual([2, 12]);
  expect(await jsonOf(['prune', '--keep-days', '0'])).toMatchObject([{ runs: 2, models: 2 }]);
  expect([await scores(), await models()]).toEqual([before, 1]);
  expect((await stack.client.run('one')).outcome).toBe('unchanged');
  await stack.client.removeRegion('one');
  expect(await stack.sql('select from refit.scores')).toEqual([]);
});

it("leaves quarantined places out of a sound place's forecast", async () => {
  for (const [id, kept] of [
    ['tripled', 10],
    ['absent', 5],
  ]) {
    const feed = stack.feeds.serve(`/${id}.csv`, releaseOf(places.slice(0, kept), dates[0]));
    for (const code of CODES.slice(0, kept)) await add(`${id}-${code}`, code, feed);
  }
  await stack.client.runAll();
  const tripled = places.map((counts, i) =>
    counts.map((count) => ({ ...count, value: count.value * (i < 5 ? 1 : 3) })),
  );
  stack.feeds.serve('/tripled.csv', releaseOf(tripled, dates[1]));
  stack.feeds.serve('/absent.csv', releaseOf(places.slice(0, 5), dates[1]));
  expect(await stack.client.runAll()).toMatchObject({ published: 10, failed: 5 });
  expect(await medians('tripled-01')).toEqual(await medians('absent-01'));
  for (const { region } of await stack.client.status()) await stack.client.removeRegion(region);
});

it('forecasts every region when training dies, and says so', async () => {
  await stack.sql(`alter table refit.pools add constraint dies check (false) not valid`);
  const feed = stack.feeds.serve('/dies.csv', releaseOf(seasons(2), dates[0]));
  for (const code of CODES.slice(0, 2)) await add(`dies-${code}`, code, feed);
  expect(await stack.client.runAll()).toMatchObject({ published: 2, failed: 0 });
  expect((await stack.client.warnings('dies-01')).find(({ kind }) => kind === 'unpooled').message).toMatch(
    /^Training on the feed's places failed.*own history/,
  );
  expect(await stack.sql(`select member from latest_members where region = 'dies-01' and weight > 0`)).toEqual([
    { member: 'pretrained' },
  ]);
  await stack.sql('alter table refit.pools drop constraint dies');
});

it('backfills a file of many places, and trains once for each week of it', async () => {
  const table = write(
    'places.csv',
    `name,code,location,population\n${CODES.slice(0, 2)
      .map((code, i) => `Place ${code},${code},${code},${POPULATIONS[i]}\n`)
      .join('')}`,
  );
  const group = write(
    'group.json',
    JSON.stringify({ id: 'past', pathogen: 'influenza', places: table, feed: write('past.csv', hubFile(places)) }),
  );
  const before = await models();
  await ok(['backfill', group, '--from', '2023-12-05', '--to', '2023-12-12']);
  expect(
    await stack.sql(
      `select distinct as_of from runs where region = 'past-place-01' and status = 'published' order by 1`,
    ),
  ).toEqual([{ as_of: '2023-12-02' }, { as_of: '2023-12-09' }]);
  expect((await models()) - before).toBe(3);
});
