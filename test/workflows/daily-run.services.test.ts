import pg from 'pg';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../src/base/package.js';
import { simulateReports } from '../../src/evaluation/simulated.js';
import { fit, loadRegion } from '../../src/index.js';
import { prune } from '../../src/store/prune.js';
import { cli, csvOf, jsonOf, ok, parseCsv } from '../support/cli.js';
import { feedOf, frozen, gap, realText, total, wave, withRealData, write } from '../support/files.js';
import { useStack } from '../support/stack.js';

const stack = useStack();
const asOfs = async (region) =>
  (await stack.sql('select distinct as_of from forecasts where region = $1 order by as_of', [region])).map(
    ({ as_of }) => as_of,
  );
const values = (rows) =>
  rows.map(({ target, period, date, quantile, value }) => [target, period, date, quantile, value].join()).sort();

withRealData('a Schedule fires, and a rerun adds a day', () => {
  it.each([
    [
      'sao-paulo',
      'sao-paulo/sp.csv',
      'isolation/20210516_isolamento.state-rows.csv',
      '2020-05-20',
      '2020-05-21',
      { beta: '0.769', k: '0.530', epsilon: '0.536' },
    ],
    // This file ends on the paper's last day, so it is the day before that comes first.
    [
      'spain',
      'spain/ccaa_covid19_datos_isciii.csv',
      undefined,
      '2020-05-19',
      '2020-05-20',
      { beta: '0.672', omega1: '1.49', omega2: '15.4' },
    ],
  ])('%s', async (region, file, index, first, next, parameters) => {
    const upTo = (date) =>
      `${realText(file)
        .split('\n')
        .filter((line, i) => line && (i === 0 || line.slice(0, 10) <= date))
        .join('\n')}\n`;
    const isolation = index ? ['--isolation', stack.feeds.serve('/index.csv', realText(index))] : [];
    await ok([
      'schedule',
      'create',
      region,
      '--every',
      '2s',
      '--data',
      stack.feeds.serve(`/${region}`, upTo(first)),
      ...isolation,
    ]);
    await expect.poll(() => asOfs(region)).toEqual([first]);
    await ok(['schedule', 'pause', region]);
    await expect
      .poll(
        async () =>
          (await (await stack.services.temporal()).client.schedule.getHandle(`epirefit/schedule/${region}`).describe())
            .info.runningActions,
      )
      .toEqual([]);
    const stored = async () =>
      Object.fromEntries(
        (await stack.sql('select parameter, value from latest_parameters where region = $1', [region])).map(
          ({ parameter, value }) => [parameter, value.toPrecision(3)],
        ),
      );
    expect((await stored()).beta).toBe(parameters.beta);
    const older = await stack.client.forecast(region);

    stack.feeds.serve(`/${region}`, upTo(next));
    const { stdout, stderr } = await cli(['run', region]);
    expect(stdout).toContain(`Forecast for ${region} as of ${next}`);
    expect(stderr).toMatch(
      /^data .*^beta .*^k .*^epsilon .*^alpha .*^tracking .*^phases .*^forecast .*^publish +published/ms,
    );
    expect(await stored()).toMatchObject(parameters);
    expect(await asOfs(region)).toEqual([first, next]);
    expect(await stack.client.forecast(region, { asOf: first })).toEqual(older);
  });
});

