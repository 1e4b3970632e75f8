import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toDay } from '../../../src/base/dates.js';
import { valuesOf } from '../../../src/core/models/fit/stage.js';
import { isolationThresholds } from '../../../src/core/models/two-ages/isolation-release-equations.js';
import { fitAllStages } from '../../../src/core/past/stages.js';
import { modelOf } from '../../../src/core/region/region.js';
import { parseRegion } from '../../../src/core/region/schema.js';
import { simulate } from '../../../src/core/region/simulate.js';
import { noObservations } from '../../../src/core/series/counts.js';
import { resolveRegion } from '../../../src/input/regions/resolve.js';
import { gap } from '../../support/files.js';
import { inputFor } from '../../support/runs.js';
import { bare } from './support.js';

const between = (min, max) => fc.double({ min, max, noNaN: true });
const pair = (min, max) => fc.tuple(between(min, max), between(min, max));
const base = { name: 'Test', population: 2e6, pathogen: 'covid-19', start: '2020-03-01' };
const shared = {
  transmission: between(0.05, 3),
  elderMortality: between(0, 0.1),
  asymptomaticTesting: pair(0, 1),
  prediseasedTesting: pair(0, 1),
  treatment: pair(0, 1),
};
const interventions = {
  isolation: fc.record({ date: fc.constant('2020-03-20'), share: pair(0, 1) }),
  releases: fc.tuple(fc.record({ date: fc.constant('2020-04-20'), share: pair(0, 1) })),
  protection: fc.tuple(fc.record({ date: fc.constant('2020-04-01'), factor: between(0, 2) })),
};
const mainRegions = fc.record({
  ...interventions,
  parameters: fc.record({ ...shared, mildTesting: pair(0, 1), education: pair(0, 1), abandonment: pair(0, 1) }),
  contactReduction: fc.array(fc.record({ date: fc.constant('2020-03-20'), factor: between(1, 20) }), { maxLength: 1 }),
});
const steps = fc.tuple(fc.record({ date: fc.constant('2020-03-25'), rate: pair(0, 1) }));
const earlierRegions = fc.record({
  ...interventions,
  model: fc.constant('isolation-release'),
  parameters: fc.record({ ...shared, relapse: pair(0, 0.2), voluntaryIsolation: pair(0, 1) }),
  isolationRates: steps,
  releaseRates: steps,
});
const living = ({ compartments }) =>
  Object.entries(compartments).reduce(
    (sum, [name, people]) => (/^(cases|deaths|infections)_/.test(name) ? sum : sum + people),
    0,
  );

describe.each([
  ['young-elder', mainRegions],
  ['isolation-release', earlierRegions],
])('%s', (_, regions) => {
  it('conserves people, and keeps every class non-negative, at any rates', () => {
    fc.assert(
      fc.property(regions, (settings) => {
        const days = simulate(parseRegion({ ...base, ...settings }), 120);
        expect(Math.max(...days.map((day) => gap(living(day) + day.deaths_cumulative, living(days[0]))))).toBeLessThan(
          1e-10,
        );
        expect(Math.min(...days.flatMap(({ compartments }) => Object.values(compartments)))).toBeGreaterThanOrEqual(
          -1e-9,
        );
      }),
    );
  });
});

