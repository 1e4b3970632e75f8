import { describe, expect, it } from 'vitest';
import { addDays, toDate, toDay } from '../../../src/base/dates.js';
import { mean, range, sum } from '../../../src/base/numbers.js';
import { abruptStop } from '../../../src/core/data/clean/silence.js';
import { parseRegion } from '../../../src/core/region/schema.js';
import { startOfRun } from '../../../src/core/run/start.js';
import { noObservations } from '../../../src/core/series/counts.js';
import { generationTimeOf } from '../../../src/core/settings/outbreaks.js';
import { simulateOutbreak } from '../../../src/evaluation/simulated.js';
import { write } from '../../support/files.js';
import { estimateIn, fitFeed, kindsIn, quantileIn, tableOf } from '../../support/reports.js';

const FIRST = '2024-03-03';
const repeated = (value, days) => new Array(days).fill(value);
const countsOf = (values, first = 0, days = 1) =>
  values.flatMap((value, i) => (value === null ? [] : { day: first + days * i, value, days }));

/** Sixty days of cases that grow to `rate` a day. */
function growing(rate) {
  const total = (day) => Math.round((rate * Math.exp(0.04 * (day - 59))) / 0.04);
  return range(0, 59).map((day) => total(day) - total(day - 1));
}

const FEEDS = {
  'a line list': (values) => {
    const rows = values.flatMap((count, day) => repeated(`${addDays(FIRST, day)}\n`, count));
    return { source: write('list.csv', `id,date\n${rows.map((row, i) => `${i},${row}`).join('')}`), counts: 'rows' };
  },
  'daily counts': (values) =>
    write('counts.csv', tableOf({ new_cases: countsOf([...values, ...repeated(0, 400)], toDay(FIRST)) })),
};

describe.each(Object.keys(FEEDS))('%s that stops abruptly', (kind) => {
  const after = (rate, days, more = {}) =>
    fitFeed('', { pathogen: 'ebola', feed: FEEDS[kind](growing(rate)), ...more }, addDays(FIRST, 59 + days));

  it.each([0.7, 10, 60])(
    'from %d a day stays stale, is never over, and is forecast from its last news',
    async (rate) => {
      for (const days of [30, 100, 400]) {
        const result = await after(rate, days);
        expect(result.outbreak).toMatchObject({ chanceOver: null, isOver: false, isAbrupt: true, daysWithoutCase: 0 });
        expect(result.warnings.find((one) => one.kind === 'stale').message).toContain('"reportedUntil"');
        expect(quantileIn(result, 'cases', 'week', 2)).toBeGreaterThan(3 * rate);
      }
    },
  );

  it.each([0.7, 60])('from %d a day ends once a person says that reporting went on', async (rate) => {
    const result = await after(rate, 200, { reportedUntil: addDays(FIRST, 159) });
    expect(result.outbreak).toMatchObject({ isOver: true, isAbrupt: true });
    expect([kindsIn(result).includes('stale'), estimateIn(result, 'rt')]).toEqual([false, undefined]);
    expect(quantileIn(result, 'cases', 'week', 2)).toBe(0);
  });

  it("takes that word only as far as its date, and a replay's own", async () => {
    const early = await after(10, 200, { reportedUntil: addDays(FIRST, 59 + 17) });
    expect([early.outbreak.daysWithoutCase, early.outbreak.isOver]).toEqual([17, false]);
    expect(kindsIn(early)).toContain('stale');
    const [then, later] = [20, 300].map((days) => ({ reportedUntil: addDays(FIRST, 59 + days) }));
    expect(await after(10, 20, later)).toEqual(await after(10, 20, then));
  });

  it('has not returned when its reports resume', async () => {
    const feed = FEEDS[kind]([...growing(10), ...repeated(0, 150), 3]);
    const { outbreak } = await fitFeed('', { pathogen: 'ebola', feed }, addDays(FIRST, 210));
    expect(outbreak.previousCase).toBeNull();
  });
});

