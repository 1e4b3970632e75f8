import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toDay, weekday } from '../../../../src/base/dates.js';
import { mean, range } from '../../../../src/base/numbers.js';
import { occupancy } from '../../../../src/core/future/clinical/occupancy.js';
import { memberForecasts } from '../../../../src/core/future/outputs/members.js';
import { valuesOf } from '../../../../src/core/models/fit/stage.js';
import { phaseStep } from '../../../../src/core/past/phases.js';
import { parseRegion } from '../../../../src/core/region/schema.js';
import { STEPS } from '../../../../src/core/run/order.js';
import { refit } from '../../../../src/core/run/refit.js';
import { noObservations } from '../../../../src/core/series/counts.js';
import { MEDIAN } from '../../../../src/core/statistics/quantiles.js';
import { score } from '../../../../src/core/statistics/scores.js';
import { simulateReports } from '../../../../src/evaluation/simulated.js';
import { resolveRegion } from '../../../../src/input/regions/resolve.js';
import { gap, readReal, total, wave, withRealData } from '../../../support/files.js';
import { inputFor } from '../../../support/runs.js';

const region = parseRegion({ name: 'Test', population: 5e6, pathogen: 'covid-19' });
const run = (observations, settings = {}, asOf = observations.cases.at(-1).day) =>
  refit(inputFor(parseRegion({ ...region, ...settings }), observations, asOf));
const band = ({ forecast }, target, period = 'week') =>
  forecast.forecasts.find((one) => one.target === target && one.period === period);
const medians = (...args) => band(...args).quantiles.map((row) => row[MEDIAN]);
const steady = simulateReports({ seed: 3, days: 142, level: 800, r: () => 1 });
const changed = (change) => ({ ...steady, cases: steady.cases.flatMap((count, i) => change(count, i) ?? count) });

it('gives 28 days of seven targets, and four Sunday-to-Saturday weeks, at 23 levels', () => {
  const { forecasts } = run(wave(), { beds: { admittedShare: 0.05 } }).forecast;
  expect(
    forecasts.map(({ target, period, quantiles }) => `${target} ${period} ${quantiles.length}×${quantiles[0].length}`),
  ).toEqual([
    'cases day 28×23',
    'cases week 4×23',
    'deaths day 28×23',
    'deaths week 4×23',
    'rt day 28×23',
    'severe day 28×23',
    'r_effective day 28×23',
    'ward day 28×23',
    'icu day 28×23',
  ]);
  expect(weekday(forecasts[1].firstDay)).toBe(6);
  expect(run(wave()).forecast).toEqual(run(wave()).forecast);
});

it.each(range(143, 149))('has daily medians that add up to nearly the weekly ones, as of day %i', (last) => {
  const observations = wave(2, last);
  const result = run(observations);
  for (const series of ['cases', 'deaths']) {
    const { firstDay } = band(result, series, 'day');
    const days = [
      ...observations[series],
      ...medians(result, series, 'day').map((value, i) => ({ day: firstDay + i, value })),
    ];
    medians(result, series).forEach((week, i) => {
      const end = band(result, series).firstDay + 7 * i;
      expect(Math.abs(total(days.filter(({ day }) => day > end - 7 && day <= end)) - week)).toBeLessThanOrEqual(
        5 + 0.04 * week,
      );
    });
  }
});

it('uses nothing after its as-of date', () => {
  const asOf = steady.cases[100].day;
  const spoilt = (counts) =>
    counts.map((count) => (count.day > asOf ? { ...count, value: 7 * count.value - 3000 } : count));
  const later = {
    ...steady,
    cases: spoilt(steady.cases),
    deaths: spoilt(steady.deaths),
    isolation: [{ day: asOf + 1, value: 0.9, days: 1 }],
  };
  const [now, then] = [run(later, {}, asOf), run(steady, {}, asOf)];
  for (const { name } of STEPS) expect(JSON.stringify(now[name]), name).toEqual(JSON.stringify(then[name]));
  expect(memberForecasts(now.ensemble)).toEqual(memberForecasts(then.ensemble));
});

