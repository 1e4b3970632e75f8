import { expect, it } from 'vitest';
import { TrendFilter } from '../../../src/core/statistics/kalman.js';

it('gives the least-squares line and its variances, with no process noise and a vague prior', () => {
  const trend = new TrendFilter(0, 1e7, 1e7);
  for (const value of [1, 3, 2, 5, 4]) {
    trend.predict(1, 1, 0, 0);
    trend.update(value - trend.level, trend.levelVariance + 1);
  }
  expect(trend.slope).toBeCloseTo(0.8, 5);
  expect(trend.level).toBeCloseTo(4.6, 5);
  expect(trend.slopeVariance).toBeCloseTo(1 / 10, 5);
  expect(trend.levelVariance).toBeCloseTo(1 / 5 + 4 / 10, 5);
});

it('damps the slope, and learns it from the level through their joint noise', () => {
  const trend = new TrendFilter(0, 0, 0);
  trend.predict(1, 0.5, 1, 1, 0.5);
  trend.update(4, trend.levelVariance + 1, 2);
  expect([trend.level, trend.slope]).toEqual([2, 0.5]);
  trend.predict(2, 0.5, 0, 0);
  expect([trend.level, trend.slope]).toEqual([3, 0.25]);
});
