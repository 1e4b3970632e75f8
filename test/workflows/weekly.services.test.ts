import { readFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { addDays } from '../../src/base/dates.js';
import { groupBy } from '../../src/base/groups.js';
import { range } from '../../src/base/numbers.js';
import { packagePath } from '../../src/base/package.js';
import { LEVELS } from '../../src/core/statistics/quantiles.js';
import { cli, ok, parseCsv } from '../support/cli.js';
import { real, realRows, scratch, withRealData, write } from '../support/files.js';
import { useStack } from '../support/stack.js';
import { CODES, POPULATIONS, releaseOf, seasons, tasksFor, vintagesOf, weeksTo } from '../support/weekly.js';

const stack = useStack();
const submitted = async (tasks, round, ...regions) => {
  const path = await ok([
    'export',
    ...regions,
    '--hub',
    tasks,
    '--round',
    round,
    '--model',
    'team-epirefit',
    '--out',
    scratch('hub'),
  ]);
  expect(path.trim()).toBe(scratch(`hub/${round}-team-epirefit.csv`));
  return parseCsv(readFileSync(path.trim(), 'utf8'));
};
const cellsOf = (rows) =>
  rows
    .filter((row) => (row.output_type ?? 'quantile') === 'quantile' && row.horizon >= 0)
    .map((row) => `${row.location} ${row.horizon} ${row.target_end_date} ${row.output_type_id} ${row.value}`)
    .sort();
async function backtested(args) {
  await ok(['backtest', '--pathogen', 'influenza', ...args, '--out', scratch('rounds.csv')]);
  const rows = parseCsv(readFileSync(scratch('rounds.csv'), 'utf8'));
  return cellsOf(
    rows.flatMap((row) => LEVELS.map((level) => ({ ...row, output_type_id: level, value: row[`q${level}`] }))),
  );
}

/** Serves each release in turn to a schedule of all regions, and waits until so many have published it. */
async function throughSchedule(path, releases, regions) {
  for (const [asOf, content] of releases) {
    stack.feeds.serve(path, content);
    await stack.client.schedule('*', { everySeconds: 2 });
    await vi.waitFor(
      async () =>
        expect(await stack.sql(`select from runs where as_of = $1 and status = 'published'`, [asOf])).toHaveLength(
          regions,
        ),
      { timeout: 200_000, interval: 300 },
    );
  }
  await stack.client.deleteSchedule('*');
}

const removeAll = async () => {
  await stack.client.runAll();
  for (const { region } of await stack.client.status()) await stack.client.removeRegion(region);
};

it("pools each release once for a schedule's batch, and submits the backtest's own numbers", async () => {
  const [places, dates] = [seasons(), weeksTo('2024-01-06', 4)];
  const table = write(
    'places.csv',
    `name,code,location,population\n${CODES.map((code, i) => `Place ${code},${code},${code},${POPULATIONS[i]}\n`).join('')}`,
  );
  const feed = stack.feeds.serve('/hub.csv', releaseOf(places, dates[0]));
  const group = write('group.json', JSON.stringify({ id: 'sim', pathogen: 'influenza', places: table, feed }));
  expect(await ok(['region', 'add', group])).toContain('Stored 10 regions');
  await throughSchedule(
    '/hub.csv',
    dates.map((date) => [date, releaseOf(places, date)]),
    10,
  );
  expect(await stack.sql('select from refit.pools')).toHaveLength(4);

  const tasks = write('tasks.json', JSON.stringify(tasksFor('wk inc flu hosp')));
  const rounds = write(
    'asked.csv',
    `forecast_date,horizon,target_end_date\n${range(0, 3)
      .map((week) => `2024-01-10,${week},${addDays('2024-01-13', 7 * week)}\n`)
      .join('')}`,
  );
  const expected = await backtested([
    '--rounds',
    rounds,
    '--locations',
    table,
    '--vintages',
    write('vintages.csv', vintagesOf(places, dates)),
  ]);
  expect(expected).toHaveLength(10 * 4 * 23);
  expect(cellsOf(await submitted(tasks, '2024-01-13'))).toEqual(expected);

  const before = await stack.results('sim-place-03');
  await stack.client.run('sim-place-03', { force: true });
  expect(await stack.results('sim-place-03')).toEqual(before);
  const weekly = async () =>
    (await stack.client.forecast('sim-place-03', { asOf: dates[2], period: 'week' }))
      .map(({ value }) => value)
      .slice(0, 5 * 23);
  const earlier = await weekly();
  await stack.sql(`update refit.releases set known_at = last_date + 4 + time '12:00'`);
  expect((await stack.client.run('sim-place-03', { asOf: addDays(dates[2], 4), force: true })).asOf).toBe(dates[2]);
  expect(await weekly()).toEqual(earlier);
  expect(await stack.sql('select from refit.pools')).toHaveLength(4);
  expect((await stack.client.nowcast('sim-place-03')).at(-1)).toMatchObject({ period: 'week', date: dates[3] });
  expect((await stack.client.scores('sim-place-03')).map(({ date }) => date)).toContain(dates[3]);

  const other = write('covid.json', JSON.stringify(tasksFor('wk inc covid hosp')));
  const refused = await cli([
    'export',
    '--hub',
    other,
    '--round',
    '2024-01-13',
    '--model',
    'a-b',
    '--out',
    scratch('hub'),
  ]);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('no forecast for this round') });
  await removeAll();
}, 300_000);

