import { randomLcg, randomNormal } from 'd3-random';
import { describe, expect, it } from 'vitest';
import { toDate, toDay } from '../../../../src/base/dates.js';
import { mean, median, range } from '../../../../src/base/numbers.js';
import { RunContext } from '../../../../src/core/data/context.js';
import { reconcileFlags } from '../../../../src/core/present/flags/reconcile.js';
import { regimeStep } from '../../../../src/core/present/flags/regimes.js';
import { growthOf } from '../../../../src/core/present/rt/present.js';
import { parseRegion } from '../../../../src/core/region/schema.js';
import { noObservations } from '../../../../src/core/series/counts.js';
import { simulateReports } from '../../../../src/evaluation/simulated.js';
import { csvOf } from '../../../support/cli.js';
import { readReal, real, withRealData } from '../../../support/files.js';
import { inputFor } from '../../../support/runs.js';

const region = parseRegion({ name: 'Test', population: 4e7, pathogen: 'covid-19' });
const FIRST = toDay('2021-01-01');
const regimes = (observations, asOf = observations.cases.at(-1).day) =>
  regimeStep(new RunContext(inputFor(region, observations, asOf)));
const kinds = (observations) => regimes(observations).flags.map(({ kind, direction }) => `${kind} ${direction}`);
const steady = (more = {}) => simulateReports({ seed: 4, days: 220, level: 2000, r: () => 1, ...more });
const SEEDS = range(1, 200);

describe('on 200 seeded simulations each', () => {
  it.each([
    [1.5, 'up', 600],
    [0.6, 'down', 4000],
  ])('flags transmission × %f within 21 days in 90%%, once, near its onset', async (factor, direction, level) => {
    const runs = SEEDS.map((seed) =>
      regimes(simulateReports({ seed, days: 150, level, r: (day) => (day < 90 ? 1 : factor) })).flags.filter(
        ({ flaggedOn }) => toDay(flaggedOn) > FIRST + 90,
      ),
    );
    const timely = runs.flatMap(([flag]) =>
      flag?.kind === 'transmission' && flag.direction === direction && toDay(flag.flaggedOn) <= FIRST + 111 ? flag : [],
    );
    expect(timely.length).toBeGreaterThanOrEqual(180);
    expect(mean(runs.map((flags) => flags.length))).toBeLessThan(1.1);
    expect(median(timely.map(({ onset }) => Math.abs(toDay(onset) - FIRST - 90)))).toBeLessThanOrEqual(3);
  });

  it('raises at most one false flag a region-year', () => {
    expect(
      mean(SEEDS.map((seed) => regimes(simulateReports({ seed, days: 365, level: 600, r: () => 1 })).flags.length)),
    ).toBeLessThanOrEqual(1);
  });
});

it('raises few false flags on weekly counts with a noise of 15%', () => {
  const normal = randomNormal.source(randomLcg(0.7))();
  const flags = range(1, 20).flatMap(() => {
    const cases = range(0, 103).map((week) => ({
      day: FIRST + 7 * week,
      value: Math.round(500 * Math.exp(0.15 * normal())),
      days: 7,
    }));
    return kinds({ ...noObservations(), cases });
  });
  expect(flags.length / 40).toBeLessThan(0.6);
});

it('raises each flag from what was known on its day, and never takes it back', () => {
  const observations = simulateReports({
    seed: 5,
    days: 300,
    level: 900,
    r: (day) => [1, 1.6, 0.7, 1.2][Math.floor(day / 80)] ?? 1,
    alpha: (day) => (day < 150 ? 0.015 : 0.04),
  });
  observations.cases[130].value *= 40;
  const all = regimes(observations).flags;
  expect(all.length).toBeGreaterThanOrEqual(4);
  for (const day of range(FIRST + 20, FIRST + 299))
    expect(regimes(observations, day).flags).toEqual(all.filter(({ flaggedOn }) => flaggedOn <= toDate(day)));
});

it('flags a change in fatality', () =>
  expect(kinds(steady({ alpha: (day) => (day < 140 ? 0.03 : 0.012) }))).toEqual(['fatality down']));