it.each([
  ['covid-19', 1],
  ['influenza', 7],
])('forecasts %s from its last news, however long its total stands still', async (pathogen, days) => {
  const counts = countsOf([...repeated(50 * days, 140 / days), ...repeated(0, 140 / days)], toDay(FIRST), days);
  const result = await fitFeed(tableOf({ new_cases: counts }), { pathogen });
  expect(kindsIn(result)).toContain('stale');
  expect(quantileIn(result, 'cases', 'week', 2)).toBeCloseTo(350, -2);
});

it.each(['ebola', 'sars', 'pandemic-influenza'])('tells a cut in an outbreak of %s from its end', (pathogen) => {
  const generation = generationTimeOf({ pathogen });
  const turn = Math.round(6 * generation.mean);
  const outbreaks = range(1, 400)
    .map((seed) => {
      const r = (day) => (day < turn ? 1.7 : 0.5);
      return simulateOutbreak({ seed, days: 6 * turn, r, generation, dispersion: 0.3, imported: { 0: 3 } });
    })
    .filter((cases) => sum(cases, 0, turn - 1) >= 40);
  const abrupt = (days) =>
    mean(outbreaks.map((cases) => Number(!!abruptStop({ pathogen }, countsOf(cases.slice(0, days)), days))));
  expect(outbreaks.length).toBeGreaterThan(100);
  expect(abrupt(turn)).toBeGreaterThan(0.95);
  expect(abrupt(6 * turn)).toBeLessThan(0.15);
});

const stale = (region, observations, today) =>
  startOfRun(region, { observations, history: {}, holidays: [], warnings: [] }, toDate(today)).notices.filter(
    ({ kind }) => kind === 'stale',
  );

describe('staleness', () => {
  const messages = (values, today, counts?) =>
    stale(
      parseRegion({ name: 'T', population: 1e6, pathogen: 'covid-19', feed: { source: 'feed.csv', counts } }),
      { ...noObservations(), cases: countsOf(values) },
      today,
    ).map(({ message }) => message);
  const steady = repeated(100, 21);
  const weekly = range(0, 42).map((day) => (day % 7 ? null : 700));

  it('flags a feed that has stopped', () =>
    expect(messages(steady, 26)).toEqual([expect.stringContaining('has stopped')]));

  it('flags totals that stand still', () =>
    expect(messages([...steady, 0, 0, 0, 0, 0], 25)).toEqual([expect.stringContaining('repeats the same total')]));

  it('allows for a late day, a weekly feed and tiny counts', () =>
    expect([...messages(steady, 22), ...messages(weekly, 50), ...messages([1, 0, 1, ...repeated(0, 30)], 32)]).toEqual(
      [],
    ));

  it('calls a sparse line list stale only after a lull that its cases make unlikely', () => {
    const sparse = range(0, 84).map((day) => Number(day % 14 === 0));
    const found = [messages(sparse, 100), messages(sparse, 100, 'rows'), messages(sparse, 140, 'rows')];
    expect(found.map(({ length }) => length)).toEqual([1, 0, 1]);
  });
});

it('believes the end of a few deaths while the cases go on', () => {
  const deaths = [...range(0, 40).map((day) => Number(day % 3 === 0)), 1, 2, 2, ...repeated(0, 30)];
  const observations = { ...noObservations(), cases: countsOf(repeated(60, 74)), deaths: countsOf(deaths) };
  const region = parseRegion({ name: 'T', population: 6e5, pathogen: 'covid-19', feed: 'feed.csv' });
  expect(stale(region, observations, 73)).toEqual([]);
  const many = countsOf(deaths.map((count) => 10 * count));
  expect(stale(region, { ...observations, deaths: many }, 73)).toMatchObject([{ series: 'deaths' }]);
});

it('gives a total that stands still the same forecast, however long it has stood', async () => {
  const after = (days) =>
    fitFeed(tableOf({ new_cases: countsOf([...repeated(6, 90), ...repeated(0, days)], toDay(FIRST)) }), {
      pathogen: 'covid-19',
    });
  const [soon, late] = [await after(25), await after(60)];
  expect([late.asOf, quantileIn(late, 'cases', 'week', 2)]).toEqual([soon.asOf, quantileIn(soon, 'cases', 'week', 2)]);
  expect(quantileIn(late, 'cases', 'week', 2)).toBeGreaterThan(25);
});