it('follows a rise in transmission, and refits α', () => {
  const values = (observations) => valuesOf([run(observations).tracking.report]);
  expect(gap(mean(range(1, 10).map((seed) => values(wave(seed)).rEffective)), 1.7)).toBeLessThan(0.1);
  const deadlier = simulateReports({
    seed: 3,
    days: 142,
    level: 800,
    r: () => 1,
    alpha: (day) => (day < 115 ? 0.015 : 0.045),
  });
  expect(medians(run(deadlier), 'deaths')[1] / medians(run(steady), 'deaths')[1]).toBeGreaterThan(2.3);
});

describe('is hardly moved by', () => {
  const held = (isReported) => {
    let waiting = 0;
    return changed((count, i) => {
      waiting += count.value;
      const value = isReported(count.day, i) ? waiting : 0;
      waiting -= value;
      return { ...count, value };
    });
  };
  it.each([
    ['no reports at weekends', held((day) => weekday(day) % 6 !== 0)],
    ['one report a week', held((day) => weekday(day) === 3)],
    ['an outage with a catch-up', held((_, i) => i < 130 || i > 135)],
    ['an outage that is still going on', held((_, i) => i < 138)],
    ['an outage with no catch-up', changed((count, i) => (i > 128 && i < 135 ? { ...count, value: 0 } : undefined))],
    ['absent days', changed((_, i) => (i % 5 === 3 ? [] : undefined))],
    ['a dump on the last day', changed((count, i) => (i === 141 ? { ...count, value: 40_000 } : undefined))],
    ['a negative correction', changed((count, i) => (i === 139 ? { ...count, value: -9000 } : undefined))],
  ])('%s', (_, observations) =>
    expect(gap(medians(run(observations), 'cases')[1], medians(run(steady), 'cases')[1])).toBeLessThan(0.25),
  );
});

it('forecasts no reports on the weekdays that have none', () => {
  const result = run(changed((count) => (weekday(count.day) === 0 ? { ...count, value: 0 } : undefined)));
  const { firstDay } = band(result, 'cases', 'day');
  expect(medians(result, 'cases', 'day').flatMap((value, i) => (value === 0 ? weekday(firstDay + i) : []))).toEqual([
    0, 0, 0, 0,
  ]);
});

it('forecasts without the model in the first days, and says so', () => {
  const { forecast, tracking } = run(wave(1, 6));
  expect(forecast.method).toBe('statistical');
  expect(forecast.forecasts.map(({ target }) => target)).toEqual(['cases', 'cases', 'deaths', 'deaths']);
  expect(tracking.report).toMatchObject({
    status: 'waiting',
    warnings: [
      expect.stringMatching(/needs 10 days.*other members/),
      expect.stringContaining('too few cases for an Rt'),
    ],
  });
});

it('never gives NaN, crossing quantiles or more than the population, whatever the counts', () => {
  const value = fc.oneof(
    { arbitrary: fc.integer({ min: 0, max: 40 }), weight: 8 },
    fc.constant(0),
    fc.constant(null),
    fc.integer({ min: -1e5, max: 1e7 }),
  );
  const shape = fc.record({
    values: fc.array(value, { minLength: 1, maxLength: 120, size: 'max' }),
    growth: fc.double({ min: -0.1, max: 0.15, noNaN: true }),
    population: fc.constantFrom(100, 3e4, 1e9),
  });
  fc.assert(
    fc.property(shape, ({ values, growth, population }) => {
      const cases = [1, ...values].flatMap((one, i) =>
        one === null ? [] : { day: 18_000 + i, value: Math.round(one * Math.exp(growth * i)), days: 1 },
      );
      const { context, forecast, stages, tracking, regimes } = run(
        {
          ...noObservations(),
          cases,
          deaths: cases.map((count) => ({ ...count, value: Math.round(count.value / 30) })),
        },
        { population },
      );
      const rows = forecast.forecasts.flatMap(({ quantiles }) => quantiles);
      expect(rows.filter((row) => !row.every((one, i) => one >= (row[i - 1] ?? 0) && one <= population))).toEqual([]);
      const { reports, curve } = phaseStep(context, regimes.flags);
      expect(
        [...(curve?.cases ?? []), ...(curve?.deaths ?? [])].filter((one) => !(one >= 0 && one < Infinity)),
      ).toEqual([]);
      const estimates = [...stages, tracking.report, ...reports].flatMap((one) => one.estimates);
      expect(
        estimates.filter(({ value: middle, lower, upper }) => ![middle, lower ?? 0, upper ?? 0].every(Number.isFinite)),
      ).toEqual([]);
    }),
    { numRuns: 150, endOnFailure: true },
  );
});

