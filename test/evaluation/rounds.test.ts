import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { toDate } from '../../src/base/dates.js';
import { groupBy } from '../../src/base/groups.js';
import { MEMBER_NAMES } from '../../src/core/future/ensemble/members.js';
import { WEIGHTS } from '../../src/core/future/members/pretrained/weights.generated.js';
import { cli, ok, parseCsv } from '../support/cli.js';
import { scratch, write } from '../support/files.js';
import { seasons, vintagesOf, weeksTo } from '../support/weekly.js';

const locations = write('places.csv', 'location,population\n01,12000000\n');
const roundsFor = (end) => write('rounds.csv', `forecast_date,horizon,target_end_date\n2024-01-10,0,${end}\n`);
const args = (vintages, end = '2024-01-13') => [
  'backtest',
  '--pathogen',
  'covid-19',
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
  const files = [];
  for (const name of MEMBER_NAMES) {
    await ok([...args(vintages), '--member', name]);
    files.push(readFileSync(scratch('weeks.csv'), 'utf8'));
  }
  expect(new Set(files).size).toBe(MEMBER_NAMES.length);
  const alone = await cli([...args(vintagesOf(seasons().slice(0, 2), ['2024-01-06'])), '--member', 'boosted-trees']);
  expect(alone).toMatchObject({ code: 1, stderr: expect.stringContaining('boosted-trees made no forecast') });
});

it('replays with other numbers and other weights, and refuses those that are none', async () => {
  const given = args(vintagesOf(seasons(), ['2024-01-06']));
  const forecastWith = async (...more) => {
    await ok([...given, ...more]);
    return readFileSync(scratch('weeks.csv'), 'utf8');
  };
  const alone = await forecastWith('--member', 'pretrained');
  expect(await forecastWith('--tune', 'weights.panel=0', '--tune', 'weights.compartment.weekly=0')).toBe(alone);
  const one = write('weights.json', JSON.stringify({ ...WEIGHTS, networks: WEIGHTS.networks.slice(0, 1) }));
  expect(new Set([alone, await forecastWith(), await forecastWith('--weights', one)]).size).toBe(3);
  for (const [more, cause] of [
    [['--tune', 'weights.panl=0'], 'weights.panel'],
    [['--tune', 'weights.panel'], 'a name and a number'],
    [['--weights', write('none.json', '{}')], 'none.json'],
  ])
    expect(await cli([...given, ...more])).toMatchObject({ code: 1, stderr: expect.stringContaining(cause) });
});

it('writes the other outputs of a season, and asks for what they need', async () => {
  const trend = { stable_below_count: 10, stable_below_rate: [0.3], large_from_rate: [1.7] };
  const rules = write('season.json', JSON.stringify({ trend, peak_weeks: weeksTo('2024-03-02', 12) }));
  const given = [...args(vintagesOf(seasons(), ['2024-01-06'])), '--season', rules];
  expect((await cli(given)).stderr).toContain('go together');
  expect((await cli([...given, '--season-out', scratch('outputs.csv')])).stderr).toContain('No peak is forecast');
  await ok([...given, '--season-out', scratch('outputs.csv'), '--pathogen', 'influenza']);
  const outputs = groupBy(parseCsv(readFileSync(scratch('outputs.csv'), 'utf8')), ({ output }) => output);
  expect([...outputs].map(([output, { length }]) => `${length} ${output}`)).toEqual([
    '5 trend',
    '12 peak_week',
    '23 peak_size',
    '100 sample',
  ]);
});

it('needs no population without a pathogen, but for the categories of a season', async () => {
  const bare = ['backtest', ...args(vintagesOf(seasons(), ['2024-01-06'])).slice(3)];
  const given = [...bare, '--locations', write('bare.csv', 'location,location_name\n01,One\n')];
  expect((await cli(given)).stderr).toContain('1 forecasts, of which 0 fell back');
  const rules = write(
    'rules.json',
    JSON.stringify({ trend: { stable_below_count: 10, stable_below_rate: [0.3], large_from_rate: [1.7] } }),
  );
  expect((await cli([...given, '--season', rules, '--season-out', scratch('none.csv')])).stderr).toContain(
    'Add the column population',
  );
});

it('reads signals, each only from its release on, and says which it used', async () => {
  const [places, without] = [seasons(), args(vintagesOf(seasons(), ['2024-01-06']))];
  const forecastWith = async (published) => {
    const rows = places.flatMap((counts, i) =>
      counts.slice(2).map(({ value }, t) => `0${i},visits,${toDate(counts[t].day)},${published},${value / 1e5}\n`),
    );
    const signals = write('signals.csv', `location,signal,date,as_of,value\n${rows.join('')}`);
    const { stderr } = await cli(published ? [...without, '--signals', signals] : without);
    return { stderr, file: readFileSync(scratch('weeks.csv'), 'utf8') };
  };
  const [none, inTime, tooLate] = [
    await forecastWith(),
    await forecastWith('2024-01-10'),
    await forecastWith('2024-01-11'),
  ];
  expect(inTime.stderr).toContain('The runs that used each signal: visits 1.');
  expect(inTime.file).not.toBe(none.file);
  expect(tooLate).toEqual({ file: none.file, stderr: expect.stringContaining('No signal was used') });
});
