import { expect, it } from 'vitest';
import { range } from '../../../../src/base/numbers.js';
import { implausibility } from '../../../../src/core/data/releases/plausibility.js';
import { cumulative } from '../../../../src/core/series/counts.js';
import { changeBetween } from '../../../../src/core/series/revisions.js';

const counts = (values) => values.flatMap((value, day) => (value === null ? [] : { day, value, days: 1 }));
const steady = (days, value = 100) => Array(days).fill(value);
const running = (values) => cumulative(counts(values)).map(({ total }) => total);

/** The doubt about the last of some versions, all those before it having been accepted. */
function extraSd(versions, more = {}) {
  const all = versions.map(counts);
  const changes = all.slice(0, -1).map((version, i) => changeBetween('cases', all[i - 1] ?? [], version).change);
  return implausibility(
    'cases',
    { accepted: all.at(-2) ?? [], changes, isReread: false, excused: () => false, ...more },
    all.at(-1),
  );
}

it.each([
  ['a history that ends too early', steady(10), 'it ends on'],
  ['a history with days missing', [...steady(20, null), ...steady(40)], '40 days'],
  ['a history that halves', steady(61, 50), 'its total is 3,050'],
  ['no values', [], 'missing'],
  ['a history that doubles', steady(61, 200), 'counted twice'],
  ['daily counts that turn to running totals', running(steady(61)), 'turned to running totals'],
  ['a total ten times too high', [...steady(60), 55_000], 'may be mistyped'],
  ['running totals from one day on', [...steady(60), 6100, 6200, 6300, 6400, 6500], 'out of all proportion'],
  ['a running total in place of the last count', [...steady(60), 6100], 'out of all proportion'],
])('holds %s', (_, next, cause) => expect(extraSd([steady(60), next])).toContain(cause));

it.each([
  ['a withdrawn row', steady(59)],
  ['a huge backlog, once ordinary days have followed', [...steady(60), 55_000, ...steady(3)]],
  ['a backlog of three weeks', [...steady(60), 2100]],
  ['a mistyped total that the next day takes back', [...steady(60), 55_000, -54_800]],
  ['late reports that treble the last days', [...steady(53), ...steady(8, 300)]],
  ['a restatement by a third', steady(61, 133)],
  ['growth by half each day', [...steady(60), ...range(1, 12).map((day) => 100 * 1.5 ** day)]],
])('accepts %s', (_, next) => expect(extraSd([steady(60), next])).toBeUndefined());

it('holds a mistyped total in a first release too, unless its day is excluded', () => {
  const first = [[...steady(60), 55_000]];
  expect([extraSd(first), extraSd(first, { excused: (day) => day === 60 })]).toEqual([
    expect.stringContaining('mistyped'),
    undefined,
  ]);
});

it('lets a region that reads its feed in a new way have a larger history', () =>
  expect(extraSd([steady(60), steady(60, 900)], { isReread: true })).toBeUndefined());

it.each([
  [
    'a mistyped total',
    [
      [...steady(60), 55_000],
      [...steady(60), 55_000, 100],
    ],
  ],
  ['a doubled history', [steady(61, 200), steady(62, 200)]],
  ['a halved history', [steady(61, 50), steady(62, 50)]],
])('lets a release return to the history before %s that was accepted', (_, faulty) =>
  expect(extraSd([steady(60), ...faulty, steady(63)])).toBeUndefined(),
);

it('does not take the loss of the last weeks for such a return', () =>
  expect(extraSd([steady(20), steady(40), [...steady(20), ...steady(21, 0)]])).toContain('shrank sharply'));

it('holds a copy of an older release that undoes revisions, but not the withdrawal of a last day', () => {
  const older = [...steady(59), 70];
  expect(extraSd([older, [...steady(60), 70], older])).toContain('a copy of an older release');
  expect(extraSd([older, [...older, 900], older])).toBeUndefined();
});

it.each([
  ['a typo in an old count', steady(60), steady(61).with(20, 50_000), [20, 20]],
  ['the repair of one', steady(60).with(20, 50_000), steady(61), [20, 20]],
  ['the withdrawal of many days', steady(60), [...steady(20, null), ...steady(41)], [0, 19]],
])('holds %s, unless the region excludes or replaces it', (_, before, after, [from, to]) => {
  expect(extraSd([before, after], { excused: (day) => day === 40 })).toContain('sharply');
  expect(extraSd([before, after], { excused: (day) => day >= from && day <= to })).toBeUndefined();
});
