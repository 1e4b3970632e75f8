import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { toDate, toDay } from '../../src/base/dates.js';
import { sum } from '../../src/base/numbers.js';
import { LEVELS, MEDIAN } from '../../src/core/statistics/quantiles.js';
import { score } from '../../src/core/statistics/scores.js';
import { cli, csvOf, jsonOf, ok, parseCsv } from '../support/cli.js';
import { real, realRows, realText, scratch, wave, withRealData, write } from '../support/files.js';

const quantilesOf = (row) => LEVELS.map((level) => Number(row[`q${level}`]));
const ROUND = '2021-05-10';
const locations = write('locations.csv', 'location,location_name,population\nXX,Simulated,5000000\n');

const argsFor = (vintages, places) => [
  'backtest',
  '--pathogen',
  'covid-19',
  '--vintages',
  vintages,
  '--locations',
  places,
  '--from',
  ROUND,
  '--to',
  ROUND,
  '--out',
  scratch('out.csv'),
];

async function forecastsOf(vintages, places = locations) {
  await ok(argsFor(vintages, places));
  return parseCsv(readFileSync(scratch('out.csv'), 'utf8'));
}

function backtest(name, extraRows = '') {
  const rows = ['cases', 'deaths'].flatMap((series) =>
    wave()[series].map(({ day, value }) => `XX,${series.slice(0, -1)},${toDate(day)},${toDate(day + 1)},${value}\n`),
  );
  return forecastsOf(write(`${name}.csv`, `location,target,date,as_of,value\n${rows.join('')}${extraRows}`));
}

it('is unchanged by anything after its date: later days, and later revisions of earlier days', async () => {
  const plain = await backtest('plain');
  expect(
    await backtest(
      'later',
      'XX,case,2021-05-05,2021-05-11,1\nXX,death,2021-05-08,2021-06-01,999\nXX,case,2021-05-10,2021-05-11,99999\n',
    ),
  ).toEqual(plain);
  expect(await backtest('known', 'xx,case,2021-05-08,2021-05-10,300\n')).not.toEqual(plain);
});

it.each([1, 3, 9])(
  'gives the forecast of a live run on its Monday, with holidays, from counts %i day(s) behind',
  async (behind) => {
    const counts = wave().cases.filter(({ day }) => day <= toDay(ROUND) - behind);
    const log = counts.map(({ day, value }) => `XX,case,${toDate(day)},${ROUND},${value}\n`);
    const ours = await forecastsOf(
      write('late.csv', `location,target,date,as_of,value\n${log.join('')}`),
      write('polish.csv', 'location,population,country\nXX,5000000,PL\n'),
    );
    const feed = write(
      'feed.csv',
      `date,new_cases\n${counts.map(({ day, value }) => `${toDate(day)},${value}\n`).join('')}`,
    );
    const region = write(
      'region.json',
      JSON.stringify({ name: 'X', population: 5e6, pathogen: 'covid-19', country: 'PL' }),
    );
    const live = await csvOf(['forecast', region, '--data', feed, '--as-of', ROUND, '--period', 'week']);
    expect(ours.map(({ horizon }) => horizon)).toEqual(['1', '2', '3', '4']);
    expect(ours.flatMap(quantilesOf)).toEqual(
      live.filter(({ date }) => date > ROUND).map(({ value }) => Number(value)),
    );
  },
);

it('names a run that would have been refused, and scores the baseline in its place', async () => {
  const log = ['XX', 'YY'].flatMap((place) =>
    wave().cases.map(({ day, value }) => `${place},case,${toDate(day)},${toDate(day + 1)},${value}\n`),
  );
  const vintages = write('two.csv', `location,target,date,as_of,value\n${log.join('')}`);
  const { stderr } = await cli(argsFor(vintages, write('small.csv', 'location,population\nXX,5000000\nYY,1000\n')));
  expect(stderr).toMatch(
    /1 run\(s\) of YY were refused, and the baseline stands in for them: 2021-05-10.*in a population of 1,000/,
  );
  expect(new Set(parseCsv(readFileSync(scratch('out.csv'), 'utf8')).map(({ location }) => location))).toEqual(
    new Set(['XX', 'YY']),
  );
  expect(stderr).toContain('8 forecasts, of which 4 fell back');
});

it('scores a point forecast by its absolute error, with the sign of its bias', () => {
  expect(
    score(
      LEVELS.map(() => 10),
      14,
    ),
  ).toMatchObject({ wis: expect.closeTo(4, 9), bias: -1, covered95: false });
  expect(
    score(
      LEVELS.map((_, i) => i),
      6,
    ),
  ).toMatchObject({ bias: 0.5, covered50: true });
});

withRealData('against the European hub', () => {
  it('has its WIS and coverage', () => {
    for (const row of parseCsv(realText('hub/wis_check.csv'))) {
      const { wis, covered50, covered95 } = score(quantilesOf(row), Number(row.observed));
      expect(Math.abs(wis - row.published_wis)).toBeLessThanOrEqual(0.5 + 1e-9);
      expect([covered50, covered95]).toEqual([row.published_cov_50 === '1', row.published_cov_95 === '1']);
    }
  });

  // The shipped weights have seen this season, so these scores guard against faults, and are no evidence of skill.
  it('scores as well as it has on all four measures, with coverage in range', {
    timeout: 600_000,
  }, async () => {
    const files = [
      '--vintages',
      real('hub/truth_vintages.csv.gz'),
      '--locations',
      real('hub/locations.csv'),
      '--anomalies',
      real('hub/anomalies.csv'),
    ];
    const reported = await jsonOf([
      'backtest',
      '--pathogen',
      'covid-19',
      ...files,
      '--from',
      '2021-03-08',
      '--to',
      '2022-03-07',
      '--out',
      scratch('hub.csv'),
    ]);
    const key = (row) => [row.location, row.target, row.forecast_date, row.horizon].join();
    const ours = new Map(parseCsv(readFileSync(scratch('hub.csv'), 'utf8')).map((row) => [key(row), quantilesOf(row)]));
    const theirs = realRows('hub/scores.csv.gz').filter(
      (row) => row.excluded === '0' && toDay(row.forecast_date) <= toDay('2022-03-07'),
    );
    expect([ours.size, [...ours.values()][0][MEDIAN] > 0]).toEqual([16 * 53 * 2 * 4, true]);

    for (const [i, target] of ['case', 'death'].entries()) {
      const versus = (model) => {
        const rows = theirs.filter((row) => row.target === target && row.model === `EuroCOVIDhub-${model}`);
        const scores = rows.map((row) => score(ours.get(key(row)), Number(row.observed)));
        const over = (measure, column) =>
          sum(scores.map((one) => Number(one[measure]))) / sum(rows.map((row) => Number(row[column] ?? 1)));
        return {
          raw: over('wis', 'wis'),
          log: over('wisLog', 'wis_log'),
          half: over('covered50'),
          most: over('covered95'),
        };
      };
      const { raw, log, half, most } = versus('ensemble');
      expect(raw, target).toBeLessThan({ case: 0.78, death: 0.7 }[target]);
      expect(log, target).toBeLessThan({ case: 0.72, death: 0.85 }[target]);
      expect([half >= 0.44, half <= 0.65, most >= 0.91, most <= 0.99], `${target}: ${half}, ${most}`).toEqual([
        true,
        true,
        true,
        true,
      ]);
      // Our copy of the hub's baseline scores as the published one did.
      expect(Math.abs(reported[i].relative_wis - versus('baseline').raw)).toBeLessThan(0.03);
    }
  });
});
