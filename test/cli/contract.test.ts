import { existsSync } from 'node:fs';
import { expect, it } from 'vitest';
import { packagePath } from '../../src/base/package.js';
import { createProgram } from '../../src/cli/program.js';
import { cli, csvOf, jsonOf, OWN_PROCESS, ok } from '../support/cli.js';
import { feedOf, frozen, gap, wave, write } from '../support/files.js';

const feed = write('feed.csv', feedOf(wave()));
const region = write('region.yaml', 'name: Test\npopulation: 5000000\npathogen: covid-19\nfeed: feed.csv\n');

it('simulates a row a day from day 0, and takes overrides', async () => {
  const rows = await csvOf([
    'simulate',
    'sao-paulo',
    '--days',
    '200',
    '--set',
    'isolation.share=0.7',
    '--set',
    'protection.0.factor=1',
  ]);
  expect(rows).toHaveLength(201);
  expect(rows[0]).toMatchObject({
    date: '2020-02-26',
    cases_cumulative: '1',
    deaths_cumulative: '0',
    severe: '1',
    r_effective: expect.stringMatching(/^9\.45/),
  });
  expect(gap(rows[200].cases_cumulative, 268_200)).toBeLessThan(0.02);
});

it('fits, reads, replays and forecasts with no services', async () => {
  const number = expect.any(Number);
  const dated = ['--set', 'start=2021-01-01', '--set', 'protection=[{date: 2021-02-01}]'];
  expect((await jsonOf(['fit', region, '--as-of', '2021-04-01', '--delta', '-5', ...dated])).parameters).toEqual({
    beta: number,
    k: 0,
    epsilon: number,
    omega: [],
    alphaElder: number,
    delta: -5,
    r0: number,
    seed: number,
    stagedReportingRatio: number,
  });
  expect(await ok(['read', feed, '--format', 'csv'])).toMatch(/^date,cases,deaths\n2021-01-01,\d+,\d+\n/);
  expect(await csvOf(['regimes', region, '--data', feed])).toMatchObject([
    { flagged_on: expect.stringMatching(/^2021-05/), onset: expect.stringMatching(/^2021-04/), direction: 'up' },
  ]);
  expect(await ok(['forecast', region, '--data', feed])).toContain('Forecast for test as of 2021-05-30');
  expect(existsSync(process.env.EPIREFIT_HOME)).toBe(false);
});

it.each([
  [['fit', region, '--data', 'missing.csv'], /missing\.csv does not exist\. Check the path/],
  [['simulate', region, '--data', feed], /use no data\. Add --fitted/],
  [['simulate', region, '--fitted', '--set', 'population=5000'], /Give --data to refit/],
  [['fit', region, '--as-of', '2021-02-30'], /Write a real date/],
  [['fit', region, '--as-of', '2019-01-01'], /cases begin on 2021-01-01.*later date/],
  [['fit', region, '--as-of', '2131-08-15'], /2131-08-15 is in the future/],
  [['run', region, '--as-of', '2131-08-15'], /in the future/],
  [['forecast', region, '--data', feed, '--population', '1000'], /cases within a year.*Check "population"/],
  [['simulate', region], /no day 0.*"start"/],
  [['simulate', 'sao-paulo', '--set', 'isolaton.share=1'], /Did you mean "isolation"/],
  [['simulate', 'spain', '--set', 'population=700.000'], /without thousands marks/],
  [['fit', 'spain', '--population', '700.000'], /whole number/],
  [['run'], /Name one region, or give --all/],
  [['region', 'remove', 'x'], /Add --yes/],
  [['forcast'], /Did you mean forecast/],
])('fails on %j with the cause and the remedy', async (args, message) => {
  expect(await cli(args)).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(message) });
});

it.each([
  [['--version'], 0],
  [['fit', '--help'], 0],
  [['forcast'], 1],
  [['fit', region, '--data', 'missing.csv'], 1],
])('ends its process on %j with the code %i, and prints to the right stream', async (args, code) => {
  const ended = await cli(args, OWN_PROCESS);
  expect([ended.code, Boolean(ended.stdout), Boolean(ended.stderr)]).toEqual([code, !code, Boolean(code)]);
});

it("has an example in every command's help", () => {
  const all = (command) => [command, ...command.commands.flatMap(all)];
  for (const command of all(createProgram())) {
    let help = '';
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help, command.name()).toMatch(/Examples?:\n {2}epirefit /);
  }
});

it.each(['forecast', 'fit', 'regimes', 'scenario'])('`%s --data` warns of totals that have frozen', async (name) => {
  const plans = name === 'scenario' ? [packagePath('examples/scenarios/reopen.yaml')] : [];
  const data = write('frozen.csv', feedOf(frozen(wave(), 10)));
  const { code, stderr } = await cli([name, region, ...plans, '--data', data, '--as-of', '2021-05-30']);
  expect([code, stderr]).toEqual([0, expect.stringContaining(': The feed repeats the same total of cases')]);
});
