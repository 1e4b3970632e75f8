import { expect, it } from 'vitest';
import { range } from '../../../../src/base/numbers.js';
import { thresholdsOf } from '../../../../src/core/future/outputs/moving-epidemic.js';

/** Seasons that differ in height, timing and width, with a ripple. */
const season = (s) =>
  range(0, 51).map((week) => {
    const wave = Math.exp(-0.5 * ((week - 20 - ((5 * s) % 9)) / (4 + (s % 4))) ** 2);
    return Math.round((5 + (200 + 90 * ((7 * s) % 10)) * wave) * (1 + 0.04 * (((week ** 2 + 3 * s) % 7) - 3)));
  });
const seasons = (count) => range(0, count - 1).map(season);
const withGaps = seasons(3).map((weeks, s) => weeks.map((total, i) => (i < 4 * s || (i + s) % 9 === 0 ? NaN : total)));

// From the functions of lozalojo/mem that `memmodel` calls, run in R with its defaults.
it.each([
  ['2 seasons', seasons(2), [123.7418, 249.6044, 848.305, 1456.74]],
  ['3 seasons', seasons(3), [154.8286, 313.9369, 898.3837, 1429.828]],
  ['4 seasons', seasons(4), [163.1114, 317.6838, 777.072, 1153.879]],
  ['5 seasons', seasons(5), [187.7861, 386.1438, 988.0556, 1496.677]],
  ['6 seasons', seasons(6), [199.3661, 420.0044, 1016.038, 1501.352]],
  ['7 seasons', seasons(7), [208.734, 421.2513, 971.2856, 1405.09]],
  ['8 seasons', seasons(8), [301.9637, 457.6992, 1079.743, 1577.861]],
  ['9 seasons', seasons(9), [313.4234, 489.2445, 1124.024, 1623.471]],
  ['10 seasons', seasons(10), [302.8119, 483.3456, 1068.835, 1517.905]],
  ['seasons with gaps', withGaps, [181.152, 307.7414, 896.0556, 1437.093]],
])("has mem's thresholds for %s", (_, years, ofMem) => {
  const errors = thresholdsOf(years).map((threshold, i) => Math.abs(threshold / ofMem[i] - 1));
  expect(Math.max(...errors)).toBeLessThan(0.001);
});

it('has none for one season, or for years without an epidemic', () => {
  const level = range(0, 51).map(() => 100);
  expect([thresholdsOf(seasons(1)), thresholdsOf([level, level])]).toEqual([null, null]);
});
