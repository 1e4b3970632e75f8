import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { monthEnd, monthOf, toDay } from '../../../../src/base/dates.js';
import { range } from '../../../../src/base/numbers.js';
import { network, weightsId, withWeights } from '../../../../src/core/future/members/pretrained/in-use.js';
import { WEIGHTS } from '../../../../src/core/future/members/pretrained/weights.generated.js';
import { memberForecasts } from '../../../../src/core/future/outputs/members.js';
import { refit } from '../../../../src/core/run/refit.js';
import { fingerprintOf } from '../../../../src/core/run/start.js';
import { MEDIAN } from '../../../../src/core/statistics/quantiles.js';
import { noisyCounts } from '../../../../src/evaluation/simulated.js';
import { wave } from '../../../support/files.js';
import { inputFor, regionOf } from '../../../support/runs.js';

const END = toDay('2023-09-02');
const [LOW, HIGH] = [1, 21];
const weekAhead = (history, ahead) =>
  network()({ period: 'week', end: END, errors: [], ...history })({
    first: END + 7 * ahead - 6,
    last: END + 7 * ahead,
    share: 1,
  });
const noisy = (length, expected, seed = 1) =>
  range(1 - length, 0)
    .map(expected)
    .map(noisyCounts(seed));
const unnamed = regionOf({ pathogen: undefined, population: undefined });
const runOf = (values, days) =>
  refit(
    inputFor(unnamed, {
      cases: values.map((value, i) => ({ day: END - days * (values.length - 1 - i), value, days })),
    }),
  );
const periodsOf = ({ forecast }) => forecast.forecasts.find(({ period }) => period !== 'day').quantiles;

it('gives finite quantiles in order, whatever it is told and whatever is missing', () => {
  const count = fc.oneof(fc.nat(5), fc.nat(1e7), fc.constant(NaN));
  const companion = fc.option(
    fc.record({ logs: fc.array(count.map(Math.log1p), { maxLength: 400 }), ahead: fc.integer({ min: -30, max: 30 }) }),
    { nil: undefined },
  );
  const history = fc.record({
    period: fc.constantFrom('week', 'month'),
    counts: fc
      .tuple(fc.array(count, { maxLength: 400, size: 'max' }), fc.nat(1e7))
      .map(([past, last]) => [...past, last]),
    errors: fc.array(fc.double({ min: 0, max: 1, noNaN: true }), { maxLength: 3 }),
    generationDays: fc.option(fc.integer({ min: 1, max: 60 }), { nil: undefined }),
    others: companion,
    lead: companion,
  });
  fc.assert(
    fc.property(history, fc.integer({ min: 1, max: 500 }), (given, ahead) => {
      const quantiles = weekAhead(given, ahead);
      expect(quantiles.every((value, i) => value >= (quantiles[i - 1] ?? 0) && value < Infinity)).toBe(true);
    }),
    { seed: 1, numRuns: 200 },
  );
});

