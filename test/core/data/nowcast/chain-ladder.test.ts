import { describe, expect, it } from 'vitest';
import { toDate, toDay } from '../../../../src/base/dates.js';
import { mean, range, sum } from '../../../../src/base/numbers.js';
import { usualRevisions } from '../../../../src/core/data/nowcast/chain-ladder.js';
import { historyOfVersions } from '../../../../src/core/data/nowcast/history.js';
import { nowcastOf } from '../../../../src/core/data/nowcast/nowcast.js';
import { finalQuantiles } from '../../../../src/core/data/nowcast/totals.js';
import { nowcastRows } from '../../../../src/core/data/nowcast/views.js';
import { stepsAfter, type TimeStep } from '../../../../src/core/series/step.js';
import { score } from '../../../../src/core/statistics/scores.js';
import { noisyCounts } from '../../../../src/evaluation/simulated.js';
import { gap } from '../../../support/files.js';

const TODAY = toDay('2024-03-31');
const PERIODS = 120;

/** The snapshots of a feed that has a release at every step, and gives a period the count `countOf` at each age. */
function feed(step: TimeStep, countOf: (back: number, age: number) => number) {
  const endOf = (back: number) => stepsAfter(step, TODAY, -back);
  const versions = range(-PERIODS / 2, 0).map((release) => ({
    published: endOf(-release) + 1,
    counts: range(-PERIODS, release).map((at) => ({
      day: endOf(-at),
      days: endOf(-at) - endOf(1 - at),
      value: countOf(-at, release - at),
    })),
  }));
  return historyOfVersions({ cases: versions }).cases;
}

const late = (_: number, age: number) => [600, 850, 950][age] ?? 1000;
const finalOf = ({ reported, missing }) => reported + missing;

describe.each(['day', 'week', 'month'] as const)('by the %s', (step) => {
  it('finds the reporting completeness of each age', () => {
    const last = nowcastOf(feed(step, late)).slice(-4);
    for (const [i, share] of [1, 0.95, 0.85, 0.6].entries()) expect(gap(last[i].known, share)).toBeLessThan(0.02);
    for (const period of last) expect(gap(finalOf(period), 1000)).toBeLessThan(0.02);
  });

  it('says that nothing comes late, or that too few releases tell', () => {
    expect(nowcastOf(feed(step, () => 1000))).toBeNull();
    expect(nowcastOf(feed(step, (back, age) => (back - age < 2 ? 1300 : 1000)))).toBeNull();
    expect(nowcastOf(feed(step, late).slice(0, 2))).toBeUndefined();
  });

  it.each([
    ['the last count', 0, () => true],
    ['a recent count', 1, () => true],
    ['the last count of an earlier release', step === 'day' ? 7 : 2, () => true],
    ['a count that one release alone lacks', step === 'day' ? 8 : 2, (release) => release === 1],
  ])('takes %s for a hole, and not a zero, when it is absent', (_, back, lacks) => {
    const hole = stepsAfter(step, TODAY, -back);
    const nowcast = nowcastOf(
      feed(step, late).map(
        (one, i) => one && { ...one, counts: one.counts.filter(({ day }) => day !== hole || !lacks(i)) },
      ),
    );
    expect(nowcast.some(({ day }) => day === hole)).toBe(!lacks(0));
    for (const period of nowcast) expect(gap(finalOf(period), 1000)).toBeLessThan(0.02);
    for (const { period, median } of nowcastRows({ cases: { nowcast } }))
      expect(gap(median, period === step ? 1000 : 7000)).toBeLessThan(0.02);
  });

  it("lends a new place the delays of the feed's others", () => {
    const usual = usualRevisions([1, 2, 3].map((size) => feed(step, (back, age) => size * late(back, age))));
    const week = nowcastOf(feed(step, late).slice(0, 1), usual).slice(-7);
    expect(gap(sum(week.map(finalOf)), 7000)).toBeLessThan(0.02);
  });
});

it.each([10, 100_000])('does not take the repair of a count of %i for a delay', (wrong) => {
  const repaired = feed('week', (back, age) => (back === 2 && age === 0 ? wrong : late(back, age)));
  expect(gap(finalOf(nowcastOf(repaired).at(-1)), 1000)).toBeLessThan(0.02);
});

it('learns that first releases hold next to nothing, where that is the rule', () => {
  const [earlier, last] = nowcastOf(feed('week', (_, age) => (age ? 1000 : 0))).slice(-2);
  expect([earlier.known, last.known < 0.05]).toEqual([1, true]);
});

it('believes a place that is far slower than the others', () => {
  const usual = usualRevisions([feed('week', () => 1000)]);
  const slow = feed('week', (_, age) => (age ? 1000 : 100)).slice(0, 5);
  expect(gap(finalOf(nowcastOf(slow, usual).at(-1)), 1000)).toBeLessThan(0.15);
});

it('ignores the usual revisions of another step', () => {
  expect(nowcastOf(feed('month', late), usualRevisions([feed('week', late)]))).toEqual(nowcastOf(feed('month', late)));
});

it('shows calendar months as months', () => {
  const rows = nowcastRows({ cases: { nowcast: nowcastOf(feed('month', late)) } });
  expect(rows.slice(-3).map(({ period, date, reported }) => `${period} ${date} ${reported}`)).toEqual([
    'month 2024-01-31 950',
    'month 2024-02-29 850',
    `month ${toDate(TODAY)} 600`,
  ]);
});

it('holds the final counts of simulated months in its intervals', () => {
  const runs = range(1, 100).map((seed) => {
    const draw = noisyCounts(seed);
    const reports = range(0, PERIODS).map((back) =>
      [0.6, 0.25, 0.1, 0.05].map((share) => draw(share * 400 * Math.exp(Math.sin((back + seed) / 2) / 2))),
    );
    const last = nowcastOf(feed('month', (back, age) => sum(reports[back].slice(0, age + 1)))).at(-1);
    const final = sum(reports[0]);
    return { bias: Math.log(finalOf(last) / final), ...score(finalQuantiles([last]), final) };
  });
  expect(Math.abs(mean(runs.map(({ bias }) => bias)))).toBeLessThan(0.03);
  expect(mean(runs.map(({ covered95 }) => Number(covered95)))).toBeGreaterThan(0.88);
  expect(mean(runs.map(({ covered50 }) => Number(covered50)))).toBeLessThan(0.7);
});
