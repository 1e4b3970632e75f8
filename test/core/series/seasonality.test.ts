import { randomLcg, randomNormal, randomPoisson } from 'd3-random';
import { expect, it } from 'vitest';
import { range } from '../../../src/base/numbers.js';
import { hasSeasons } from '../../../src/core/series/seasonality.js';
import { seriesOf } from '../../support/runs.js';

/** Counts about a log level, which wanders by a tenth a week and keeps `memory` of that. */
function simulated(seed, years, logOn, { days = 7, memory = 0.8 } = {}) {
  const source = randomLcg(seed / 1000);
  const [normal, poisson] = [randomNormal.source(source)(), randomPoisson.source(source)];
  let wander = 0;
  const counts = range(0, Math.ceil((years * 365.25) / days)).map((i) => {
    if ((i * days) % 7 === 0) wander = memory * wander + 0.1 * normal();
    return { day: 15_000 + i * days, days, value: poisson(8 * days * Math.exp(logOn((i * days) / 365.25) + wander))() };
  });
  return seriesOf(counts);
}

const wave = (year) => 0.6 * Math.sin(2 * Math.PI * year);
const shareOf = (...settings) => range(1, 40).filter((seed) => hasSeasons(simulated(seed, ...settings))).length / 40;

it('finds a yearly wave in weekly and in daily counts, whatever their trend', () => {
  expect(shareOf(3, wave)).toBeGreaterThan(0.9);
  expect(shareOf(4, (year) => wave(year) - 0.4 * year)).toBeGreaterThan(0.9);
  expect(hasSeasons(simulated(1, 3, wave, { days: 1 }))).toBe(true);
});

it.each([
  ['a steady level', () => 0, {}],
  ['a lasting trend', (year) => 0.8 * year, {}],
  ['a random walk', () => 0, { memory: 1 }],
  ['one outbreak', (year) => 3 * Math.exp(-(((year - 1.5) / 0.1) ** 2)), {}],
  ['waves eight months apart', (year) => wave(1.5 * year), {}],
])('seldom takes %s for seasons', (_, logOn, options) => expect(shareOf(3, logOn, options)).toBeLessThanOrEqual(0.1));

it('does not judge under three years', () => expect(shareOf(2.5, wave)).toBe(0));
