import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { toDate, toDay } from '../../../../src/base/dates.js';
import { sum } from '../../../../src/base/numbers.js';
import { packagePath } from '../../../../src/base/package.js';
import { RunContext } from '../../../../src/core/data/context.js';
import { actOn, dated, dosesUnder } from '../../../../src/core/future/scenarios/actions.js';
import { fromPublished } from '../../../../src/core/future/scenarios/futures.js';
import { comparePlans } from '../../../../src/core/future/scenarios/outcomes.js';
import { startingPoint } from '../../../../src/core/future/scenarios/scenarios.js';
import { runModel } from '../../../../src/core/models/dynamics/run.js';
import { parseRegion } from '../../../../src/core/region/schema.js';
import { refit } from '../../../../src/core/run/refit.js';
import { noObservations } from '../../../../src/core/series/counts.js';
import { plans } from '../../../../src/core/settings/plan-schema.js';
import { resolveRegion } from '../../../../src/input/regions/resolve.js';
import { cli, csvOf } from '../../../support/cli.js';
import { gap, scratch, wave, write } from '../../../support/files.js';
import { inputFor } from '../../../support/runs.js';

const PEOPLE = 1e7;
const START = '2021-01-01';
const campaign = (more) => ({ action: 'vaccinate', inDays: 0, efficacy: 0.8, delayDays: 0, ...more });
const plan = (...actions) => plans.parse([{ name: 'plan', actions }]);
const actionsOf = (...actions) => dated(plan(...actions)[0].actions, 0);
const regionOf = (settings = {}) =>
  parseRegion({ name: 'Test', population: PEOPLE, pathogen: 'covid-19', start: START, ...settings });
const published = (region) => fromPublished(new RunContext(inputFor(region, noObservations(), toDay(region.start))));
const CLOSED = {
  'young-elder': { lifeYears: 1e9, ageing: 0, elderSusceptibility: 1, elderMortality: 0, transmission: 0.25 },
  sindrome: { isolationRate: 0, releaseRate: 0, leakage: 0, transmission: 0.4 },
};
const closed = (model) => regionOf({ model, parameters: CLOSED[model] });

/** The states of a model under some actions, from day 0. */
function statesOf(model, actions, lastDay, waning?) {
  const act = actOn(model, actionsOf(...actions), 0, lastDay, waning);
  const states = [];
  runModel(model, lastDay, (day, state) => {
    act(day, state);
    states.push(state.slice());
  });
  return states;
}

describe.each(['young-elder', 'sindrome'])('the final size in %s', (name) => {
  const region = closed(name);
  const point = published(region);
  const r0 = point.model.rEffective(point.model.initialState());
  /** The root of z = (1 − εv)(1 − exp(−R0 z)). */
  const textbook = (immune) => {
    let z = 1;
    for (let i = 0; i < 1000; i++) z = (1 - immune) * (1 - Math.exp(-r0 * z));
    return z;
  };
  const share = (coverage, efficacy) => {
    const [usual, planned] = comparePlans(
      point,
      region.beds,
      plan(campaign({ sharePerDay: 1, coverage, efficacy })),
      1500,
    );
    return planned.measures.total_cases[1] / usual.measures.total_cases[1];
  };

  it.each([
    [0.3, 1],
    [0.5, 0.8],
    [1, 0.4],
  ])("is the textbook's at a coverage of %d and an efficacy of %d", (coverage, efficacy) => {
    const { model } = published(region);
    const last = statesOf(model, [campaign({ sharePerDay: 1, coverage, efficacy })], 1500).at(-1);
    const z = textbook(coverage * efficacy);
    expect(z).toBeGreaterThan(0.2);
    expect(gap(model.infections(last) / PEOPLE, z)).toBeLessThan(0.005);
    expect(gap(share(coverage, efficacy), z / textbook(0))).toBeLessThan(0.005);
  });

  it('is next to nothing past the threshold of herd immunity, and only there', () => {
    const threshold = 1 - 1 / r0;
    expect(share((threshold + 0.03) / 0.9, 0.9)).toBeLessThan(0.0005);
    expect(share((threshold - 0.05) / 0.9, 0.9)).toBeGreaterThan(0.05);
  });
});

