import { expect, it } from 'vitest';
import { monthEnd, toDate } from '../../../src/base/dates.js';
import { range } from '../../../src/base/numbers.js';
import { withKeysInUse } from '../../../src/core/region/model-keys.js';
import { parseRegion } from '../../../src/core/region/schema.js';
import { simulate } from '../../../src/core/region/simulate.js';
import { noisyCounts } from '../../../src/evaluation/simulated.js';
import { estimateIn, fitFeed, quantileIn, tableOf } from '../../support/reports.js';

const NONE = { pathogen: undefined, population: undefined };
const stored = (region) => JSON.parse(JSON.stringify(region));

function feedOf(length, days, level, seed = 1) {
  const draw = noisyCounts(seed);
  return tableOf({ new_cases: range(0, length - 1).map((i) => ({ day: 18_000 + days * i, value: draw(level(i)) })) });
}

it('gives growth, a forecast and an outlook, and nothing that rests on a generation time', async () => {
  const result = await fitFeed(
    feedOf(70, 1, (day) => 40 * Math.exp(0.04 * day)),
    NONE,
  );
  expect(result.stages.map(({ stage, estimates }) => [stage, ...estimates.map(({ parameter }) => parameter)])).toEqual([
    ['tracking', 'growthRate', 'doublingDays', 'chanceGrowing'],
  ]);
  expect(estimateIn(result, 'growthRate').value).toBeCloseTo(0.04, 1.7);
  expect([...new Set(result.forecast.map(({ target }) => target))]).toEqual(['cases']);
  expect([result.rt, result.curve, result.outbreak, result.season]).toEqual([[], [], null, null]);
  expect(result.summary).toContain('growing');
  expect(result.warnings.filter(({ message }) => /pathogen|Rt|COVID/.test(message))).toMatchObject([
    { kind: 'pathogen' },
  ]);
});

it('is bounded by no pool, and by a population only where one is given', async () => {
  const feed = feedOf(60, 7, () => 2e6);
  expect(quantileIn(await fitFeed(feed, NONE), 'cases', 'week', 2) / 2e6).toBeCloseTo(1, 0.5);
  await expect(fitFeed(feed, { ...NONE, population: 1e6 })).rejects.toThrow('in a population of 1,000,000');
});

it.each([
  [0.05, 'up', /^Growth rose around .*they were up \d+% a week/],
  [-0.05, 'down', /^Growth fell around .*they were down \d+% a week/],
])('flags a bend of %f a day in words of growth', async (bend, direction, words) => {
  const { flags } = await fitFeed(
    feedOf(130, 1, (day) => 600 * Math.exp(bend * Math.max(day - 100, 0))),
    NONE,
  );
  expect(flags).toMatchObject([{ direction, explanation: expect.stringMatching(words) }]);
  expect(Math.log(flags[0].size) / 7).toBeCloseTo(bend, 1.3);
});

it('reads from its history whether it has seasons, unless a pathogen says', async () => {
  const seasonal = feedOf(220, 7, (week) => 200 * Math.exp(Math.sin((2 * Math.PI * week) / 52.18)));
  const steady = feedOf(220, 7, () => 200);
  const seasonsOf = async (...given) => (await fitFeed(...given)).season !== null;
  expect([await seasonsOf(seasonal, NONE), await seasonsOf(steady, NONE)]).toEqual([true, false]);
  expect([await seasonsOf(seasonal), await seasonsOf(steady, { pathogen: 'rsv' })]).toEqual([false, true]);
});

it.each([
  [0.25, NONE, 'doublingDays', /^growing, and .* in two months/],
  [-0.25, {}, 'halvingDays', /declining, .* in two months/],
])('gives months that grow by %f their growth, and never an Rt', async (rate, settings, time, summary) => {
  const draw = noisyCounts(1);
  const level = (month) => 2000 * Math.exp(rate * Math.max(month - 640, 0));
  const rows = range(600, 647).map((month) => `${toDate(monthEnd(month)).slice(0, 7)},${draw(level(month))}\n`);
  const result = await fitFeed(`month,new_cases\n${rows.join('')}`, settings);
  const { lower, upper } = estimateIn(result, time);
  const truth = (30.4 * Math.LN2) / 0.25;
  expect([lower < truth, truth < upper, estimateIn(result, 'rt')]).toEqual([true, true, undefined]);
  expect(result.summary.replace(/^still (\w+), but/, '$1, and')).toMatch(summary);
});

it.each([
  { model: 'sindrome' },
  { parameters: { transmission: 0.78 } },
  { isolation: { date: '2020-03-24' } },
  { protection: [{ date: '2020-04-04' }] },
  { stages: { delta: 15 } },
  { start: '2020-02-26' },
  { elderShare: 0.15 },
  { generationDays: 12 },
  { isolationFeed: 'index.csv' },
  { beds: { icuCapacity: 10 } },
  { scenarios: { days: 90 } },
])('refuses %j with the line to add', (settings) => {
  const definition = { name: 'T', population: 1e6, ...settings };
  expect(() => parseRegion(definition)).toThrow(
    new RegExp(`"${Object.keys(settings)}" needs a pathogen.*"pathogen: covid-19"`),
  );
  expect(parseRegion({ ...definition, pathogen: 'covid-19' }).id).toBe('t');
});

it('is stored and printed as it is, takes a pathogen later, and takes no key of the model before', () => {
  const region = parseRegion({ name: 'T', disease: 'measles', population: 1e6 });
  expect([parseRegion(stored(region)), parseRegion(withKeysInUse(region))]).toEqual([region, region]);
  expect(parseRegion({ ...stored(region), pathogen: 'measles' })).toEqual(
    parseRegion({ name: 'T', disease: 'measles', population: 1e6, pathogen: 'measles' }),
  );
  expect(() => parseRegion({ ...stored(region), beds: { icuShare: 0.2 } })).toThrow('"beds" needs a pathogen');
  expect(() => simulate(region, 10)).toThrow('T names no pathogen');
});

it('needs a population for a pathogen, and for categories per 100,000 people', () => {
  expect(() => parseRegion({ name: 'T', pathogen: 'measles' })).toThrow(/"population" is missing.*--population/);
  const change = { stableBelowCount: 10, stableBelowRate: [0.3], largeFromRate: [1.7] };
  expect(() => parseRegion({ name: 'T', outlook: { change } })).toThrow('so it needs "population"');
});
