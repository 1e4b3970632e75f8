import { randomLcg, randomNormal } from 'd3-random';
import { expect, it } from 'vitest';
import { median, range } from '../../../../src/base/numbers.js';
import { GrowthCurve } from '../../../../src/core/present/rt/growth-curve.js';
import { growthInWords, rtAt } from '../../../../src/core/present/rt/rt.js';
import { noisyCounts } from '../../../../src/evaluation/simulated.js';
import { fit } from '../../../../src/fit.js';
import { resolveRegion } from '../../../../src/input/regions/resolve.js';
import { gap, real, withRealData } from '../../../support/files.js';
import { estimateIn, fitFeed, quantileIn, tableOf } from '../../../support/reports.js';
import { seriesOf } from '../../../support/runs.js';

const FIVE_DAYS = { mean: 5, sd: 2.5 };

const growing = (rate, seed = 1) => {
  const draw = noisyCounts(seed);
  return tableOf({
    new_cases: range(0, 99).map((i) => ({
      day: 19_000 + i,
      value: draw(1000 * Math.exp(rate * (Math.max(i, 60) - 99))),
    })),
  });
};

it('is 1 without growth, and follows the gamma formula', () => {
  expect(rtAt(0, FIVE_DAYS)).toBe(1);
  expect(rtAt(0.08, FIVE_DAYS)).toBeCloseTo(1.1 ** 4);
  // An exponential generation time, and one that is all but fixed.
  expect(rtAt(0.08, { mean: 10, sd: 10 })).toBeCloseTo(1.8);
  expect(rtAt(0.08, { mean: 10, sd: 0.1 })).toBeCloseTo(Math.exp(0.8));
});

it.each([-0.04, 0, 0.05])('covers a growth rate of %f, narrowly', async (rate) => {
  const found = [];
  for (const seed of range(1, 10))
    found.push(estimateIn(await fitFeed(growing(rate, seed), { population: 5e7 }), 'rt'));
  const truth = rtAt(rate, FIVE_DAYS);
  expect(found.filter(({ lower, upper }) => lower < truth && truth < upper).length).toBeGreaterThanOrEqual(9);
  expect(median(found.map(({ value }) => Math.abs(value - truth)))).toBeLessThan(0.05);
  expect(median(found.map(({ lower, upper }) => upper - lower))).toBeLessThan(0.3 + 4 * Math.abs(rate));
});

const weeklyCurve = (values) => {
  const counts = values.map((value, week) => ({ day: 19_000 + 7 * week, value: Math.round(value), days: 7 }));
  return new GrowthCurve(seriesOf(counts), FIVE_DAYS);
};

it('covers the growth of noisy weekly counts, and does not swing with each week', () => {
  const normal = randomNormal.source(randomLcg(0.3))();
  const found = range(1, 200).map(
    () => weeklyCurve(range(1, 12).map((week) => 30 * Math.exp(0.15 * week + 0.25 * normal()))).present,
  );
  const errors = found.map(({ mean }) => Math.abs(7 * mean - 0.15));
  expect(errors.filter((error, i) => error < 1.96 * 7 * found[i].sd).length).toBeGreaterThan(185);
  // The last week's own change would be off by 0.26.
  expect(median(errors)).toBeLessThan(0.1);
});

it('interpolates the growth between weekly reports', () => {
  const curve = weeklyCurve([100, 140, 196, 274, 384, 538, 753, 1054, 1476, 1100, 800]);
  const [before, within, after] = [56, 58, 63].map((day) => curve.on(19_000 + day).mean);
  expect(before - after).toBeGreaterThan(0.02);
  expect(within).toBeCloseTo((5 * before + 2 * after) / 7, 9);
});

it('still follows a sharp turn in smooth weekly counts', () => {
  const { mean } = weeklyCurve([100, 140, 196, 274, 384, 538, 753, 1054, 1476, 1100, 800]).present;
  expect(7 * mean).toBeCloseTo(Math.log(800 / 1100), 1);
});

it('comes with the doubling time and the chance of growth, for the past and ahead', async () => {
  const result = await fitFeed(growing(0.05), { generationDays: 3 });
  const [rt, rate, doubling, chance] = ['rt', 'growthRate', 'doublingDays', 'chanceGrowing'].map(
    (name) => estimateIn(result, name).value,
  );
  expect(rt).toBeCloseTo(rtAt(rate, { mean: 3, sd: 1.5 }));
  expect(doubling).toBeCloseTo(Math.LN2 / rate);
  const { lower, upper } = estimateIn(result, 'doublingDays');
  expect([lower < Math.LN2 / 0.05, Math.LN2 / 0.05 < upper]).toEqual([true, true]);
  expect(chance).toBe(0.99);
  expect(result.rt).toHaveLength(84);
  expect(result.rt.at(-1)).toMatchObject({ date: result.asOf, rt: expect.closeTo(rt, 1) });
  expect(result.rt[20].rt).toBeCloseTo(1, 1);
  const width = (days) => quantileIn(result, 'rt', 'day', days, 0.975) - quantileIn(result, 'rt', 'day', days, 0.025);
  expect(gap(quantileIn(result, 'rt', 'day', 1), rt)).toBeLessThan(0.02);
  expect(width(28)).toBeGreaterThan(1.5 * width(1));
});

it.each([
  [0.05, 'up 42% a week, doubling in 14 days'],
  [-0.02, 'down 13% a week, halving in 35 days'],
  [0.001, 'up 1% a week'],
  [0.2, 'up 4.1-fold a week, doubling in 3 days'],
])('words a rate of %f', (rate, words) => expect(growthInWords(rate)).toBe(words));

withRealData('Germany', () => {
  const germany = async (asOf, settings = {}) => {
    const feed = real('jhu/time_series_covid19_confirmed_global.csv');
    return fit(await resolveRegion({ name: 'Germany', population: 83e6, pathogen: 'covid-19', feed, ...settings }), {
      asOf,
    });
  };

  it("is near its institute's 1.3 to 1.4 on 2020-10-25", async () =>
    expect(gap(estimateIn(await germany('2020-10-25'), 'rt').value, 1.35)).toBeLessThan(0.1));

  it('moves less over Easter 2021 with its holidays known', async () => {
    const swing = async (settings) => {
      const rts = (await germany('2021-04-17', settings)).rt.slice(-15).map(({ rt }) => rt);
      return Math.log(Math.max(...rts) / Math.min(...rts));
    };
    expect(Math.abs(await swing({ country: 'DE' }))).toBeLessThan(0.5 * (await swing({})));
  });
});
