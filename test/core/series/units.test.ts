import { describe, expect, it } from 'vitest';
import { toDate, toDay } from '../../../src/base/dates.js';
import { median, range } from '../../../src/base/numbers.js';
import { implausibility } from '../../../src/core/data/releases/plausibility.js';
import { parseRegion } from '../../../src/core/region/schema.js';
import { scaleOf } from '../../../src/core/series/observation.js';
import { valueInWords } from '../../../src/core/series/units.js';
import { noisyCounts } from '../../../src/evaluation/simulated.js';
import { fit } from '../../../src/fit.js';
import { resolveRegion } from '../../../src/input/regions/resolve.js';
import { gap, readReal, withRealData, write } from '../../support/files.js';
import { estimateIn, quantileIn, tableOf } from '../../support/reports.js';

const LAST = toDay('2024-01-06');
/** The share of so many tests that are positive, in each of 120 weeks. */
const positivity = (tests, share, seed = 1) => {
  const draw = noisyCounts(seed);
  return range(-119, 0).map((week) => ({
    day: LAST + 7 * week,
    value: Math.min(draw(tests * share(week)) / tests, 1),
    days: 7,
  }));
};
const wave = (week) => 0.02 * Math.exp(1.2 * Math.sin((week - 1) / 8));
const times = (counts, factor) =>
  counts.map((count) => ({ ...count, value: Number((count.value * factor).toFixed(6)) }));
const fitted = async (counts, unit, more = {}) =>
  fit(
    await resolveRegion({
      name: 'Test',
      feed: { source: write('levels.csv', tableOf({ value: counts })), unit },
      ...more,
    }),
    {
      asOf: toDate(LAST),
    },
  );

describe('the effective count', () => {
  it('follows the number behind a share, which it learns from the noise', () => {
    const [few, many] = [1500, 20_000].map((tests) =>
      median(range(1, 9).map((seed) => scaleOf('proportion', positivity(tests, wave, seed)).scale)),
    );
    expect([few > 1000, few < 3500, many > 2.5 * few]).toEqual([true, true, true]);
  });

  it('is the true count where there is a denominator', () => {
    const tests = [{ day: LAST, value: 4000, days: 7 }];
    expect(['proportion', 'percent', 'per-100k'].map((unit) => scaleOf(unit, [], tests).scale)).toEqual([
      4000, 40, 0.04,
    ]);
  });
});

it('forecasts the same series alike in every unit, with no population', async () => {
  const shares = positivity(5000, wave);
  const [proportion, ...others] = [
    await fitted(shares, 'proportion'),
    await fitted(times(shares, 100), 'percent'),
    await fitted(times(shares, 1e7), 'concentration'),
  ];
  expect(gap(quantileIn(proportion, 'levels', 'week', 1), wave(1))).toBeLessThan(0.25);
  for (const [i, factor] of [100, 1e7].entries())
    for (const level of [0.025, 0.5, 0.975])
      expect(
        gap(
          quantileIn(others[i], 'levels', 'week', 3, level) / factor,
          quantileIn(proportion, 'levels', 'week', 3, level),
        ),
      ).toBeLessThan(0.02);
  expect(estimateIn(proportion, 'chanceGrowing').value).toBeGreaterThan(0.7);
  expect(new Set(proportion.forecast.map(({ target, period, method }) => `${target} ${period} ${method}`))).toEqual(
    new Set(['levels week statistical']),
  );
  const { stages } = await fitted(shares, 'proportion', { pathogen: 'influenza' });
  expect(stages.every(({ status, warnings }) => status === 'not_applicable' && /needs counts/.test(warnings[0]))).toBe(
    true,
  );
});

it('keeps a share under 1, and answers for a level in its own unit', async () => {
  const result = await fitted(
    positivity(300, (week) => 0.95 * Math.exp(0.1 * Math.max(week, -20))),
    'proportion',
    { outlook: { levels: [0.1, 1] } },
  );
  expect(Math.max(...result.forecast.map(({ value }) => value))).toBeLessThanOrEqual(1);
  const chanceAbove = (level) =>
    result.outlook.find(({ output, output_id }) => output === 'above' && output_id === level).value;
  expect([chanceAbove('0.1'), chanceAbove('1')]).toEqual([1, 0]);
});

it('leaves out a sudden zero, and says so in the unit', async () => {
  const percents = times(
    positivity(5000, () => 0.05),
    100,
  );
  const { warnings, forecast } = await fitted(percents.with(-1, { ...percents.at(-1), value: 0 }), 'percent');
  expect(warnings.find(({ kind }) => kind === 'implausible').message).toMatch(
    /at 0%, are left out.* after [3-6]\.\d+%/,
  );
  expect(gap(quantileIn({ forecast }, 'levels', 'week', 2), 5)).toBeLessThan(0.25);
});

it('holds a release whose unit has changed', () => {
  const accepted = times(positivity(5000, wave), 100);
  const judged = (after) =>
    implausibility('levels', { accepted, changes: [], isReread: false, excused: () => false }, after);
  expect([judged(times(accepted, 1.2)), judged(times(accepted, 0.01))]).toEqual([
    undefined,
    expect.stringContaining('0.01 times'),
  ]);
});

it.each([
  [{ feed: { source: 'a.csv', unit: 'percent' }, deathFeed: 'b.csv' }, /needs a feed of counts/],
  [{ population: 1e5, feed: 'a.csv', hospitalFeed: { source: 'b.csv', unit: 'percent' } }, /only "feed" may have/],
  [{ population: 0, pathogen: 'measles', feed: 'a.csv' }, /"population" is missing/],
])('refuses %j', (settings, why) => expect(() => parseRegion({ name: 'Test', ...settings })).toThrow(why));

it('words a value with its unit', () => {
  const words = [[1204.4], [0.012345, 'proportion'], [4.06, 'percent'], [1724.4, 'per-100k']].map((one) =>
    valueInWords(...one),
  );
  expect(words).toEqual(['1,204', '0.0123', '4.06%', '1,724 per 100,000']);
});

withRealData("RespiCast's influenza-like illness", () => {
  it('is read with its unit, and without it refused by naming the setting', async () => {
    const file = 'weekly/eu-ili-2024-25/as-published/latest-ILI_incidence.csv';
    const { observations } = await readReal(file, 'AT', { unit: 'per-100k' });
    expect(observations.levels).toContainEqual({ day: toDay('2025-04-06'), value: 1724.4, days: 7 });
    await expect(readReal(file, 'AT')).rejects.toThrow('--unit');
  });
});
