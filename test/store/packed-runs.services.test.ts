import fc from 'fast-check';
import { expect, it } from 'vitest';
import { range } from '../../src/base/numbers.js';
import { loadRunInput } from '../../src/store/cleaned.js';
import { loadOutlook } from '../../src/store/outlooks.js';
import { packed } from '../../src/store/packed-json.js';
import { packRuns, quantilesOf, unpackRun } from '../../src/store/packed-runs.js';
import { loadResults } from '../../src/store/steps.js';
import { useStack } from '../support/stack.js';
import { POPULATIONS, releaseOf, seasons, weeksTo } from '../support/weekly.js';

const stack = useStack();

const anyNumber = fc.double({ noNaN: true, noDefaultInfinity: true });
const decimal = (most, exponents) =>
  fc.tuple(fc.integer({ min: -most, max: most }), exponents).map(([digits, power]) => Number(`${digits}e${power}`));
const kinds = [
  anyNumber,
  fc.integer({ min: 0, max: 1e9 }).map((seed) => Math.tan(seed) / 1000),
  fc.integer({ min: -(2 ** 27), max: 2 ** 27 }),
  fc.constantFrom(0, 2 ** 27 - 1, 1 - 2 ** 27),
  decimal(99_999, fc.constant(-3)),
  decimal(9999, fc.integer({ min: -12, max: 12 })),
  decimal(999_999, fc.integer({ min: -25, max: 25 })),
];
const rowsOf = (kind) =>
  fc.integer({ min: 1, max: 40 }).chain((width) => {
    const row = fc.array(kind, { minLength: width, maxLength: width });
    return fc.array(fc.option(row, { freq: 30 }), { maxLength: 12 });
  });
const documents = fc.record({
  text: fc.constantFrom('a\ttab', '"1.234567890123"', '\\t', 'São $& Paulo'),
  any: fc.jsonValue({ maxDepth: 2 }),
  lists: fc.array(
    fc.oneof(...kinds.flatMap((kind) => [fc.array(kind, { minLength: 10, maxLength: 40 }), rowsOf(kind)])),
    { maxLength: 4 },
  ),
});

it('gives back any JSON exactly', async () => {
  const values = fc.sample(documents, { seed: 1, numRuns: 500 }).map((one) => JSON.parse(JSON.stringify(one)));
  const all = values.map(packed);
  const rows = await stack.sql(
    'select refit.unpacked(cell, numbers) as text from unnest($1::json[], $2::bytea[]) as one (cell, numbers)',
    [
      all.map(({ template, numbers }) => JSON.stringify([template, 0, numbers.length])),
      all.map(({ numbers }) => Buffer.from(numbers)),
    ],
  );
  expect(rows.map(({ text }) => JSON.parse(text))).toEqual(values);
});

it('packs a smooth band into less than five bits a value', () => {
  const band = range(1, 28).map((day) =>
    range(-11, 11).map((level) => Math.round(300 * Math.exp(0.02 * day + 0.003 * day * level))),
  );
  const { template, numbers } = packed(band);
  expect(template).toBe('[\t]');
  expect((8 * numbers.length) / band.flat().length).toBeLessThan(5);
});

