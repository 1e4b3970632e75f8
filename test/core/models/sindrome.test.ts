import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toDay } from '../../../src/base/dates.js';
import { valuesOf } from '../../../src/core/models/fit/stage.js';
import { sensitivityIndices, sindromeR0 } from '../../../src/core/models/sindrome/equations.js';
import { fitAllStages } from '../../../src/core/past/stages.js';
import { simulate } from '../../../src/core/region/simulate.js';
import { noObservations } from '../../../src/core/series/counts.js';
import { gap } from '../../support/files.js';
import { inputFor } from '../../support/runs.js';
import { bare, countsOf, people } from './support.js';

describe('SINDROME', () => {
  const rate = (max) => fc.double({ min: 0.001, max, noNaN: true });
  const rates = fc.record({
    transmission: rate(3),
    isolationRate: rate(0.5),
    releaseRate: rate(0.5),
    leakage: rate(0.05),
    asymptomaticDiagnosis: rate(0.5),
    symptomaticDiagnosis: rate(1),
    diagnosedMortality: rate(0.1),
  });

  it('conserves people over its eight classes, and none is negative', () => {
    fc.assert(
      fc.property(rates, (parameters) => {
        const days = simulate(bare('sindrome', { parameters }), 150);
        expect(Object.keys(days[0].compartments)).toHaveLength(8);
        expect(Math.max(...days.map((day) => gap(people(day), 1e7)))).toBeLessThan(1e-10);
        expect(Math.min(...days.flatMap(({ compartments }) => Object.values(compartments)))).toBeGreaterThanOrEqual(0);
      }),
    );
  });

  it('has sensitivity indices that finite differences confirm', () => {
    fc.assert(
      fc.property(rates, (given) => {
        const parameters = { ...bare('sindrome', { parameters: given }).parameters, population: 1 };
        for (const [name, index] of Object.entries(sensitivityIndices(parameters))) {
          expect(
            (sindromeR0({ ...parameters, [name]: parameters[name] * (1 + 1e-6) }) / sindromeR0(parameters) - 1) / 1e-6,
            name,
          ).toBeCloseTo(index, 4);
        }
      }),
    );
  });

  it('infects the isolated through δ alone', () => {
    const infected = (leakage) =>
      simulate(bare('sindrome', { parameters: { exposed: 0, leakage } }), 50).at(-1).infections_cumulative;
    expect(infected(0)).toBe(0);
    expect(infected(1e-5)).toBeGreaterThan(100);
  });

  it('fits its own curve within the bounds, with a smaller population than the official one', () => {
    const days = simulate(bare('sindrome', { population: 2e5, parameters: { transmission: 0.7 } }), 110);
    const [result] = fitAllStages(
      inputFor(
        bare('sindrome'),
        { ...noObservations(), cases: countsOf(days, 'cases'), deaths: countsOf(days, 'deaths') },
        toDay(days[110].date),
      ),
    );
    const { population, symptomaticShare, diagnosedMortality } = valuesOf([result]);
    expect(result.converged).toBe(true);
    expect(result.residuals.relative).toBeLessThan(0.02);
    expect(population).toBeLessThan(1e7);
    expect(symptomaticShare).toBeGreaterThanOrEqual(0.55 - 1e-9);
    expect(symptomaticShare).toBeLessThanOrEqual(0.6 + 1e-9);
    expect(gap(diagnosedMortality, 0.002)).toBeLessThan(0.5);
  });
});
