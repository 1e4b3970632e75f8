import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toDay } from '../../../src/base/dates.js';
import { packagePath } from '../../../src/base/package.js';
import { valuesOf } from '../../../src/core/fit/stage.js';
import { TrackedModel } from '../../../src/core/forecast/course.js';
import { modelOf } from '../../../src/core/models/choose.js';
import { contactsRemoved, percolationEffect, refusal } from '../../../src/core/models/percolation/mixing.js';
import { INTERVENTIONS, noInterventions } from '../../../src/core/models/percolation/parameters.js';
import { percolationParameters } from '../../../src/core/models/percolation/variants.js';
import { sensitivityIndices, sindromeR0 } from '../../../src/core/models/sindrome/equations.js';
import { isolationThresholds } from '../../../src/core/models/two-ages/isolation-release-equations.js';
import { parseRegion } from '../../../src/core/region/schema.js';
import { simulate } from '../../../src/core/steps/simulate.js';
import { fitAllStages } from '../../../src/core/steps/stage-step.js';
import { readSettings } from '../../../src/input/regions/files.js';
import { anchored, resolveRegion } from '../../../src/input/regions/resolve.js';
import { gap, real, withRealData } from '../../support/files.js';

const bare = (model, more = {}) => parseRegion({ name: 'Test', population: 1e7, start: '2020-03-01', model, ...more });
const city = await resolveRegion(packagePath('examples/percolation/region.yaml'));
const people = ({ compartments }) => Object.values(compartments).reduce((a, b) => a + b);
const countsOf = (days, series) => days.map((day) => ({ day: toDay(day.date), value: day[series], days: 1 }));

it.each([bare('young-elder'), bare('isolation-release'), bare('sindrome'), city])(
  '$model: cases shrink just below R_ef = 1, and grow just above it',
  (region) => {
    const tracked = new TrackedModel(modelOf(region).core({}));
    const growth = (r) => {
      const { cases } = tracked.run({ day: 0, susceptibleShare: 1, exposed: 0.01 }, 260, () => {
        tracked.model.transmissionScale = r / tracked.r0;
      });
      return Math.log(cases[260] / cases[160]) / 100;
    };
    expect(growth(0.98)).toBeLessThan(0);
    expect(growth(1.02)).toBeGreaterThan(0);
    expect(gap(tracked.rAtGrowth(growth(1.3)), 1.3)).toBeLessThan(0.01);
  },
);

describe('isolation and release', () => {
  it('has R_r = 1 at the critical isolation rate, when both ages are alike', () => {
    const region = bare('isolation-release');
    const model = modelOf(region).build({}, 0);
    const r0 = model.reducedReproduction([0, 0], [0, 0]);
    const { rate, share, susceptibles } = isolationThresholds(r0, 1e7, 0.02, 1 / (74 * 365));
    expect(model.reducedReproduction([rate, rate], [0.02, 0.02])).toBeCloseTo(1, 1);
    expect([share, susceptibles]).toEqual([1 - 1 / r0, 1e7 / r0]);
  });

  it('takes α from a target fatality, which the model then gives', () => {
    const region = bare('isolation-release', { stages: { targetFatality: 0.1 } });
    const { alphaElder } = valuesOf(
      fitAllStages({ region, asOf: toDay('2020-03-02'), observations: { cases: [], deaths: [], isolation: [] } }),
    );
    const { compartments } = simulate(
      bare('isolation-release', { parameters: { elderMortality: alphaElder } }),
      400,
    ).at(-1);
    expect(compartments.deaths_elder / compartments.cases_elder).toBeCloseTo(0.1, 3);
  });
});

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
    const [result] = fitAllStages({
      region: bare('sindrome'),
      asOf: toDay(days[110].date),
      observations: { cases: countsOf(days, 'cases'), deaths: countsOf(days, 'deaths'), isolation: [] },
    });
    const { population, symptomaticShare, diagnosedMortality } = valuesOf([result]);
    expect(result.converged).toBe(true);
    expect(result.residuals.relative).toBeLessThan(0.02);
    expect(population).toBeLessThan(1e7);
    expect(symptomaticShare).toBeGreaterThanOrEqual(0.55 - 1e-9);
    expect(symptomaticShare).toBeLessThanOrEqual(0.6 + 1e-9);
    expect(gap(diagnosedMortality, 0.002)).toBeLessThan(0.5);
  });
});

describe('percolation', () => {
  it('conserves people, and keeps every class non-negative, with the hospitals overrun', () => {
    const days = simulate({ ...city, interventions: [] }, 200);
    expect(Math.max(...days.map(({ compartments }) => compartments.icu_refused))).toBeGreaterThan(100);
    expect(Math.max(...days.map((day) => gap(people(day) + day.deaths_cumulative, city.population)))).toBeLessThan(
      1e-10,
    );
    expect(Math.min(...days.flatMap(({ compartments }) => Object.values(compartments)))).toBeGreaterThanOrEqual(0);
  });

  it.each(INTERVENTIONS)('has fewer cases with %s', (kind) => {
    const cases = (interventions) =>
      simulate({ ...city, parameters: { ...city.parameters, imports: 1 }, interventions }, 40).at(-1).cases_cumulative;
    expect(cases([{ kind, from: city.start, coverage: 0.8 }])).toBeLessThan(0.97 * cases([]));
  });

  it('turns patients away from 65% occupancy', () => {
    expect([0.5, 0.65, 0.825, 1, 2].map((occupancy) => Number(refusal(occupancy, 0.65).toFixed(6)))).toEqual([
      0, 0, 0.25, 1, 1,
    ]);
  });

  it('recovers the simulated city from neutral starts, with percolation first by AIC', () => {
    const days = simulate(city, 195);
    const series = (name) => days.map((day) => ({ day: toDay(day.date), value: day[name], days: 1 }));
    const values = valuesOf(
      fitAllStages({
        region: city,
        asOf: toDay('2024-07-28'),
        observations: { cases: series('cases'), deaths: series('deaths'), isolation: [] },
      }),
    );
    expect(gap(values.infectionChance, 0.04)).toBeLessThan(0.03);
    expect(gap(values.threshold, 0.5)).toBeLessThan(0.05);
    expect(gap(values.steepness, 6)).toBeLessThan(0.15);
    expect(Math.abs(values.startShift)).toBeLessThanOrEqual(2);
    expect(values.percolationDeltaAic).toBe(0);
  });
});

withRealData("percolation, on the authors' tables", () => {
  it('has their W and f_perc in each period', async () => {
    const region = parseRegion(
      await anchored(
        await readSettings(packagePath('examples/papers/sao-paulo-city-percolation.yaml')),
        real('percolation'),
      ),
    );
    const parameters = percolationParameters(region, 'percolation', {}, 0);
    const on = (date) => parameters.schedule.findLast(({ day }) => day <= toDay(date))?.value ?? noInterventions();
    const pairs = ['2020-02-01', '2020-04-15', '2020-06-15', '2020-07-15'].map((date) =>
      [contactsRemoved, percolationEffect].map((measure) => measure(parameters, on(date)).toFixed(3)),
    );
    expect(pairs).toEqual([
      ['0.000', '0.007'],
      ['0.680', '0.830'],
      ['0.594', '0.678'],
      ['0.494', '0.446'],
    ]);
    expect(parameters.births).toBeCloseTo(206.8, 1);
  });
});