describe('a run', () => {
  it('stores exactly what the pure core gives, reports its progress, and notifies', async () => {
    const listener = new pg.Client((await stack.services.database()).url);
    const notes = [];
    await listener.connect();
    await listener
      .on('notification', ({ payload }) => notes.push(JSON.parse(payload)))
      .query('listen epirefit_published');
    const region = await stack.add('plain', feedOf(wave()));
    const result = await stack.client.run('plain');

    expect(result).toMatchObject({ outcome: 'published', asOf: '2021-05-30' });
    expect(values(await stack.sql(`select * from latest_forecasts where region = 'plain'`))).toEqual(
      values((await fit(region)).forecast),
    );
    expect(
      await (await stack.services.temporal()).client.workflow.getHandle('epirefit/refit/plain/today').query('progress'),
    ).toEqual({ finished: result.steps, current: null });
    await expect
      .poll(() => notes)
      .toEqual([{ region: 'plain', as_of: '2021-05-30', run_id: result.runId, latest: true }]);
    await listener.end();
  });

  it('stores the staged curve, the phases and the sized flags, and runs them onward', async () => {
    const { curve, stages, flags } = await fit(await stack.add('plain', feedOf(wave())));
    expect(
      await stack.sql(`select date, cases, deaths, admissions from latest_curves where region = 'plain' order by date`),
    ).toEqual(curve);
    expect((await stack.client.curve('plain')).at(-1).date).toBe('2021-06-27');
    expect(await stack.client.regimes('plain')).toMatchObject(
      flags.map(({ size, explanation }) => ({ size, explanation })),
    );
    const rows = await stack.client.parameters('plain');
    expect([...new Set(rows.map(({ stage }) => stage))]).toEqual(stages.map(({ stage }) => stage));
    expect(rows.find(({ found }) => found).window_from).toBe(flags[0].onset);
    expect(rows.filter(({ stage, assumed }) => assumed && stage === 'tracking')).toMatchObject([
      { parameter: 'reportingRatio' },
    ]);
    expect(await ok(['parameters', 'plain'])).toMatch(
      /^beta .*not_applicable.*date found.*reportingRatio [^\n]*assumed/ms,
    );

    const onward = await jsonOf(['simulate', 'plain', '--fitted']);
    expect(onward.at(-1).date).toBe('2022-05-30');
    expect(curve.filter(({ cases }, i) => gap(onward[i].cases, cases) > 1e-3)).toEqual([]);
    expect(await ok(['simulate', 'plain', '--fitted'])).toMatch(/^peak_date .*final_deaths\n2021-/);
  });

  it('does not refit unchanged data and settings, unless forced', async () => {
    const again = await stack.client.run('plain');
    expect([again.outcome, again.steps.map(({ step }) => step)]).toEqual(['unchanged', ['data', 'publish']]);
    expect(stack.feeds.requestsTo('/plain.csv').at(-1).response.statusCode).toBe(304);
    expect((await stack.client.run('plain', { force: true })).outcome).toBe('published');
    await stack.add('plain', feedOf(wave()), { population: 6e6, beds: { icuCapacity: 10, hospitalFatality: 0.25 } });
    expect((await stack.client.run('plain')).outcome).toBe('published');
    expect((await stack.client.runs('plain')).map(({ status }) => status)).toEqual([
      'published',
      'superseded',
      'unchanged',
      'superseded',
    ]);
    expect(await stack.client.overflows('plain')).toMatchObject([
      { bed: 'icu', chance: 0.99, likely_date: '2021-05-31' },
    ]);
  });

  it('backfills without displacing the latest or adding flags, and scores what has an outcome', async () => {
    const flags = await stack.client.regimes('plain');
    expect(flags).toHaveLength(1);
    expect(await jsonOf(['backfill', 'plain', '--from', '2021-05-07', '--to', '2021-05-09'])).toMatchObject({
      published: 3,
      failed: 0,
    });
    expect(await stack.client.backfill('plain', { from: '2021-05-08', to: '2021-05-09' })).toMatchObject({
      published: 0,
      unchanged: 2,
    });
    expect(await asOfs('plain')).toEqual(['2021-05-07', '2021-05-08', '2021-05-09', '2021-05-30']);
    expect((await stack.client.forecast('plain'))[0].as_of).toBe('2021-05-30');

    await stack.client.run('plain', { force: true });
    expect(await stack.client.regimes('plain')).toEqual(flags);
    const scores = (await stack.client.scores('plain')).filter(
      ({ as_of, target }) => as_of === '2021-05-09' && target === 'cases',
    );
    expect(scores.map(({ date }) => date)).toEqual(['2021-05-15', '2021-05-22', '2021-05-29']);
    expect(scores[2].observed).toBe(total(wave().cases.slice(-8, -1)));
  });

  it('prints its results as a table, JSON and CSV, and as hubverse output', async () => {
    for (const [command, word] of [
      ['forecast', 'r_effective'],
      ['parameters', 'phaseEpsilon'],
      ['regimes', 'transmission'],
      ['status', 'stale'],
      ['scores', 'deaths'],
      ['runs', 'superseded'],
    ]) {
      const [table, json, csv] = await Promise.all([
        ok([command, 'plain']),
        jsonOf([command, 'plain']),
        csvOf([command, 'plain']),
      ]);
      expect([table.includes(word), JSON.stringify(json).includes(word), csv.length], command).toEqual([
        true,
        true,
        json.length,
      ]);
    }
    const exported = parseCsv(await ok(['export', 'plain', '--location', 'XX']));
    expect(exported).toHaveLength(2 * 4 * 23);
    expect(exported[0]).toEqual({
      origin_date: '2021-05-30',
      target: 'inc case',
      horizon: '1',
      location: 'XX',
      target_end_date: '2021-06-05',
      output_type: 'quantile',
      output_type_id: '0.01',
      value: expect.stringMatching(/^\d+$/),
    });
    expect((await cli(['forecast', 'plain'])).stderr).toContain('plain is stale');
    expect((await cli(['forecast', 'plane'])).stderr).toContain('Did you mean "plain"');
  });

  it('lets `sql` read, but not write', async () => {
    expect(await jsonOf(['sql', `select count(*) from latest_forecasts where region = 'plain'`])).toEqual([
      { count: 23 * (7 * 28 + 2 * 4) },
    ]);
    for (const query of ['delete from refit.flags', 'commit; delete from refit.flags'])
      expect((await cli(['sql', query])).code).toBe(1);
    expect(await stack.client.regimes('plain')).toHaveLength(1);
  });

  it('withdraws a flag that revised data no longer support, and restores it when they do again', async () => {
    const standing = async (observations) => {
      await stack.add('revised', feedOf(observations));
      await stack.client.run('revised');
      return (await stack.client.regimes('revised')).map(({ status }) => status);
    };
    const flat = simulateReports({ seed: 1, days: 130, level: 800, r: () => 1 });
    expect([await standing(wave(1, 130)), await standing(flat), await standing(wave(1, 130))]).toEqual([
      ['active'],
      ['withdrawn'],
      ['active'],
    ]);
  });
});

