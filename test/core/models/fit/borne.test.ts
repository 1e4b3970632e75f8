import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { packagePath } from '../../../../src/base/package.js';
import { borne, onBound } from '../../../../src/core/models/fit/borne.js';
import { exactly, reportOf, stageResult, valuesOf } from '../../../../src/core/models/fit/stage.js';
import { describeResiduals } from '../../../../src/core/models/fit/uncertainty.js';
import { realText, withRealData } from '../../../support/files.js';
import { estimateIn, fitFeed } from '../../../support/reports.js';

const fitted = (more) => stageResult('s', 'fitted', null, { estimates: [exactly('a', 1), exactly('b', 2)], ...more });
const namesIn = ({ stages }) => new Set(stages.flatMap(({ estimates }) => estimates.map(({ parameter }) => parameter)));

it.each([
  [{ converged: false, iterations: 60 }, 'did not converge in 60 iterations'],
  [{ residuals: describeResiduals([800, -800], [1000, 1000]) }, 'misses the data by 80%'],
  [{ estimates: [exactly('beta', 9), exactly('r0', 90)] }, 'R0 above 25'],
])('withholds all of a fit with %j', (more, cause) =>
  expect(borne(fitted(more))).toMatchObject({
    status: 'failed',
    estimates: [],
    warnings: [expect.stringContaining(cause)],
  }),
);

it('allows for the chance in small counts', () =>
  expect(borne(fitted({ residuals: describeResiduals([4, -4], [5, 5]) })).status).toBe('fitted'));

it('withholds one value on a bound from its readers, but not from the model', () => {
  const result = borne(fitted({}), [onBound('b')]);
  expect([valuesOf([reportOf(result)]), valuesOf([result])]).toEqual([{ a: 1 }, { a: 1, b: 2 }]);
  expect(result.warnings).toEqual([expect.stringMatching(/^b is withheld: .*bound/)]);
});

it.each([
  [3e6, true],
  [3e5, false],
  [3e4, false],
])('gives five winters of a county of 3 million an R0 at a population of %d: %s', async (population, hasR0) => {
  const feed = readFileSync(packagePath('examples/tutorial/simulated-admissions.csv'), 'utf8');
  const result = await fitFeed(feed, { pathogen: 'influenza', population });
  expect(['r0', 'beta', 'phaseEpsilon'].map((name) => namesIn(result).has(name))).toEqual([hasR0, hasR0, hasR0]);
  expect(/r0 are withheld: .*"population"/.test(result.stages[0].warnings.join())).toBe(!hasR0);
  const ofSeasons = result.stages.flatMap(({ estimates }) => estimates.filter((one) => one.parameter === 'seasonR0'));
  expect(Math.max(...ofSeasons.map(({ value }) => value))).toBeLessThan(4);
  expect(estimateIn(result, 'rt').value).toBeGreaterThan(0.5);
});

withRealData('Sierra Leone at a three-hundredth of its population', () => {
  it('has no value for a stage that misses its data, or for those that rest on it', async () => {
    const feed = realText('outbreaks/ebola-sierra-leone.csv').replace('cases', 'new_cases');
    const { stages } = await fitFeed(feed, { pathogen: 'ebola', population: 21_276 }, '2015-03-01');
    expect(stages.slice(1, 3)).toMatchObject([
      { stage: 'k', status: 'failed', estimates: [], warnings: [expect.stringContaining('misses the data')] },
      { stage: 'epsilon', status: 'failed', estimates: [] },
    ]);
  });
});
