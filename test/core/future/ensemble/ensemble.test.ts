import { expect, it } from 'vitest';
import { sum } from '../../../../src/base/numbers.js';
import { combine, combined } from '../../../../src/core/future/ensemble/ensemble.js';
import { askMembers } from '../../../../src/core/future/ensemble/members.js';
import { memberForecasts } from '../../../../src/core/future/outputs/members.js';
import { parseRegion } from '../../../../src/core/region/schema.js';
import { refit } from '../../../../src/core/run/refit.js';
import { logged, unlogged } from '../../../../src/core/statistics/log-scale.js';
import { MEDIAN, sdOfQuantiles, Z_VALUES } from '../../../../src/core/statistics/quantiles.js';
import { readStart } from '../../../../src/runtime/local-start.js';
import { wave, write } from '../../../support/files.js';
import { inputFor } from '../../../support/runs.js';
import { hubFile, seasons } from '../../../support/weekly.js';

const normal = (median, sd) => () => Z_VALUES.map((z) => unlogged(logged(median) + z * sd));
const member = (name, predict, method = 'statistical') => ({ name, method, predict });
const runOf = (observations, settings = {}) =>
  refit(
    inputFor(
      parseRegion({ name: 'T', population: 5e6, pathogen: 'covid-19', ...settings }),
      observations,
      observations.cases.at(-1).day,
    ),
  );
const { context } = runOf(wave());
const task = { context, flow: 'cases', trackedFit: { skipped: 'it was not asked' } };
const ensembleOf = (...asked) => combined(askMembers(...asked));
const weightsOf = ({ members }) =>
  Object.fromEntries(members.map(({ forecaster, weight }) => [forecaster.name, weight]));

it('averages quantiles on the log scale, by weight', () => {
  const quantiles = combine([
    { weight: 0.75, prediction: normal(997, 0.2) },
    { weight: 0.25, prediction: normal(1497, 0.4) },
  ])(0, 6).map(logged);
  expect(quantiles[MEDIAN]).toBeCloseTo(Math.log(1000) + 0.25 * Math.log(1.5), 9);
  expect(sdOfQuantiles(quantiles)).toBeCloseTo(0.25, 9);
});

it('is not carried off by a member that has run away', () => {
  const median = (other) =>
    combine([
      { weight: 0.9, prediction: normal(1000, 0.2) },
      { weight: 0.1, prediction: normal(other, 0.2) },
    ])(0, 6)[MEDIAN];
  expect(median(1e9)).toBeCloseTo(median(1e4), 6);
  expect(median(1e9)).toBeLessThan(1060);
});

it.each([
  ['says that it cannot', () => ({ skipped: 'it has no data' }), 'it has no data'],
  ['throws', () => JSON.parse('{'), 'it broke'],
  ['gives NaN', () => normal(NaN, 1), 'not finite'],
])('carries on without a member that %s', (_, predict, cause) => {
  const ensemble = ensembleOf({ ...task, flow: 'deaths' }, [
    [member('broken', predict, 'model'), 0.6],
    [member('low', () => normal(100, 0.3)), 0.3],
    [member('high', () => normal(120, 0.3)), 0.1],
  ]);
  expect(weightsOf(ensemble)).toEqual({ broken: 0, low: expect.closeTo(0.75), high: expect.closeTo(0.25) });
  expect(ensemble.members[0].prediction().skipped).toContain(cause);
  expect([ensemble.method, Math.round(ensemble.predictive(0, 6)[MEDIAN])]).toEqual(['statistical', 105]);
});

it('falls back to the flat line where no member of any weight can forecast', () => {
  const ensemble = ensembleOf(task, [[member('idle', () => ({ skipped: 'it has no data' })), 1]]);
  expect([ensemble.method, weightsOf(ensemble)]).toEqual(['baseline', { idle: 0, flatline: 1 }]);
});

it("gives the model's weight to the network where the model cannot forecast", () => {
  const ensemble = ensembleOf(task);
  expect([ensemble.method, weightsOf(ensemble)]).toEqual([
    'statistical',
    { pretrained: 1, compartment: 0, staged: 0, flatline: 0 },
  ]);
});

it('gives every member of every flow, and publishes their weighted mean and nothing else', () => {
  const { ensemble, forecast } = runOf(wave());
  const members = memberForecasts(ensemble);
  expect(members.map(({ target, member }) => `${target} ${member}`)).toEqual(
    ['cases', 'deaths'].flatMap((flow) =>
      ['pretrained', 'compartment', 'staged', 'flatline'].map((one) => `${flow} ${one}`),
    ),
  );
  for (const level of [0, MEDIAN, 22]) {
    const logs = members.slice(0, 4).map(({ weight, forecast: own }) => weight * logged(own.quantiles[3][level]));
    expect(Math.abs(unlogged(sum(logs)) - forecast.forecasts[1].quantiles[3][level])).toBeLessThan(1.5);
  }
  expect(new Set(members.slice(0, 4).map((one) => one.forecast.quantiles[3][MEDIAN])).size).toBe(4);
});

it('calls a forecast statistical where only its own flow could not be fitted', () => {
  const { forecast } = runOf({ ...wave(), deaths: wave().deaths.slice(0, -30) });
  const methodOf = (flow) => forecast.forecasts.find(({ target }) => target === flow).method;
  expect([forecast.method, methodOf('cases'), methodOf('deaths')]).toEqual(['model', 'model', 'statistical']);
});

it('calls a weekly forecast without the compartment model statistical, and still gives its Rt', async () => {
  const region = parseRegion({
    name: 'T',
    pathogen: 'influenza',
    population: 12e6,
    place: '01',
    feed: write('statistical.csv', hubFile(seasons())),
  });
  const { input } = await readStart(region, '2023-12-13');
  const whole = refit(input);
  const tracking = { ...whole.tracking, windowFit: null, causes: { admissions: 'it was not asked' } };
  const { forecast, ensemble } = refit(input, { tracking });
  expect([whole.forecast.method, forecast.method]).toEqual(['model', 'statistical']);
  expect(forecast.fitted.rt).toEqual(whole.forecast.fitted.rt);
  expect(memberForecasts(ensemble).slice(0, 4)).toMatchObject([
    { member: 'pretrained', weight: 0.4 },
    { member: 'compartment', weight: 0, forecast: { skipped: 'it was not asked' } },
    { member: 'panel-regression', weight: 0 },
    { member: 'boosted-trees', weight: 0.6 },
  ]);
});
