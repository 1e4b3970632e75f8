import { describe, expect, it } from 'vitest';
import { toDate, toDay } from '../../../../src/base/dates.js';
import { clean } from '../../../../src/core/data/clean/clean.js';
import { gap, write } from '../../../support/files.js';
import { estimateIn, fitFeed, quantileIn } from '../../../support/reports.js';
import { hubFile, seasons } from '../../../support/weekly.js';

const steady = (level) => [1, 1.1, 0.95, 1.05, 0.9, 1, 1.1, 0.95, 1.05, 1].map((factor) => Math.round(factor * level));
const weeks = (values) => values.map((value, i) => ({ day: 7 * i, value, days: 7 }));
/** Zeros at the end would otherwise be taken for a total that stands still. */
const VOUCHED = { reportedUntil: '2020-01-01' };
const outliersIn = (counts, more?) =>
  clean({ name: 'admissions', counts, region: VOUCHED, ...more }).points.flatMap(({ finding, reported }) =>
    finding === 'implausible' || finding === 'outlier' ? reported : [],
  );
const leftOut = (values) => outliersIn(weeks(values));

it.each([
  ['a zero', [...steady(1000), 0], [0]],
  ['a zero among forties', [...steady(40), 0], [0]],
  ['a twentieth', [...steady(1000), 50], [50]],
  ['a slipped digit', [...steady(1000), 10_000], [10_000]],
  ['a zero that the next week contradicts', [...steady(1000), 0, 1020], [0]],
  ['three zeros', [...steady(1000), 0, 0, 0], [0, 0, 0]],
  ['zeros that a sound week follows', [...steady(1000), 0, 0, 990], [0, 0]],
  ['a slipped digit long ago', [...steady(1000), 10_000, ...steady(1000)], [10_000]],
  ['a zero in a short series', [400, 500, 0], [0]],
])('leaves out %s', (_, values, expected) => expect(leftOut(values)).toEqual(expected));

it.each([
  ['a zero among small counts', [...steady(8), 0]],
  ['a halving', [...steady(1000), 500]],
  ['a steep decline', [...steady(3000), 1500, 500, 110, 15, 0]],
  ['a steep rise', [...steady(50), 120, 480, 2600]],
  ["an outbreak's onset", [0, 0, 1, 0, 2, 90]],
  ['a fall that the next week bears out', [...steady(1000), 100, 110]],
  ['a zero that a small count bears out', [...steady(1000), 0, 3]],
  ['a rise that the next week bears out', [...steady(100), 900, 1000]],
  ['four zeros', [...steady(1000), 0, 0, 0, 0]],
  ['a fall in a series that always jumps', [300, 90, 400, 100, 350, 80, 300, 120, 400, 300, 40]],
])('keeps %s', (_, values) => expect(leftOut(values)).toEqual([]));

it('judges a count as it is expected to end, and none that follows missing weeks', () => {
  const counts = weeks([...steady(1000), 150]);
  expect(outliersIn(counts)).toEqual([150]);
  expect(
    outliersIn(counts.with(-1, { day: 70, value: 220, days: 7 }), {
      completeness: [{ day: 70, share: 0.31, cause: 'few reported' }],
    }),
  ).toEqual([]);
  expect(outliersIn([...counts.slice(0, -1), { day: 105, value: 150, days: 7 }])).toEqual([]);
});

describe.each([
  ['among its peers', (places) => places],
  ['alone', (places) => places.slice(0, 1)],
])('a place %s', (_, choose) => {
  const [zeroed, next] = ['2023-12-09', '2023-12-16'];
  const release = (last, value?) =>
    hubFile(
      choose(seasons()).map((counts, place) =>
        counts
          .filter(({ day }) => day <= toDay(last))
          .slice(-110)
          .map((count) => (!place && toDate(count.day) === zeroed ? { ...count, value: value ?? count.value } : count)),
      ),
    );
  const versioned = (...releases) =>
    `as_of,date,location,location_name,admissions\n${releases.map(([published, text]) => text.slice(text.indexOf('\n') + 1).replace(/^(?=.)/gm, `${published},`)).join('')}`;
  const fitted = (text, asOf, more = {}) =>
    fitFeed(
      '',
      {
        pathogen: 'influenza',
        population: 20e6,
        place: '00',
        feed: { source: write('weeks.csv', text), counts: 'weekly', ...more },
      },
      asOf,
    );
  const median = (result) => quantileIn(result, 'admissions', 'week', 2);
  const told = ({ warnings }) => warnings.filter(({ date }) => date === zeroed);

  it('forecasts past a zero in its newest week, and says so once', async () => {
    const [sound, zero] = [await fitted(release(zeroed), zeroed), await fitted(release(zeroed, 0), zeroed)];
    expect(gap(median(zero), median(sound))).toBeLessThan(0.3);
    expect(estimateIn(zero, 'chanceGrowing').value).toBeGreaterThan(0.75);
    expect(told(sound)).toEqual([]);
    expect(told(zero)).toMatchObject([
      { kind: 'implausible', message: expect.stringMatching(/The 0 admissions of 2023-12-09 are left out/) },
    ]);
  });

  it('is as well off a week later, whether the zero stands or is repaired', async () => {
    const sound = await fitted(release(next), next);
    const stands = await fitted(release(next, 0), next);
    const repaired = await fitted(versioned([zeroed, release(zeroed, 0)], [next, release(next)]), next);
    expect(gap(median(stands), median(sound))).toBeLessThan(0.2);
    expect(told(stands)).toMatchObject([{ kind: 'implausible' }]);
    expect(gap(median(repaired), median(sound))).toBeLessThan(0.03);
    expect(told(repaired)).toEqual([]);
  });

  it('takes the zero as it is when told to', async () =>
    expect(told(await fitted(release(zeroed, 0), zeroed, { incompleteDays: 0 }))).toEqual([]));
});
