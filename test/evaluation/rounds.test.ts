import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { mean, sum } from '../../src/base/numbers.js';
import { LEVELS } from '../../src/core/distributions/quantiles.js';
import { score } from '../../src/core/distributions/scores.js';
import { MEMBERS } from '../../src/core/ensemble/members.js';
import { cli, ok, parseCsv } from '../support/cli.js';
import { real, realRows, scratch, withRealData, write } from '../support/files.js';
import { seasons, vintagesOf, weeksTo } from '../support/weekly.js';

const locations = write('places.csv', 'location,population\n01,12000000\n');
const roundsFor = (end) => write('rounds.csv', `forecast_date,horizon,target_end_date\n2024-01-10,0,${end}\n`);
const args = (vintages, end = '2024-01-13') => [
  'backtest',
  '--rounds',
  roundsFor(end),
  '--locations',
  locations,
  '--vintages',
  write('weekly.csv', vintages),
  '--out',
  scratch('weeks.csv'),
];

it('is unchanged by later releases of any place', async () => {
  const forecastWith = async (last, count) => {
    await ok(args(vintagesOf(seasons(), weeksTo(last, count))));
    return readFileSync(scratch('weeks.csv'), 'utf8');
  };
  const then = await forecastWith('2024-01-06', 3);
  expect(parseCsv(then)).toMatchObject([
    { location: '01', forecast_date: '2024-01-10', target_end_date: '2024-01-13' },
  ]);
  expect(await forecastWith('2024-01-20', 5)).toBe(then);
});

it("refuses another hub's rounds, and daily counts", async () => {
  const vintages = vintagesOf(seasons(), ['2024-01-06']);
  expect((await cli(args(vintages, '2024-01-14'))).stderr).toContain('another weekday');
  expect((await cli(args(`${vintages}01,admission,2024-01-03,2024-01-10,5\n`))).stderr).toContain(
    '--rounds is for weekly counts',
  );
});

it('runs any member alone, and says when one can do nothing', async () => {
  const vintages = vintagesOf(seasons(), ['2024-01-06']);
  const medians = [];
  for (const [{ name }] of MEMBERS) {
    await ok([...args(vintages), '--member', name]);
    medians.push(parseCsv(readFileSync(scratch('weeks.csv'), 'utf8'))[0]['q0.5']);
  }
  expect(new Set(medians).size).toBe(MEMBERS.length);
  const alone = await cli([...args(vintagesOf(seasons().slice(0, 2), ['2024-01-06'])), '--member', 'boosted-trees']);
  expect(alone).toMatchObject({ code: 1, stderr: expect.stringContaining('boosted-trees made no forecast') });
});

withRealData('weekly admissions', () => {
  // EPIREFIT_ALL_SEASONS adds the three that would take CI five minutes more.
  it.each([
    ['us-flu-2024-25', 'influenza', 0.82, 0.78],
    ['eu-covid-2024-25', 'covid-19', 0.85, 1],
    ...(process.env.EPIREFIT_ALL_SEASONS
      ? [
          ['us-flu-2022-23', 'influenza', 0.86, 0.78],
          ['us-flu-2023-24', 'influenza', 0.84, 0.84],
          ['us-covid-2024-25', 'covid-19', 0.95, 0.91],
        ]
      : []),
  ])(
    'of %s score within 0.01 of what the manual says, or better',
    async (folder, pathogen, raw, log) => {
      const file = (name) => real(`weekly/${folder}/${name}`);
      const inputs = [
        '--rounds',
        file('rounds.csv'),
        '--locations',
        file('locations.csv'),
        '--vintages',
        file('truth_vintages.csv.gz'),
      ];
      await ok(['backtest', '--pathogen', pathogen, ...inputs, '--out', scratch('season.csv')]);
      const key = (row) => [row.location, row.forecast_date, row.target_end_date].join();
      const ours = new Map(
        parseCsv(readFileSync(scratch('season.csv'), 'utf8')).map((row) => [
          key(row),
          LEVELS.map((level) => Number(row[`q${level}`])),
        ]),
      );
      const theirs = realRows(`weekly/${folder}/scores.csv.gz`).filter(
        (row, _, all) => row.model === all[0].model && row.excluded === '0',
      );
      const scores = theirs.map((row) => score(ours.get(key(row)), Number(row.observed)));
      const over = (measure, column) =>
        sum(scores.map((one) => one[measure])) / sum(theirs.map((row) => Number(row[column])));
      expect(over('wis', 'wis')).toBeLessThan(raw + 0.01);
      expect(over('wisLog', 'wis_log')).toBeLessThan(log + 0.01);
      expect(mean(scores.map(({ covered95 }) => Number(covered95)))).toBeCloseTo(0.94, 1);
    },
    600_000,
  );
});
