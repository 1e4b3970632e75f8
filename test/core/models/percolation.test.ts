import { describe, expect, it } from 'vitest';
import { toDay } from '../../../src/base/dates.js';
import { packagePath } from '../../../src/base/package.js';
import { valuesOf } from '../../../src/core/models/fit/stage.js';
import { contactsRemoved, percolationEffect, refusal } from '../../../src/core/models/percolation/mixing.js';
import { INTERVENTIONS, noInterventions } from '../../../src/core/models/percolation/parameters.js';
import { percolationParameters } from '../../../src/core/models/percolation/variants.js';
import { fitAllStages } from '../../../src/core/past/stages.js';
import { parseRegion } from '../../../src/core/region/schema.js';
import { simulate } from '../../../src/core/region/simulate.js';
import { noObservations } from '../../../src/core/series/counts.js';
import { readSettings } from '../../../src/input/regions/files.js';
import { anchored, resolveRegion } from '../../../src/input/regions/resolve.js';
import { gap, real, withRealData } from '../../support/files.js';
import { inputFor } from '../../support/runs.js';
import { people } from './support.js';

const city = await resolveRegion(packagePath('examples/percolation/region.yaml'));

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
      fitAllStages(
        inputFor(city, { ...noObservations(), cases: series('cases'), deaths: series('deaths') }, toDay('2024-07-28')),
      ),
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
