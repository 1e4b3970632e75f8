import fc from 'fast-check';
import { expect, it } from 'vitest';
import { range, sum } from '../../../../src/base/numbers.js';
import { samplePaths } from '../../../../src/core/future/ensemble/paths.js';
import { dated } from '../../../../src/core/future/scenarios/actions.js';
import { shareMet } from '../../../../src/core/future/scenarios/depletion.js';
import { startingPoint } from '../../../../src/core/future/scenarios/scenarios.js';
import { parseRegion } from '../../../../src/core/region/schema.js';
import { simulate } from '../../../../src/core/region/simulate.js';
import { refit } from '../../../../src/core/run/refit.js';
import { noObservations } from '../../../../src/core/series/counts.js';
import { naturalHistoryOf } from '../../../../src/core/settings/pathogens.js';
import { inputFor } from '../../../support/runs.js';

it('leaves a small epidemic as it is, and lets waning refill an empty pool', () => {
  expect(shareMet({ population: 1e6, spent: 0, kept: 1 }, () => 100, 0)(200)).toBeCloseTo(1, 2);
  const late = (kept) => 1e4 * shareMet({ population: 1000, spent: 0, kept }, () => 1e4, 0)(50);
  expect([late(1), late(0.99)]).toEqual([0, expect.closeTo(10)]);
});

it('does not simulate from more infections than a region can hold', () => {
  const region = parseRegion({
    name: 'T',
    population: 5000,
    pathogen: 'covid-19',
    start: '2024-01-01',
    parameters: { seed: 1000 },
  });
  expect(() => simulate(region, 10)).toThrow('in a population of 5,000');
});

/** The most people at one time who are immune, or dead, on a course of counts that are `step` days apart. */
function mostSpent(counts, kept, step = 1) {
  let spent = 0;
  return Math.max(...counts.map((count) => (spent = spent * kept ** step + count)));
}

it('has no path, under any plan, that counts more people than there are', () => {
  const outbreaks = fc.record({
    pathogen: fc.constantFrom('measles', 'ebola', 'pandemic-influenza', 'covid-19', 'dengue'),
    population: fc.integer({ min: 3000, max: 50_000 }),
    attacked: fc.constantFrom(0.005, 0.03, 0.1),
    growth: fc.constantFrom(0.01, 0.05, 0.1),
    factor: fc.constantFrom(0.9, 1, 2, 5),
  });
  let highest = 0;
  const holds = ({ pathogen, population, attacked, growth, factor }) => {
    const { immunityDays, caseFatality = 0.01 } = naturalHistoryOf({ pathogen });
    const past = range(-55, 0).map((day) => attacked * population * growth * Math.exp(growth * day));
    const countsOf = (share) =>
      past.map((value, i) => ({ day: 20_000 + i, value: Math.round(share * value), days: 1 }));
    const observations = { ...noObservations(), cases: countsOf(1), deaths: countsOf(caseFatality) };
    const asOf = 20_055;
    const run = refit(inputFor(parseRegion({ name: 'T', population, pathogen }), observations, asOf));
    const point = startingPoint(run.context, run.tracking, undefined);
    fc.pre(point !== undefined);
    const [days, kept] = [range(asOf + 1, asOf + 365), 1 - 1 / immunityDays];
    const soFar = (flow) => observations[flow].map(({ value }) => value);
    const shares = [...point.futures(dated([{ action: 'protect', inDays: 7, factor }], asOf), asOf + 365)].flatMap(
      ({ cases, deaths }) => [
        mostSpent([...soFar('cases'), ...days.map(cases)], kept) / population,
        (sum(soFar('deaths')) + sum(days.map(deaths))) / population,
      ],
    );
    const margins = run.outlook.margins.cases;
    const ends = margins.weeks.map((_, week) => margins.first + 7 * week).filter((end) => end > margins.now);
    for (const path of samplePaths(margins))
      shares.push(mostSpent([margins.spent, ...ends.map(path)], kept, 7) / population);
    highest = Math.max(highest, ...shares);
    expect(Math.max(...shares)).toBeLessThanOrEqual(1 + 1e-9);
  };
  fc.assert(fc.property(outbreaks, holds), { seed: 1, numRuns: 25 });
  expect(highest).toBeGreaterThan(0.9);
});