it('gives the same warnings with and without services', async () => {
  const odd = frozen(wave(), 10);
  [odd.cases[20].value, odd.cases[120].value] = [-300, 50_000];
  const feed = write('odd.csv', `${feedOf(odd)}${feedOf(odd, 12).replace(/^.*\n/, '')}`);
  const region = await stack.client.addRegion({
    name: 'Odd',
    population: 5e6,
    pathogen: 'covid-19',
    feed,
    beds: { icuCapacity: 10, hospitalFatality: 0.25 },
  });
  const { steps } = await stack.client.run('odd', { asOf: '2021-05-30' });
  // A warning that several steps share is printed once, after all their names.
  const stepsWith = (warning) => steps.filter(({ warnings }) => warnings.includes(warning)).map(({ step }) => step);
  const told = [...new Set(steps.flatMap(({ warnings }) => warnings))]
    .map((warning) => `warning: ${stepsWith(warning).join(', ')}: ${warning}\n`)
    .join('');
  expect(told).toMatch(/data: .*is repeated.*7 more.*clean: The feed repeats.*clean: The 50,000 cases.*ICU demand/s);
  expect((await cli(['forecast', 'odd', '--data', feed, '--as-of', '2021-05-30'])).stderr).toBe(told);

  const messages = (warnings) => warnings.map(({ message }) => message).sort();
  expect(messages((await fit(region, { asOf: '2021-05-30' })).warnings)).toEqual(
    messages(await stack.client.warnings('odd')),
  );
});

