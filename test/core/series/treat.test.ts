import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { applyChanges, changeBetween } from '../../../src/core/series/revisions.js';
import { treat } from '../../../src/core/series/treat.js';

const counts = (values) => values.flatMap((value, day) => (value === null ? [] : { day, value, days: 1 }));
const steady = Array(21).fill(100);

/** The treatment of what follows three steady weeks. */
function treated(values, excluded?) {
  const { daily, warnings } = treat('cases', counts([...steady, ...values]), 20 + values.length, excluded);
  return { daily: [...daily.slice(21)], kinds: warnings.map(({ kind }) => kind) };
}

describe('treatment', () => {
  it.each([
    ['flat days and a catch-up', [0, 0, 0, 400], [100, 100, 100, 100], ['catch-up']],
    ['a weekend caught up on Monday', [0, 0, 300], [100, 100, 100], ['irregular']],
    ['absent days that are caught up on', [null, null, 330], [110, 110, 110], ['irregular']],
    ['absent days that are lost', [null, null, 105], [NaN, NaN, 105], ['gap']],
    ['zeros at the end', [100, 0, 0], [100, NaN, NaN], []],
    ['a negative correction', [-500, 100], [NaN, 100], ['correction']],
    ['a dump', [5000, 100], [NaN, 100], ['dump']],
    ['a spike reversed the next day', [5100, -4900, 100], [100, 100, 100], ['dump', 'reversal']],
    ['an outage with no catch-up', [0, 0, 0, 0, 20, 5, 95], [NaN, NaN, NaN, NaN, NaN, NaN, 95], ['outage']],
    ['a level that persists', [900, 900, 900], [NaN, 900, 900], ['dump']],
  ])('%s', (_, values, daily, kinds) => expect(treated(values)).toEqual({ daily, kinds }));

  it('leaves out excluded days', () =>
    expect(treated([250, 100], (day) => day === 21)).toEqual({ daily: [NaN, 100], kinds: ['excluded'] }));

  it('takes zeros at their word where counts are tiny', () => {
    const values = [1, 0, 0, 2, 0, 0, 0, 0, 1, 0];
    expect([...treat('deaths', counts(values), 9).daily]).toEqual(values);
  });

  it("never takes a running total's first figure for one day's", () => {
    expect([
      ...treat(
        'cases',
        [
          { day: 0, value: 9000, days: 0 },
          { day: 2, value: 20, days: 2 },
        ],
        2,
      ).daily,
    ]).toEqual([NaN, 10, 10]);
  });
});

describe('revisions', () => {
  const versions = fc.array(fc.array(fc.option(fc.integer({ min: -3, max: 3 })), { maxLength: 12 }).map(counts), {
    minLength: 1,
    maxLength: 6,
  });

  it('rebuilds every version from the log of changes', () => {
    fc.assert(
      fc.property(versions, (all) => {
        const log = all.map((version, i) => changeBetween('cases', all[i - 1] ?? [], version).change);
        expect(all.map((_, i) => applyChanges(log.slice(0, i + 1)))).toEqual(all);
      }),
    );
  });
});

it('tells of many gaps in one warning', () => {
  const values = Array.from({ length: 90 }, (_, day) => (day % 3 ? null : 1));
  expect(treat('cases', counts(values), 89).warnings).toMatchObject([
    { kind: 'gap', message: expect.stringContaining('So do 28 earlier gaps') },
  ]);
});