describe('it reads', () => {
  const steady = noisy(80, () => 200);

  it.each([10, 36])('earlier years, whose peak it expects again in %i weeks', (ahead) => {
    const expected = (week) => 50 * Math.exp(1.2 * Math.cos((2 * Math.PI * (week - ahead)) / 52.18));
    const counts = noisy(260, expected);
    for (const week of [4, ahead, ahead + 26])
      expect(Math.abs(Math.log(weekAhead({ counts }, week)[MEDIAN] / expected(week)))).toBeLessThan(0.25);
  });

  it("the last count's error, and trusts an uncertain count less", () => {
    const counts = [...noisy(80, (week) => 3000 * Math.exp(Math.sin(week / 6))), 1900];
    expect(weekAhead({ counts, errors: [0.3] }, 1)[MEDIAN]).toBeGreaterThan(weekAhead({ counts }, 1)[MEDIAN]);
  });

  it('the other places, which it follows where its own reports are behind', () => {
    const common = (week) => Math.sin(week / 5);
    const counts = noisy(120, (week) => 200 * Math.exp(common(week)));
    const after = (change) => ({ logs: [...range(-119, 0).map(common), change / 2, change], ahead: 2 });
    const [rising, falling] = [0.5, -0.5].map((change) => weekAhead({ counts, others: after(change) }, 2)[MEDIAN]);
    expect(rising / falling).toBeGreaterThan(1.4);
  });

  it('a series that has led it', () => {
    const course = (week) => 200 * Math.exp(Math.sin(week / 4) + 0.5 * Math.sin(week / 2.3));
    const counts = noisy(120, course);
    const turning = (change) => ({
      logs: range(-119, 0).map((week) => Math.log(course(week + 2)) + (week > -2 ? change * (week + 2) : 0)),
      ahead: 0,
    });
    const [up, down] = [0.3, -0.3].map((change) => weekAhead({ counts, lead: turning(change) }, 2)[MEDIAN]);
    expect(up / down).toBeGreaterThan(1.2);
  });

  it('how long it has been steady', () => {
    const width = (counts) => weekAhead({ counts }, 4)[HIGH] / weekAhead({ counts }, 4)[LOW];
    expect(width(steady.slice(-3))).toBeGreaterThan(2 * width(steady));
  });

  it('how often there has been a case, after the same two months of none', () => {
    const top = (every) =>
      weekAhead({ counts: range(-199, 0).map((week) => Number(week < -8 && week % every === 0)) }, 1)[HIGH];
    expect(top(2)).toBeGreaterThan(1);
    expect(top(150)).toBeLessThan(1);
  });
});

it.each([
  ['day', 1],
  ['week', 7],
])('forecasts from the first three reports by the %s, with no pathogen', (_, days) => {
  const run = runOf([4, 6, 5], days);
  const [first, , third] = periodsOf(run).slice(days === 1 ? 1 : 0);
  expect(run.forecast.method).toBe('statistical');
  expect(first[LOW] < 35 / days && 35 / days < first[HIGH]).toBe(true);
  expect(third[HIGH]).toBeGreaterThan(first[HIGH]);
});

it('expects less of a short month', () => {
  const last = monthOf(toDay('2023-01-31'));
  const cases = range(-59, 0).map((back) => {
    const [before, day] = [monthEnd(last + back - 1), monthEnd(last + back)];
    return { day, days: day - before, value: 1000 * (day - before) };
  });
  const [february, march] = periodsOf(refit(inputFor(unnamed, { cases }))).map((row) => row[MEDIAN]);
  expect(february / march).toBeCloseTo(28 / 31, 1);
  expect(Math.abs(march / 31_000 - 1)).toBeLessThan(0.03);
});

it("keeps a mild season's peak near its earlier ones", () => {
  const { outlook } = runOf(
    noisy(400, (week) => 45 * Math.exp(0.5 * Math.cos((2 * Math.PI * (week - 20)) / 52.18))),
    7,
  );
  const size = outlook.answers.find(({ output }) => output === 'peak_size').values;
  expect(size[MEDIAN]).toBeGreaterThan(74);
  expect(size[HIGH]).toBeLessThan(200);
});

describe('with other weights', () => {
  const input = inputFor(regionOf(), wave());

  it('a run has another fingerprint', async () => {
    const other = await withWeights({ ...WEIGHTS, id: 'other' }, () => fingerprintOf(input, '1'));
    expect([weightsId(), other === fingerprintOf(input, '1')]).toEqual([WEIGHTS.id, false]);
  });

  it('that were trained for other inputs, it says so and the flat line stands in', async () => {
    const networks = WEIGHTS.networks.map((layers) => ({ ...layers, input: layers.first }));
    const members = await withWeights({ ...WEIGHTS, networks }, () => memberForecasts(refit(input).ensemble));
    expect(members[0].forecast.skipped).toContain('its weights are for 128 inputs');
    expect(members.find(({ weight }) => weight).member).toBe('flatline');
  });
});

it('is shipped with weights that left nothing out, in under 5 MB', () => {
  expect(WEIGHTS.training.without).toEqual([]);
  expect(JSON.stringify(WEIGHTS).length).toBeLessThan(5e6);
});