it('flags a change in isolation', () => {
  const isolation = range(0, 120).map((day) => ({
    day: FIRST + day,
    value: (day < 70 ? 0.52 : 0.4) + 0.05 * Math.sin(day * 0.9),
    days: 1,
  }));
  expect(kinds({ ...steady(), isolation })).toEqual(['isolation down']);
});

it('flags Rt crossing 1 when it drifts there, on days and with a size that the growth curve bears out', () => {
  const crossings = range(1, 20).flatMap((seed) => {
    const observations = steady({ seed, days: 330, r: (day) => 1.25 - day / 650 });
    const context = new RunContext(inputFor(region, observations, FIRST + 329));
    const growthOn = (date, later = 0) => growthOf(context).on(toDay(date) + later).mean;
    const { flags } = regimeStep(context);
    expect(flags.map(({ direction }) => direction)).toContain('down');
    const own = flags.filter(({ kind }) => kind === 'r_crossing');
    for (const { direction, onset, flaggedOn, size } of own) {
      const side = direction === 'up' ? 1 : -1;
      const rates = [growthOn(onset, -1), growthOn(onset), growthOn(flaggedOn), size - 1];
      expect(rates.map(Math.sign)).toEqual([-side, side, side, side]);
    }
    return own;
  });
  expect(crossings.filter(({ direction }) => direction === 'down').length).toBeGreaterThanOrEqual(15);
});

it.each([
  ['a dump', (value, i) => (i === 120 ? 30 * value : value)],
  ['a correction', (value, i) => (i === 120 ? -20 * value : value)],
  ['an outage and a partial catch-up', (value, i) => (i >= 120 && i < 128 ? 0 : i === 128 ? 9 * value : value)],
  [
    'an outage with no catch-up',
    (value, i) => (i >= 120 && i < 126 ? 0 : i >= 126 && i < 135 ? Math.round(value / 10) : value),
  ],
])('takes %s for a data warning, not a regime change', (_, spoil) => {
  const spoilt = (counts) => counts.map((count, i) => ({ ...count, value: spoil(count.value, i) }));
  const observations = { ...noObservations(), cases: spoilt(steady().cases), deaths: spoilt(steady().deaths) };
  expect(kinds(observations)).toEqual([]);
  expect(new RunContext(inputFor(region, observations, FIRST + 219)).series('cases').warnings).not.toEqual([]);
});

it('takes a flag whose onset has moved a little for the stored one', () => {
  const flag = (direction, onset) => ({ kind: 'transmission', direction, onset });
  const stored = [
    { id: 1, ...flag('up', '2021-03-01') },
    { id: 2, ...flag('down', '2021-05-01') },
  ];
  expect(reconcileFlags(stored, [flag('up', '2021-03-06'), flag('up', '2021-05-01')])).toEqual({
    added: [flag('up', '2021-05-01')],
    supported: [{ id: 1, ...flag('up', '2021-03-06') }],
  });
});

withRealData('on real series', () => {
  it("finds São Paulo's slowdown and its Omicron rise, and not its outages", async () => {
    const flags = await csvOf(['regimes', 'sao-paulo', '--data', real('sao-paulo/sp.csv')]);
    const within = (direction, from, to, dates) =>
      flags.filter(
        (flag) => flag.direction === direction && dates.every((date) => flag[date] >= from && flag[date] <= to),
      );
    expect(flags.length).toBeLessThanOrEqual(40);
    expect(within('down', '2020-04-01', '2020-05-31', ['onset', 'flagged_on'])).toHaveLength(1);
    expect(within('up', '2022-01-01', '2022-01-31', ['flagged_on'])).toHaveLength(1);
    for (const date of ['onset', 'flagged_on'])
      expect([
        ...within('down', '2020-10-25', '2020-11-30', [date]),
        ...within('down', '2021-12-01', '2022-01-15', [date]),
      ]).toEqual([]);
  });

  it.each([
    ["Rio de Janeiro's dump", 'brazil/cases-brazil-states.csv', 'RJ', '2021-09-18'],
    ["Spain's death correction", 'spain/nacional_covid19.csv', undefined, '2020-05-25'],
  ])('raises nothing for %s', async (_, file, place, date) => {
    const { flags } = regimes((await readReal(file, place)).observations);
    expect(flags.filter(({ flaggedOn }) => flaggedOn >= date && toDay(flaggedOn) <= toDay(date) + 42)).toEqual([]);
  });
});