it('has the slopes of equations 5, 6 and 8, with every rate that Table 2 sets to zero turned on', () => {
  const [eta, eta1, eta2, varpi, xi, theta] = [0.02, 0.03, 0.05, 0.07, 0.11, 0.13];
  const parameters = {
    asymptomaticTesting: eta,
    prediseasedTesting: eta1,
    mildTesting: eta2,
    education: varpi,
    abandonment: xi,
    treatment: theta,
    ageing: 1e-4,
  };
  const model = modelOf(parseRegion({ ...base, parameters })).core({});
  const state = Float64Array.from({ length: model.size }, (_, i) => 1000 + 137 * i);
  const slope = new Float64Array(model.size);
  model.derivative(state, slope);

  const x = model.compartments(state);
  const mu = 1 / (78.4 * 365);
  const people = living({ compartments: x });
  const force =
    (0.78 *
      (x.asymptomatic_young +
        x.prediseased_young +
        0.5 * x.mild_young +
        x.asymptomatic_elder +
        x.prediseased_elder +
        0.2 * x.mild_elder)) /
    people;
  const [sigma, p, m, chi, gamma, gamma1, gamma2, gamma3, alpha] = [
    1 / 5.8,
    0.8,
    0.75,
    0.95,
    1 / 14,
    1 / 4,
    1 / 21,
    1 / 16,
    0.0071,
  ];
  const [S, E, A, D1, Q1, Q2, Q3, D2, I] = [
    'susceptible',
    'exposed',
    'asymptomatic',
    'prediseased',
    'tested',
    'mild',
    'mild_isolated',
    'severe',
    'immune',
  ].map((name) => x[`${name}_elder`]);
  const paper = {
    susceptible_young: mu * people - (1e-4 + mu + force) * x.susceptible_young,
    susceptible_elder: 1e-4 * x.susceptible_young - (mu + 1.15 * force) * S,
    exposed_elder: 1.15 * force * S - (sigma + mu) * E,
    asymptomatic_elder: p * sigma * E - (gamma + eta + mu) * A,
    prediseased_elder: (1 - p) * sigma * E - (gamma1 + eta1 + mu) * D1,
    mild_elder: (1 - chi) * gamma * A + m * gamma1 * D1 + xi * Q3 - (gamma3 + eta2 + varpi + mu) * Q2,
    mild_isolated_elder: varpi * Q2 - (gamma3 + xi + mu) * Q3,
    tested_elder: eta1 * D1 - (gamma2 + gamma1 + mu) * Q1,
    severe_elder: (1 - m) * gamma1 * (D1 + Q1) - (gamma2 + theta + mu + alpha) * D2,
    immune_elder:
      (chi * gamma + eta) * A +
      (gamma2 + m * gamma1) * Q1 +
      (gamma3 + eta2) * Q2 +
      gamma3 * Q3 +
      (gamma2 + theta) * D2 -
      mu * I,
  };
  for (const [name, value] of Object.entries(paper))
    expect(model.compartments(slope)[name], name).toBeCloseTo(value, 8);
});

it('gives the R0 of equation 24', async () => {
  expect(simulate(await resolveRegion('sao-paulo'), 0)[0].r_effective).toBeCloseTo(9.45, 2);
  expect(simulate(await resolveRegion('spain'), 0)[0].r_effective).toBeCloseTo(8.21, 2);
});

it('isolates and releases each age by its own share, and R_ef jumps with them', () => {
  const days = simulate(
    parseRegion({
      ...base,
      isolation: { date: '2020-03-03', share: { young: 0.4, elder: 0.8 } },
      releases: [{ date: '2020-03-05', share: { young: 0.5, elder: 0 } }],
    }),
    5,
  );
  const isolated = (day, age) => days[day].compartments[`isolated_${age}`] / days[0].compartments[`susceptible_${age}`];
  expect(
    [isolated(1, 'young'), isolated(2, 'young'), isolated(2, 'elder'), isolated(4, 'young'), isolated(4, 'elder')].map(
      (share) => share.toFixed(2),
    ),
  ).toEqual(['0.00', '0.40', '0.80', '0.20', '0.80']);
  expect(days[2].r_effective).toBeLessThan(0.6 * days[1].r_effective);
  expect(days[4].r_effective).toBeGreaterThan(1.2 * days[3].r_effective);
});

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
    const { alphaElder } = valuesOf(fitAllStages(inputFor(region, noObservations(), toDay('2020-03-02'))));
    const { compartments } = simulate(
      bare('isolation-release', { parameters: { elderMortality: alphaElder } }),
      400,
    ).at(-1);
    expect(compartments.deaths_elder / compartments.cases_elder).toBeCloseTo(0.1, 3);
  });
});