it('agrees, amid an epidemic, with a count of the susceptible by the day of their dose', () => {
  const { model } = published(closed('sindrome'));
  const [first, pace, delayDays, efficacy] = [90, 0.02, 10, 0.7];
  const act = actOn(model, actionsOf(campaign({ inDays: first, sharePerDay: pace, delayDays, efficacy })), 0, 150);
  const cohorts = Array(1 / pace).fill(pace * model.initialState()[0]);
  runModel(model, 150, (day, state) => {
    const escaped = state[0] / sum(cohorts);
    for (const i of cohorts.keys()) cohorts[i] *= escaped * (day === first + i + delayDays ? 1 - efficacy : 1);
    act(day, state);
    expect(gap(state[0], sum(cohorts))).toBeLessThan(1e-9);
    if (day === 150) expect(model.infections(state)).toBeGreaterThan(0.02 * PEOPLE);
  });
});

it('gives no second dose to those whose protection has waned', () => {
  const { tracked } = new RunContext(
    inputFor(
      regionOf({ pathogen: { generationDays: 5, immunityDays: 60, seasonal: true } }),
      noObservations(),
      toDay(START),
    ),
  );
  const act = actOn(tracked.model, actionsOf(campaign({ sharePerDay: 0.01 })), 0, 200, 1 / 60);
  const { susceptibleShare } = tracked.run({ day: 0, susceptibleShare: 1, exposed: 0 }, 200, act);
  for (const day of [50, 100, 200]) {
    const left = Array.from({ length: Math.min(day, 100) }, (_, dose) => 0.008 * (1 - 1 / 60) ** (day - dose));
    expect(gap(1 - susceptibleShare[day], sum(left))).toBeLessThan(0.005);
  }
});

it.each(['sao-paulo', 'spain', packagePath('examples/percolation/region.yaml')])(
  'reaches the isolated, and neither makes nor loses people, in %s',
  async (name) => {
    const { model } = published({ start: '2020-02-15', ...(await resolveRegion(name)) });
    const state = model.initialState();
    model.shift(state, [0.5, 0.5], true);
    const count = (kinds) =>
      sum(Object.entries(model.compartments(state)).map(([key, people]) => (kinds.test(key) ? people : 0)));
    const [everyone, susceptible] = [count(/./), count(/^(susceptible|isolated)/)];
    actOn(model, actionsOf(campaign({ sharePerDay: 0.5 })), 0, 0)(0, state);
    expect(count(/./)).toBeCloseTo(everyone, 4);
    expect(count(/^(susceptible|isolated)/) / susceptible).toBeCloseTo(0.6, 9);
  },
);

describe('doses', () => {
  const { model } = published(regionOf({ elderShare: 0.2 }));
  it.each([
    ['run out of people', [{ dosesPerDay: 300_000 }], [8e6, 2e6]],
    ['stop at a coverage', [{ sharePerDay: 0.03, coverage: 0.5, age: 'elder' }], [0, 1e6]],
    ['stop with the stock', [{ dosesPerDay: 3000, stock: 10_000 }], [8000, 2000]],
    ['are ended', [{ dosesPerDay: 1000 }, { inDays: 10, dosesPerDay: 0, efficacy: undefined }], [8000, 2000]],
    ['are ended for one age', [{ sharePerDay: 0.001 }, { inDays: 10, age: 'elder', sharePerDay: 0 }], [8e5, 2e4]],
    [
      'go to those who wait',
      [
        { sharePerDay: 1, age: 'elder' },
        { inDays: 90, dosesPerDay: 1000 },
      ],
      [1e4, 2e6],
    ],
  ])('%s', (_, campaigns, expected) => {
    const doses = dosesUnder(model, actionsOf(...campaigns.map(campaign)), 99);
    const given = [0, 1].map((age) => sum(doses.map((one) => (one.age === age ? one.count : 0))));
    expect(given.map(Math.round)).toEqual(expected);
  });
});