it('does without the model where no course of the model can give the cases', () => {
  const cases = range(0, 19).map((i) => ({ day: 18_000 + i, value: Math.round(20 * Math.exp(0.3 * i)), days: 1 }));
  const { forecast, tracking } = run({ ...noObservations(), cases, deaths: [] }, { population: 30_000 });
  expect([forecast.method, tracking.report.warnings]).toEqual([
    'statistical',
    [expect.stringContaining('check the population')],
  ]);
});

it('does not run away from explosive growth', () => {
  const cases = range(0, 29).map((i) => ({ day: 18_000 + i, value: Math.round(Math.exp(0.3 * i)), days: 1 }));
  const weeks = medians(run({ ...noObservations(), cases, deaths: [] }, { population: 5e7 }), 'cases');
  expect(weeks[3] / total(cases.slice(-7))).toBeLessThan(20);
});

describe('beds', () => {
  const beds = { hospitalFatality: 0.25 };

  it('settle at admissions times share times stay', () => {
    expect(occupancy({ share: 0.35, stay: 14.7 }, (day) => (day < 1 ? 0 : 100), 0, 300)(300)).toBeCloseTo(
      100 * 0.35 * 14.7,
      3,
    );
  });

  it('follow the severe share, not the reported cases', () => {
    const tenfold = { ...steady, cases: steady.cases.map((count) => ({ ...count, value: 10 * count.value })) };
    expect(
      gap(
        medians(run(tenfold, { population: 5e7, beds }), 'icu', 'day')[0],
        medians(run(steady, { beds }), 'icu', 'day')[0],
      ),
    ).toBeLessThan(0.1);
    expect(
      gap(medians(run(steady, { beds: { admittedShare: 0.1 } }), 'icu', 'day')[0], 800 * 0.1 * 0.35 * 14.7),
    ).toBeLessThan(0.1);
  });

  it('give the chance and the likely date of overflow', () => {
    const icu = medians(run(wave(), { beds }), 'icu', 'day');
    const [ward, full] = run(wave(), { beds: { ...beds, wardCapacity: 1e6, icuCapacity: icu[9] } }).forecast.overflows;
    expect(ward).toMatchObject({ chance: 0.01, likelyDate: null });
    expect(full.chance).toBeGreaterThan(0.5);
    expect(toDay(full.likelyDate)).toBe(wave().cases.at(-1).day + 11);
  });
});

withRealData('São Paulo', () => {
  it.each(['2020-03-20', '2021-03-15', '2022-02-01', '2023-10-01'])(
    "gets the model's forecast on %s, and it covers what came",
    async (date) => {
      const { observations } = await readReal('sao-paulo/sp.csv');
      const result = refit(inputFor(await resolveRegion('sao-paulo'), observations, toDay(date)));
      const { firstDay, quantiles } = band(result, 'cases');
      expect(result.forecast.method).toBe('model');
      expect(
        score(quantiles[1], total(observations.cases.filter(({ day }) => day > firstDay && day <= firstDay + 7)))
          .covered95,
      ).toBe(true);
    },
  );
});
