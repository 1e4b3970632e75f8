import { expect, it } from 'vitest';
import { verdictsOn } from '../../../../src/core/data/nowcast/completeness.js';

const USUAL = [30, 28, 33, 31];
const GAPS = [...USUAL, 0, 0, ...USUAL, 0, ...USUAL];

/** The positions of the weeks that are left out. */
function leftOut(values, canEnd = false) {
  const counts = values.map((value, week) => ({ day: 7 * week, value, days: 7 }));
  return verdictsOn({ counts, shortfalls: [], snapshots: [], nowcast: null, canEnd })
    .filter(({ cause }) => cause.includes('zero for a week that it lacked'))
    .map(({ day }) => day / 7);
}

it('leaves out the zeros of a feed that has twice given them between large counts, the newest too', () => {
  expect(leftOut([...GAPS, 0, 0, 0, 0, 0])).toEqual([4, 5, 10, 15, 16, 17, 18, 19]);
});

it('believes a run of over eight zeros even there', () => {
  expect(leftOut([...GAPS, ...Array(9).fill(0)])).toEqual([4, 5, 10]);
});

it.each([
  ['a single gap', [...USUAL, 0, ...USUAL, ...USUAL, ...USUAL], false],
  ['small counts', [3, 5, 0, 4, 2, 0, 0, 6, 3, 0, 2, 1], false],
  ['an outbreak, whose cases come in clusters', GAPS, true],
])('believes the zeros of %s', (_, values, canEnd) => {
  expect(leftOut(values, canEnd)).toEqual([]);
});
