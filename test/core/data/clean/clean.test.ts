import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { clean } from '../../../../src/core/data/clean/clean.js';
import { Series } from '../../../../src/core/series/series.js';
import { periodOutcome, periodTotal, runningCounts } from '../../../../src/core/series/totals.js';

const counts = (values, days = 1) =>
  values.flatMap((value, i) => (value === null ? [] : { day: days * i, value, days }));
const steady = Array(21).fill(100);

/** The cleaning of what follows three steady weeks. */
function cleaned(values, more = {}) {
  const result = clean({ name: 'cases', counts: counts([...steady, ...values]), incompleteDays: 0, ...more });
  return { ...result, series: new Series(result, 20 + values.length), points: result.points.slice(21) };
}

describe('a daily series', () => {
  it.each([
    ['flat days and a catch-up', [0, 0, 0, 400], [100, 100, 100, 100], ['catch-up']],
    ['a weekend caught up on Monday', [0, 0, 300], [100, 100, 100], ['irregular']],
    ['absent days that are caught up on', [null, null, 330], [110, 110, 110], ['irregular']],
    ['absent days that are lost', [null, null, 105], [NaN, NaN, 105], ['gap']],
    ['zeros at the end', [100, 0, 0], [100, NaN, NaN], []],
    ['a negative correction', [-500, 100], [NaN, 100], ['correction']],
    ['a dump', [5000, 100], [NaN, 100], ['dump']],
    ['a spike reversed the next day', [5100, -4900, 100], [100, 100, 100], ['reversal']],
    ['an outage with no catch-up', [0, 0, 0, 0, 20, 5, 95], [NaN, NaN, NaN, NaN, NaN, NaN, 95], ['outage']],
    ['a level that persists', [900, 900, 900], [NaN, 900, 900], ['dump']],
  ])('with %s', (_, values, daily, kinds) => {
    const { series, warnings } = cleaned(values);
    expect([[...series.daily.slice(21)], warnings.map(({ kind }) => kind)]).toEqual([daily, kinds]);
  });

  it('takes zeros at their word where counts are tiny, even after a dump', () => {
    const values = [1, 0, 0, 2, 0, 0, 0, 0, 1, 0, 0, 1, 0, 0, 1, 34, 0, 0, 1, 0];
    const { points } = clean({ name: 'deaths', counts: counts(values), incompleteDays: 0 });
    expect(points.map(({ status, value }) => (status === 'reported' ? value : status))).toEqual(
      values.with(15, 'undated'),
    );
  });

  it("never takes a running total's first figure for one day's", () => {
    const first = [
      { day: 0, value: 9000, days: 0 },
      { day: 2, value: 20, days: 2 },
    ];
    expect([...new Series(clean({ name: 'cases', counts: first }), 2).daily]).toEqual([NaN, 10, 10]);
  });

  it('tells of many gaps in one warning', () => {
    const values = Array.from({ length: 90 }, (_, day) => (day % 3 ? null : 1));
    expect(clean({ name: 'cases', counts: counts(values) }).warnings).toMatchObject([
      { kind: 'gap', message: expect.stringMatching(/28 time.*"missingDays"/) },
    ]);
  });

  it('tells once of a total that stands still, across the days that the feed skips', () => {
    const { warnings } = cleaned([0, 0, 0, null, null, 0, 0, 0, 0, 0, null, null, 0]);
    expect(warnings.filter(({ kind }) => kind === 'stale')).toMatchObject([{ date: '1970-01-21' }]);
  });

  it('keeps a backlog in the totals and the outcome, and out of the level of its week', () => {
    const { series } = cleaned([5000, ...Array(6).fill(100)]);
    expect([periodTotal(series, 27), periodOutcome(series, 'week', 27)]).toEqual([700, 5600]);
    expect(runningCounts(series).reduce((total, { value }) => total + value, 0)).toBe(2100 + 5600);
  });

  it('gives every period one point, in order, and a reason wherever it is not as reported', () => {
    const value = fc.oneof(fc.constantFrom(null, 0, 0, -40, 9000), fc.integer({ min: 50, max: 150 }));
    fc.assert(
      fc.property(fc.array(value, { minLength: 1, maxLength: 60 }), (values) => {
        const { points } = clean({ name: 'cases', counts: counts([...steady, ...values, 100]) });
        const isCovered = (day) => points.some(({ end, days }) => day <= end && day > end - days);
        expect([...steady, ...values].every((_, day) => isCovered(day))).toBe(true);
        expect(points.every(({ end }, i) => !i || end > points[i - 1].end)).toBe(true);
        expect(points.filter(({ status, reason }) => status !== 'reported' && !reason)).toEqual([]);
        expect(points.filter(({ value, status }) => value < 0 && status !== 'undated')).toEqual([]);
      }),
      { seed: 1 },
    );
  });
});

describe("a person's edit", () => {
  it('leaves a count out with its reason, passes over it in totals, and is not scored', () => {
    const { points, series, warnings } = cleaned([250, ...Array(6).fill(100)], {
      edits: [{ from: 21, to: 21, reason: 'a typo' }],
    });
    expect(points[0]).toMatchObject({ reported: 250, value: null, status: 'left out' });
    expect(warnings.map(({ message }) => message)).toEqual([
      'The cases of 1970-01-22 are left out: a typo, as the region\'s "exclude" says.',
    ]);
    expect([runningCounts(series)[21], periodOutcome(series, 'week', 27)]).toEqual([
      { day: 22, value: 200, days: 2 },
      undefined,
    ]);
  });

  it('takes the count that undoes a mistyped total with it', () => {
    const { points } = cleaned([90_100, -89_900, 100], { edits: [{ from: 21, to: 21 }] });
    expect(points.map(({ status }) => status)).toEqual(['left out', 'left out', 'reported']);
  });

  it('replaces a count or a gap, and no rule overrules it', () => {
    const edits = [21, 22, 23].map((day, i) => ({ from: day, to: day, value: [9000, 90, 0][i] }));
    const { points, series } = cleaned([100, null, 100, 100], { edits });
    expect(points.map(({ reported, value, status }) => [reported, value, status])).toEqual([
      [100, 9000, 'corrected'],
      [null, 90, 'corrected'],
      [100, 0, 'corrected'],
      [100, 100, 'reported'],
    ]);
    expect(periodOutcome(series, 'week', 24)).toBe(9000 + 90 + 400);
  });
});

describe('false zeros', () => {
  const USUAL = [30, 28, 33, 31];
  const GAPS = [...USUAL, 0, 0, ...USUAL, 0, ...USUAL];
  const leftOut = (values, pathogen?) =>
    clean({ name: 'cases', counts: counts(values, 7), region: { pathogen } })
      .points.filter(({ reason }) => reason?.includes('zero for a week that it lacked'))
      .map(({ end }) => end / 7);

  it('are left out in a feed that has twice given them between large counts, the newest too', () =>
    expect(leftOut([...GAPS, 0, 0, 0, 0, 1, 0])).toEqual([4, 5, 10, 15, 16, 17, 18, 20]));

  it('are believed in a run of over eight even there', () =>
    expect(leftOut([...GAPS, ...Array(9).fill(0), 1])).toEqual([4, 5, 10]));

  it.each([
    ['a single gap', [...USUAL, 0, ...USUAL, ...USUAL, ...USUAL], undefined],
    ['small counts', [3, 5, 0, 4, 2, 0, 0, 6, 3, 0, 2, 1], undefined],
    ['an outbreak, whose cases come in clusters', GAPS, 'ebola'],
  ])('are not found in %s', (_, values, pathogen) => expect(leftOut(values, pathogen)).toEqual([]));
});