withRealData('from the publisher to the hub', () => {
  it("takes FluSight's releases through a schedule to the backtest's numbers", async () => {
    const folder = 'weekly/us-flu-2024-25';
    const log = realRows(`${folder}/truth_vintages.csv.gz`);
    const releases = [...new Set(log.map((row) => row.as_of))]
      .sort()
      .filter((day) => day > '2024-06' && day <= '2024-12-04');
    const fileOn = (day) => {
      const known = new Map(
        log.filter((row) => row.as_of <= day).map((row) => [`${row.date},"${row.location}"`, row.value]),
      );
      return [
        [...known.keys()].sort().at(-1).slice(0, 10),
        `date,location,value\n${[...known].map((row) => `${row.join()}\n`).join('')}`,
      ];
    };
    const files = [...new Map(releases.map(fileOn))];
    await ok(['region', 'add', 'us-influenza', '--data', stack.feeds.serve('/flu.csv', files[0][1])]);
    await throughSchedule('/flu.csv', files, 53);
    // The preset's populations are of a later year than that season's.
    const places = readFileSync(packagePath('presets/places/us-states.csv'), 'utf8').replace('code', 'location');
    const inputs = ['--rounds', real(`${folder}/rounds.csv`), '--locations', write('states.csv', places)];
    const expected = await backtested([
      ...inputs,
      '--vintages',
      real(`${folder}/truth_vintages.csv.gz`),
      '--from',
      '2024-12-04',
      '--to',
      '2024-12-04',
      '--season',
      real(`${folder}/season.json`),
      '--season-out',
      scratch('season.csv'),
    ]);
    expect(expected).toHaveLength(53 * 4 * 23);
    const rows = await submitted(real(`${folder}/as-published/tasks.json`), '2024-12-07');
    expect(cellsOf(rows)).toEqual(expected);

    const outputs = groupBy(parseCsv(readFileSync(scratch('season.csv'), 'utf8')), ({ output }) => output);
    const submission = groupBy(rows, (row) => `${row.target} as ${row.output_type}`);
    const cell = ({ location, target_end_date: end, output_type_id, output_id, value }) =>
      [location, end === 'NA' ? '' : end, output_id ?? output_type_id, value].join();
    for (const [output, name] of [
      ['trend', 'wk flu hosp rate change as pmf'],
      ['peak_size', 'peak inc flu hosp as quantile'],
    ])
      expect(submission.get(name).map(cell).sort()).toEqual(outputs.get(output).map(cell).sort());
    const likely = (own) =>
      own
        .filter(({ value }) => value > 0)
        .map(cell)
        .sort();
    expect(likely(submission.get('peak week inc flu hosp as pmf'))).toEqual(likely(outputs.get('peak_week')));
    const paths = (own, id) =>
      [...groupBy(own, id).values()].map((path) => `${path[0].location} ${path.map(({ value }) => value)}`).sort();
    const samples = submission.get('wk inc flu hosp as sample').filter(({ horizon }) => horizon >= 0);
    expect(paths(samples, (row) => row.output_type_id)).toEqual(
      paths(outputs.get('sample'), (row) => `${row.location} ${row.output_id}`),
    );
    expect([samples.length, submission.get('wk inc flu hosp as quantile').length]).toEqual([53 * 100 * 4, 53 * 5 * 23]);
    await removeAll();
  }, 400_000);

  it.each([
    [
      'us-covid-19',
      'us-covid-2024-25',
      'time-series.parquet',
      '2025-07-09',
      '2025-07-12',
      'California',
      '06',
      'reference_date,location,horizon,target_end_date,target',
      ['115 quantile', '1000 sample'],
    ],
    [
      'europe-covid-19',
      'eu-covid-2024-25',
      'latest-hospital_admissions.csv',
      '2025-03-05',
      '2025-03-12',
      'Greece',
      'GR',
      'origin_date,target,target_end_date,horizon,location',
      ['138 quantile', '6 median'],
    ],
  ])(
    'takes two commands for %s',
    async (preset, folder, file, asOf, round, place, code, columns, counts) => {
      const published = (name) => real(`weekly/${folder}/as-published/${name}`);
      await ok(['run', preset, '--data', published(file), '--place', place, '--as-of', asOf]);
      const rows = await submitted(published('tasks.json'), round, preset);
      expect(Object.keys(rows[0]).join()).toBe(`${columns},output_type,output_type_id,value`);
      expect(
        [...groupBy(rows, (row) => `${row.location} ${row.output_type}`)].map(([key, own]) => `${own.length} ${key}`),
      ).toEqual(counts.map((one) => one.replace(' ', ` ${code} `)));
    },
    120_000,
  );
});
