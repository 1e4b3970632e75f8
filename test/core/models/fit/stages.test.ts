import { describe, expect, it } from 'vitest';
import { toDay } from '../../../../src/base/dates.js';
import { median, range } from '../../../../src/base/numbers.js';
import { valuesOf } from '../../../../src/core/models/fit/stage.js';
import { fitAllStages } from '../../../../src/core/past/stages.js';
import { parseRegion } from '../../../../src/core/region/schema.js';
import { simulate } from '../../../../src/core/region/simulate.js';
import { noObservations } from '../../../../src/core/series/counts.js';
import { noisyCounts } from '../../../../src/evaluation/simulated.js';
import { draftOf } from '../../../../src/input/regions/resolve.js';
import { jsonOf } from '../../../support/cli.js';
import { gap, real, withRealData } from '../../../support/files.js';
import { inputFor } from '../../../support/runs.js';

const [saoPaulo, spain] = await Promise.all(['sao-paulo', 'spain'].map(draftOf));

/** Fits `settings` to data simulated from `truth`, whose deaths are reported `lead` days before the model's. */
function fitSimulated(settings, truth, { asOf = '2020-05-20', lead = 0, draw = (value) => value } = {}) {
  const days = simulate(
    parseRegion({ ...settings, ...truth, parameters: { ...settings.parameters, ...truth.parameters } }),
    140,
  );
  const series = (value) =>
    days.slice(0, 115).map(({ date }, i) => ({ day: toDay(date), value: draw(value(i)), days: 1 }));
  const observations = {
    ...noObservations(),
    cases: series((i) => days[i].cases),
    deaths: series((i) => (i ? days[i + lead].deaths : days[lead].deaths_cumulative)),
  };
  return fitAllStages(inputFor(parseRegion(settings), observations, toDay(asOf)));
}

// In these the interventions are far enough apart for each window to see only its own.
const spaced = {
  name: 'Spaced',
  population: 4e7,
  pathogen: 'covid-19',
  start: '2020-02-01',
  isolation: { date: '2020-03-05' },
  protection: [{ date: '2020-04-05' }],
};
const spacedStages = { beta: { from: '2020-02-01', to: '2020-03-05' }, k: { from: '2020-03-05', to: '2020-04-05' } };
const truth = {
  parameters: { transmission: 0.65, elderMortality: 0.012 },
  isolation: { date: '2020-03-05', share: 0.62 },
  protection: [{ date: '2020-04-05', factor: 0.35 }],
};

describe('on simulated data', () => {
  it('recovers β, k, ε, α and Δ', () => {
    const values = valuesOf(fitSimulated({ ...spaced, stages: spacedStages }, truth, { lead: 9 }));
    for (const [name, value] of Object.entries({ beta: 0.65, k: 0.62, epsilon: 0.35, alphaElder: 0.012, delta: 9 }))
      expect(gap(values[name], value), name).toBeLessThan(1e-3);
  });

  it('recovers both ω of a lockdown', () => {
    const stages = {
      ...spain.stages,
      beta: { from: '2020-01-31', to: '2020-03-15' },
      omega: [{ from: '2020-03-16', to: '2020-03-24' }, spain.stages.omega[1]],
    };
    const values = valuesOf(
      fitSimulated(
        { ...spain, stages },
        {
          contactReduction: [
            { date: '2020-03-15', factor: 2.2 },
            { date: '2020-03-24', factor: 8 },
          ],
        },
      ),
    );
    expect([values.omega1, values.omega2].map((omega) => omega.toFixed(2))).toEqual(['2.20', '8.00']);
  });

  it('has 95% intervals that cover the truth, though the residuals are correlated', () => {
    const fits = range(1, 100).map((seed) =>
      fitSimulated({ ...spaced, stages: { ...spacedStages, delta: 0 } }, truth, { draw: noisyCounts(seed) }).flatMap(
        ({ estimates, warnings }) => estimates.map((estimate) => ({ ...estimate, warnings })),
      ),
    );
    for (const [name, value] of Object.entries({ beta: 0.65, k: 0.62, epsilon: 0.35, alphaElder: 0.012 })) {
      const own = fits.map((estimates) => estimates.find(({ parameter }) => parameter === name));
      expect(own.filter(({ lower, upper }) => lower <= value && value <= upper).length, name).toBeGreaterThanOrEqual(
        88,
      );
      expect(median(own.map(({ lower, upper }) => upper / lower)), name).toBeLessThan(2.5);
      for (const { warnings } of own.filter(({ lower, upper }) => upper / lower > 3))
        expect(warnings.join()).toContain('barely identifiable');
    }
  });

  it('records the window, convergence and residuals, and says which stages must wait', () => {
    const [beta, ...later] = fitSimulated(saoPaulo, {}, { asOf: '2020-03-20' });
    expect(beta).toMatchObject({
      status: 'provisional',
      converged: true,
      window: { from: '2020-02-26', to: '2020-04-03' },
      residuals: { points: 24 },
    });
    expect(later.map(({ stage, status }) => `${stage} ${status}`)).toEqual([
      'k waiting',
      'epsilon waiting',
      'alpha waiting',
    ]);
    expect(later[0].warnings[0]).toMatch(/Too little data yet.*2020-04-03/);
  });

  it('withholds a value that misses the data, and warns of two that cases cannot separate', () => {
    const [, k] = fitSimulated(
      { ...spaced, stages: spacedStages },
      { ...truth, isolation: undefined, protection: [{ date: '2020-03-05', factor: 1.3 }] },
    );
    expect(k).toMatchObject({
      status: 'failed',
      estimates: [],
      warnings: [expect.stringContaining('misses the data')],
    });
    expect(fitSimulated(saoPaulo, {})[2].warnings.join()).toContain('barely separate epsilon from k');
  });
});

withRealData('on the real files, `fit` reaches the least-squares optima', () => {
  const paulista = ['fit', 'sao-paulo', '--data', real('sao-paulo/sp.csv'), '--as-of', '2020-05-20'];
  const index = ['--isolation', real('isolation/20210516_isolamento.csv')];
  const spanish = ['fit', 'spain', '--data', real('spain/ccaa_covid19_datos_isciii.csv'), '--as-of', '2020-05-20'];

  it.each([
    [
      'São Paulo, with the index',
      [...paulista, ...index, '--delta', '15'],
      { beta: 0.769, k: 0.53, epsilon: 0.537, alphaElder: 0.0071, delta: 15 },
    ],
    ['São Paulo, from cases alone', paulista, { k: 0.459, epsilon: 0.402 }],
    ['São Paulo, Δ free', [...paulista, ...index], { delta: 20 }],
    [
      'Spain',
      [...spanish, '--delta', '15'],
      { beta: 0.672, k: 0.9, epsilon: 0.5, omega1: 1.49, omega2: 15.4, alphaElder: 0.0123 },
    ],
    ['Spain, Δ free', spanish, { delta: 5 }],
  ])('%s', async (_, args, optima) => {
    const { parameters } = await jsonOf(args);
    const values = { ...parameters, omega1: parameters.omega[0], omega2: parameters.omega[1] };
    for (const [name, optimum] of Object.entries(optima)) expect(gap(values[name], optimum), name).toBeLessThan(0.01);
  });
});
