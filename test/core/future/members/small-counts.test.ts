import { expect, it } from 'vitest';
import { range } from '../../../../src/base/numbers.js';
import { noisyCounts } from '../../../../src/evaluation/simulated.js';
import { gap } from '../../../support/files.js';
import { estimateIn, fitFeed, quantileIn, tableOf } from '../../../support/reports.js';

const town = (seed, daily) => {
  const draw = noisyCounts(seed);
  return tableOf({ new_cases: range(0, 299).map((i) => ({ day: 19_000 + i, value: draw(daily(i)) })) });
};

it.each([1, 5, 15])('keeps a town with a steady %i cases a week near that level, and R near 1', async (level) => {
  const results = await Promise.all(
    range(1, 5).map((seed) =>
      fitFeed(
        town(seed, () => level / 7),
        { population: 20_000 },
      ),
    ),
  );
  // A town whose last week was high by chance may be at the start of an outbreak, so one of the five may be off.
  const isNear = (result) =>
    Math.abs(quantileIn(result, 'cases', 'week', 4) - level) < 1 + 0.35 * level &&
    quantileIn(result, 'cases', 'week', 4, 0.75) < 3 + 1.7 * level;
  expect(results.filter(isNear).length).toBeGreaterThanOrEqual(4);
  for (const result of results) {
    // The smallest towns have too few cases for an R on some days, or on all.
    const r = estimateIn(result, 'rEffective');
    if (r || level > 5) expect(gap(r.value, 1)).toBeLessThan(0.2);
  }
});

it('still sees an outbreak in a quiet town', async () => {
  const result = await fitFeed(
    town(1, (i) => 0.4 * Math.exp(0.15 * Math.max(i - 275, 0))),
    { population: 20_000 },
  );
  expect(estimateIn(result, 'rt').lower).toBeGreaterThan(1);
  expect(quantileIn(result, 'cases', 'week', 2)).toBeGreaterThan(70);
});