it('packs a run when it is displaced, shows the same of it to any reader, and unpacks it when it is the latest again', async () => {
  const database = await stack.services.database();
  const [places, dates] = [seasons().slice(0, 3), weeksTo('2024-01-06', 3)];
  const serve = (date) => stack.feeds.serve('/packed.csv', releaseOf(places, date));
  await stack.client.addRegion({
    id: 'one',
    name: 'One',
    place: '01',
    population: POPULATIONS[1],
    pathogen: 'influenza',
    feed: serve(dates[0]),
  });
  await stack.client.run('one');
  serve(dates[1]);
  const { runId } = await stack.client.run('one');

  const reader = `reader_${new URL(database.url).pathname.slice(1)}`;
  await stack.sql(`create role ${reader}; grant select on all tables in schema public to ${reader}`);
  const shown = (views) =>
    database.transaction(async (sql) => {
      await sql.rows(`set local role ${reader}`);
      const found = {};
      for (const view of views)
        found[view] = await sql.rows(
          `select count(*), md5(string_agg(one::text, '' order by one::text)) from ${view} one where run_id = $1`,
          [runId],
        );
      return found;
    });
  const views = ['forecasts', 'parameters', 'curves', 'rt_estimates', 'outlooks', 'seasons'];
  const latestViews = [...views, 'member_forecasts', 'members'].map((view) => `latest_${view}`);
  const stored = async () => [
    await shown(views),
    await quantilesOf(database, [{ run_id: runId, target: 'admissions', period: 'week' }]),
    await loadOutlook(database, runId),
    await loadResults(database, runId),
    await loadRunInput(database, runId),
  ];
  const plainRuns = async () =>
    (
      await stack.sql(
        'select run_id from refit.steps union select run_id from refit.bands union select run_id from refit.member_bands',
      )
    ).map(({ run_id }) => run_id);
  const [before, latestBefore] = [await stored(), await shown(latestViews)];
  expect(Object.values(latestBefore).filter(([{ count }]) => !count)).toEqual([]);

  serve(dates[2]);
  const next = await stack.client.run('one');
  expect(await plainRuns()).toEqual([next.runId]);
  expect(await stored()).toEqual(before);

  await stack.client.retract('one', next.runId);
  expect(await plainRuns()).toEqual([runId]);
  expect([await stored(), await shown(latestViews)]).toEqual([before, latestBefore]);
});

/** Does some work on a new published run with rows of its own, and undoes it. */
async function withRun(work) {
  const undo = new Error('undo');
  const done = (await stack.services.database()).transaction(async (sql) => {
    const [{ id }] = await sql.rows(`with region as (insert into refit.regions (id, definition) values ('bare', '{}'))
      insert into refit.runs (region_id, workflow_id, workflow_run_id, status, as_of, version)
      values ('bare', '', '', 'published', '2023-12-31', '') returning id`);
    await sql.rows(`insert into refit.steps (run_id, name, position, reports, state) values
        (${id}, 'any', 0, '[]', '{"new key": [[1.5, null], 0.1234567890123]}'), (${id}, 'stateless', 1, '[]', null);
      insert into refit.bands (run_id, target, period, first_date, quantiles)
        values (${id}, 'cases', 'month', '2024-01-31', array_fill(0.25, array[3, 23]));
      insert into refit.member_bands (run_id, target, member, weight, skipped, quantiles) values
        (${id}, 'cases', 'made', 0.3, null, array_fill(0.1, array[3, 23])), (${id}, 'cases', 'skipped', 0, 'why', null)`);
    await work(sql, id);
    throw undo;
  });
  await done.catch((error) => {
    if (error !== undo) throw error;
  });
}

it('keeps a column that nobody has listed, and gives one that is added meanwhile its default', () =>
  withRun(async (sql, id) => {
    const tables = ['steps', 'bands', 'member_bands'];
    const alter = (change) => sql.rows(tables.map((table) => `alter table refit.${table} ${change}`).join(';'));
    const rows = () =>
      sql.rows(
        `${tables.map((table) => `select to_jsonb(one) as row from refit.${table} one where run_id = ${id}`).join(' union ')} order by 1`,
      );
    await alter(`add "Unlisted" real[] default '{1.5, 2}'`);
    await alter('alter "Unlisted" drop default');
    const before = await rows();
    await packRuns(sql, [id]);
    expect([before.length, await rows()]).toEqual([5, []]);
    await alter('add later integer not null default 7');
    await unpackRun(sql, id);
    expect(await rows()).toEqual(before.map(({ row }) => ({ row: { ...row, later: 7 } })));
  }));

it("dates a monthly band by its months' last days, packed or not", () =>
  withRun(async (sql, id) => {
    const dates = async (view) =>
      (await sql.rows(`select date from ${view} where region = 'bare' and quantile = 0.5 order by horizon`)).map(
        ({ date }) => date,
      );
    const months = ['2024-01-31', '2024-02-29', '2024-03-31'];
    expect(await dates('latest_forecasts')).toEqual(months);
    await packRuns(sql, [id]);
    expect(await dates('forecasts')).toEqual(months);
    expect(await sql.rows(`select refit.date_of('month', '2023-02-28', 3)`)).toEqual([{ date_of: '2023-04-30' }]);
  }));
