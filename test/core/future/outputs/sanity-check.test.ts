import { expect, it } from 'vitest';
import { sanityChecked } from '../../../../src/core/future/outputs/sanity-check.js';
import { parseRegion } from '../../../../src/core/region/schema.js';
import { checkedRefit, refit } from '../../../../src/core/run/refit.js';
import { wave } from '../../../support/files.js';
import { inputFor } from '../../../support/runs.js';

const observations = wave();
const input = (change = {}, population = 5e6) =>
  inputFor(parseRegion({ name: 'Test', population, pathogen: 'covid-19', beds: { admittedShare: 0.05 } }), {
    ...observations,
    ...change,
  });
const { context, forecast } = refit(input());
const withBand = (target, period, change) => () =>
  sanityChecked(context, {
    ...forecast,
    forecasts: forecast.forecasts.map((band) =>
      band.target === target && band.period === period
        ? { ...band, quantiles: band.quantiles.map((row) => row.map(change)) }
        : band,
    ),
  });

it.each([
  [
    'more cases than people',
    () => checkedRefit(input({}, 1e5)),
    /cases within a year, in a population of 100,000.*"place"/,
  ],
  [
    'swapped columns',
    () => checkedRefit(input({ cases: observations.deaths, deaths: observations.cases })),
    /feed has more deaths.*swapped/,
  ],
  [
    'a forecast of more deaths than cases',
    withBand('deaths', 'week', (value) => 1000 * value),
    /forecast has more deaths/,
  ],
  ['weeks with no width', withBand('cases', 'week', () => 700), /cases has an interval of no width/],
  ['an R_ef with no width', withBand('r_effective', 'day', () => 0), /r_effective has an interval of no width/],
  [
    'beds pinned at the population',
    withBand('icu', 'day', (_, level) => (level ? 5e6 : 0)),
    /icu reaches the whole population/,
  ],
])('refuses %s, with the likely cause', (_, attempt, message) => expect(attempt).toThrow(message));

it.each([
  ['nothing at all', () => 0],
  ['a case a week', (i) => Number(i % 7 === 0)],
])('lets a village with %s through', (_, value) => {
  const counts = observations.cases.map((count, i) => ({ ...count, value: value(i) }));
  expect(
    checkedRefit(input({ cases: counts, deaths: counts.map((count) => ({ ...count, value: 0 })) }, 300)).forecast
      .forecasts,
  ).not.toEqual([]);
});