it('runs every model through the same workflow, and stores the plans', async () => {
  const campaign = { action: 'vaccinate', inDays: 1, dosesPerDay: 1000, stock: 5000, efficacy: 0.9 };
  const scenarios = {
    days: 30,
    plans: [
      { name: 'masks', actions: [{ action: 'protect', inDays: 1, factor: 0.7 }] },
      { name: 'vaccine', actions: [campaign] },
    ],
  };
  await stack.add('rates', feedOf(wave()), { model: 'isolation-release', start: '2021-01-01', scenarios });
  await stack.add('sindrome', feedOf(wave()), { model: 'sindrome', scenarios });
  await stack.client.addRegion({
    ...(await loadRegion(packagePath('examples/percolation/region.yaml'))),
    id: 'city',
    scenarios,
  });
  expect(await stack.client.runAll({ regions: ['rates', 'sindrome', 'city'] })).toMatchObject({
    published: 3,
    failed: 0,
  });
  for (const [region, parameter] of [
    ['rates', 'criticalIsolationRate'],
    ['sindrome', 'leakage'],
    ['city', 'percolationDeltaAic'],
  ]) {
    expect((await stack.client.parameters(region)).map((row) => row.parameter)).toContain(parameter);
    const stored = (await stack.client.scenarios(region)).find(
      ({ plan, measure }) => plan === 'masks' && measure === 'deaths_averted',
    );
    expect(stored.median, region).toBeGreaterThan(0);
    expect(await stack.client.scenarios(region)).toContainEqual(
      expect.objectContaining({ plan: 'vaccine', measure: 'total_doses', median: 5000 }),
    );
    expect((await jsonOf(['scenario', region]))[1].measures.deaths_averted[1]).toBe(stored.median);
  }
});

it('fetches a shared feed once, and names the one region that fails', async () => {
  const rows = ['A', 'B', 'C', 'D'].flatMap((place, i) =>
    feedOf(wave(i + 1, 60))
      .split('\n')
      .slice(1, -1)
      .map((line) => `${line},${place},3000000\n`),
  );
  const content = `date,total_cases,total_deaths,place,population\n${rows.join('')}2021-01-05,1,1,C,3000000\n`;
  await ok([
    'region',
    'add',
    '--every-place',
    '--pathogen',
    'covid-19',
    '--prefix',
    'shared-',
    '--data',
    stack.feeds.serve('/shared.csv', content),
  ]);
  const summary = await stack.client.runAll({ regions: ['a', 'b', 'c', 'd'].map((place) => `shared-${place}`) });
  expect(summary).toMatchObject({
    published: 3,
    failed: 1,
    failures: [{ region: 'shared-c', cause: expect.stringContaining('conflicting rows') }],
  });
  expect(stack.feeds.requestsTo('/shared.csv')).toHaveLength(2);
});

it('serves a read-only role, set up as the docs say', async () => {
  await stack.sql(
    `create role analyst login password 'only-for-this-test'; grant select on all tables in schema public to analyst`,
  );
  const url = new URL((await stack.services.database()).url);
  Object.assign(url, { username: 'analyst', password: 'only-for-this-test' });
  const env = { DATABASE_URL: url.href };
  expect(await jsonOf(['forecast', 'plain'], env)).toEqual(await stack.client.forecast('plain'));
  expect(
    (await cli(['region', 'add', write('r.yaml', 'name: X\npopulation: 5000\npathogen: covid-19\nfeed: x.csv')], env))
      .stderr,
  ).toContain('permission denied');
});

it('prunes old runs and snapshots, but never a latest forecast', async () => {
  const database = await stack.services.database();
  const latest = () => stack.sql('select region, count(*) from latest_forecasts group by region order by region');
  const before = await latest();
  expect(await prune(database, 30)).toEqual({ runs: 0, snapshots: 0, alerts: 0, models: 0 });
  await stack.sql(
    `update refit.runs set finished_at = now() - interval '1 year'; update refit.snapshots set seen_at = now() - interval '1 year'`,
  );
  expect((await prune(database, 22)).snapshots).toBeGreaterThan(0);
  expect(await asOfs('plain')).toEqual(['2021-05-08', '2021-05-09', '2021-05-30']);
  await ok(['prune', '--keep-days', '0']);
  expect(await latest()).toEqual(before);
  expect((await stack.client.run('plain', { force: true })).outcome).toBe('published');
});
