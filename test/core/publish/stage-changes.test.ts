import { expect, it } from 'vitest';
import { toDay } from '../../../src/base/dates.js';
import { range } from '../../../src/base/numbers.js';
import { exactly, stageResult } from '../../../src/core/models/fit/stage.js';
import { changesOfStages } from '../../../src/core/publish/stage-changes.js';
import { noObservations } from '../../../src/core/series/counts.js';

const FIRST = toDay('2024-03-01');
const counts = (changed = {}) => range(0, 59).map((i) => ({ day: FIRST + i, value: changed[i] ?? 10, days: 1 }));
const observed = (cases = {}, deaths = {}) => ({ ...noObservations(), cases: counts(cases), deaths: counts(deaths) });
const stage = (name, values, status = 'fitted', from = FIRST) =>
  stageResult(
    name,
    status,
    { from, to: from + 20 },
    {
      estimates: Object.entries(values).map(([parameter, value]) => exactly(parameter, value)),
      restsOn: { cases: '2024-04-10' },
    },
  );
const run = (stages, sources = {}) => ({
  stages,
  sources: async () => ({
    asOf: '2024-04-29',
    version: '1.0.0',
    settings: { name: 'Town', population: 1e6 },
    series: 'cases',
    observations: observed(),
    incomplete: [],
    ...sources,
  }),
});
const told = async (before, now) => (await changesOfStages(before, now)).map(({ text }) => text);
const settled = run([stage('k', { k: 0.5 })]);

it('tells of a stage when it settles, and not of what moves before that or too little to show', async () => {
  const open = (k) => run([stage('k', { k }, 'provisional')]);
  expect(await told(open(0.3), open(0.4))).toEqual([]);
  expect(await told(open(0.4), settled)).toEqual(['The stage k is settled, with k 0.5.']);
  expect(await told(settled, run([stage('k', { k: 0.5001 })]))).toEqual([]);
});

it.each([
  [
    { observations: observed({ 3: 40, 9: 0 }) },
    'the feed revised the cases of 2 dates from 2024-03-04 to 2024-03-10, from 20 to 40',
  ],
  [{ settings: { name: 'City', population: 2e6 } }, `the region's "population" changed`],
  [
    { version: '1.1.0', observations: observed({ 40: 11 }) },
    'the feed revised the cases of 2024-04-10, from 10 to 11; epirefit went from version 1.0.0 to 1.1.0',
  ],
  [{ series: 'admissions' }, 'the model is now fitted to admissions, not cases'],
  [{ incomplete: ['cases'] }, 'the correction of incomplete cases has changed'],
])('gives both values and the cause: %#', async (sources, cause) =>
  expect(await told(settled, run([stage('k', { k: 0.61 })], sources))).toEqual([
    `The settled stage k has changed: k from 0.5 to 0.61. This is because ${cause}.`,
  ]),
);

it('does not blame counts that the stage does not rest on', async () => {
  const now = run([stage('k', {}, 'not_applicable')], { observations: observed({ 41: 99 }, { 3: 99 }) });
  expect(await told(settled, now)).toEqual([
    expect.stringMatching(
      /^The stage k was settled and is now not applicable, .* k from 0.5 to no value. The cause is not known/,
    ),
  ]);
});

it('tells once of a season that settles, and of the next one taking over β', async () => {
  const [first, next] = [{ seasonR: 1.2 }, { seasonR: 1.4 }];
  const during = (status) => run([stage('beta', first, status), stage('season1', first, status)]);
  expect(await told(during('provisional'), during('fitted'))).toHaveLength(1);
  const [beta, season] = ['beta', 'season2'].map((name) => stage(name, next, 'provisional', FIRST + 300));
  expect(await told(during('fitted'), run([beta, stage('season1', first), season]))).toEqual([
    expect.stringMatching(/^The stage beta was settled and is now provisional.*a new season has begun/),
  ]);
});