describe('from a fit', () => {
  const observations = wave();
  const pointOf = (settings) => {
    const region = parseRegion({ name: 'Test', population: 2e7, pathogen: 'covid-19', ...settings });
    const { context, tracking } = refit(inputFor(region, observations, observations.cases.at(-1).day));
    return startingPoint(context, tracking, { now: 0, baseline: 0 });
  };
  const point = pointOf({});
  const { beds } = regionOf();
  const outcome = (more, from = point) =>
    comparePlans(from, beds, plan(campaign({ inDays: 10, sharePerDay: 0.01, delayDays: 14, ...more })), 90)[1];
  const usual = outcome({}).measures;

  it.each([{ inDays: 0 }, { sharePerDay: 0.02 }, { efficacy: 0.95 }, { delayDays: 7 }])(
    'averts more with %j',
    (better) => {
      const { measures } = outcome(better);
      for (const measure of ['cases_averted', 'deaths_averted']) {
        expect(usual[measure][0]).toBeGreaterThan(0);
        expect(measures[measure][1]).toBeGreaterThan(usual[measure][1]);
      }
    },
  );

  it('averts more deaths with the same doses for the elderly', () => {
    const [young, elder] = ['young', 'elder'].map((age) =>
      outcome({ age, sharePerDay: undefined, dosesPerDay: 30_000 }),
    );
    expect(elder.measures.deaths_averted[1]).toBeGreaterThan(young.measures.deaths_averted[1]);
    expect(elder.warnings).toEqual([]);
  });

  it('changes nothing without efficacy', () => {
    const { curves, measures } = outcome({ efficacy: 0 });
    expect(curves).toEqual(comparePlans(point, beds, [], 90)[0].curves);
    expect(measures.total_doses[1]).toBe(81 * 200_000);
  });

  it('goes on with what is left of a campaign that has begun', () => {
    const begun = outcome({
      inDays: undefined,
      date: toDate(point.asOf - 50),
      coverage: 0.75,
      efficacy: 1,
      delayDays: 0,
    });
    const rest = outcome({ inDays: 0, sharePerDay: 0.02, coverage: 0.5, efficacy: 1, delayDays: 0 });
    expect(begun.measures.total_doses[1]).toBe(0.25 * 2e7);
    expect(begun.measures.cases_averted).toEqual(rest.measures.cases_averted);
    expect(begun.warnings).toEqual([expect.stringContaining('only the rest counts')]);
  });

  it.each([
    [{ stock: 0 }, 'gives no doses'],
    [{ delayDays: 100 }, 'protects nobody before the last day'],
  ])('warns of %j', (more, warning) => expect(outcome(more).warnings).toEqual([expect.stringContaining(warning)]));

  it("says that another pathogen has COVID-19's ages", () =>
    expect(outcome({ age: 'elder' }, pointOf({ pathogen: 'measles' })).warnings).toEqual([
      expect.stringContaining('COVID-19'),
    ]));
});

it.each([
  ['efficacy: 0.9', 'either "dosesPerDay" or "sharePerDay"'],
  ['efficacy: 0.9, dosesPerDay: 10, sharePerDay: 0.1', 'either "dosesPerDay" or "sharePerDay"'],
  ['dosesPerDay: 10', '"efficacy", such as 0.9'],
  ['dosesPerDay: 10, efficacy: 90', 'a share from 0 to 1'],
  ['dosesPerDay: 0.01, efficacy: 0.9', 'a whole number of doses'],
  ['dosesPerDay: 10.000, efficacy: 0.9', 'would be read as 10'],
  ['dosesPerDay: 10, efficacy: 0.9, date: 2020-05-01', 'either "date" or "inDays"'],
])('refuses a campaign with %s', async (keys, cause) => {
  const file = write('bad.yaml', `plans: [{ name: bad, actions: [{ action: vaccinate, inDays: 1, ${keys} }] }]`);
  expect((await cli(['scenario', 'sao-paulo', file, '--published'])).stderr).toContain(cause);
});

it('prints and charts the shipped example', async () => {
  const example = packagePath('examples/scenarios/vaccinate.yaml');
  const rows = await csvOf(['scenario', 'sao-paulo', example, '--published', '--chart', scratch('campaigns.html')]);
  expect(rows.map((row) => Number(row.total_doses))).toEqual([0, 35_680_000, 35_680_000, 35_680_000, 300_000]);
  expect(readFileSync(scratch('campaigns.html'), 'utf8')).toMatch(/Averted cases.*35,680,000.*spread evenly/s);
});
