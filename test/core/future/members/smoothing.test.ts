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
  for (const seed of range(1, 4)) {
    const result = await fitFeed(
      town(seed, () => level / 7),
      { population: 20_000 },
    );
    expect(Math.abs(quantileIn(result, 'cases', 'week', 4) - level)).toBeLessThan(1 + 0.35 * level);
    expect(quantileIn(result, 'cases', 'week', 4, 0.75)).toBeLessThan(3 + 1.7 * level);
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
  expect(estimateIn(result, 'rt').lower).toBeGreaterThan(1.1);
  expect(quantileIn(result, 'cases', 'week', 2)).toBeGreaterThan(70);
});
