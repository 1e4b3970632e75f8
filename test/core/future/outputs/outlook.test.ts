import { describe, expect, it } from 'vitest';
import { range } from '../../../../src/base/numbers.js';
import { seasonStateOf } from '../../../../src/core/future/outputs/intensity.js';
import { scoresOf } from '../../../../src/core/future/outputs/outlook.js';
import { outlookInWords } from '../../../../src/core/future/outputs/outlook-words.js';
import {
  above,
  CHANGES,
  change,
  forecastOf,
  peakPassed,
  peakSize,
  peakWeek,
  rise,
  scoreOf,
} from '../../../../src/core/future/outputs/questions.js';
import { newsOfRegion } from '../../../../src/core/publish/news.js';
import { parseRegion } from '../../../../src/core/region/schema.js';
import { refit } from '../../../../src/core/run/refit.js';
import { ADMISSION_THRESHOLDS } from '../../../../src/core/settings/outlook-schema.js';
import { MEDIAN } from '../../../../src/core/statistics/quantiles.js';
import { energyScore } from '../../../../src/core/statistics/scores.js';
import { wave } from '../../../support/files.js';
import { inputFor, seriesOf } from '../../../support/runs.js';

const pathOf =
  (...weeks) =>
  (end) =>
    weeks[end / 7] ?? NaN;

describe('a question', () => {
  it.each([
    [1, 1e6, 9, 'stable'],
    [1, 1e6, 10, 'increase'],
    [1, 1e6, -16, 'decrease'],
    [1, 1e6, -17, 'large_decrease'],
    [1, 1e7, 29, 'stable'],
    [2, 1e7, 299, 'increase'],
    [2, 1e7, 300, 'large_increase'],
    [4, 1e7, 99, 'stable'],
    [1, 1e5, 9, 'stable'],
  ])(
    "has FluSight's category in week %i, among %i people, for a change of %i",
    (week, population, difference, category) => {
      const question = change(0, 7 * week, ADMISSION_THRESHOLDS, population);
      expect(CHANGES[question.answer((end) => 1000 + (end && difference))]).toBe(category);
    },
  );

  it('is forecast by the share of paths, and not at all from an unknown week', () => {
    const paths = [pathOf(5, 9, 4), pathOf(5, 5, 6), pathOf(5, 4, 12), pathOf(5, 2, 1)];
    const year = { first: 0, last: 14 };
    const questions = [rise(0, 7), above(0, 14, 8), peakWeek(year), peakPassed(year, 7)];
    expect(questions.map((question) => forecastOf(question, paths))).toEqual([[0.25], [0.5], [0.25, 0.25, 0.5], [0.5]]);
    expect(forecastOf(peakSize(year), paths)[MEDIAN]).toBe(8);
    expect(forecastOf(rise(0, 7), [pathOf(NaN, 3)])).toBeUndefined();
  });

  it('has its own score', () => {
    expect(scoreOf(rise(0, 7), [0.8], 0)).toEqual({ rule: 'brier', observed: 'no', score: expect.closeTo(0.64) });
    expect(scoreOf(peakWeek({ first: 0, last: 14 }), [0.2, 0.5, 0.3], 1)).toEqual({
      rule: 'rps',
      observed: '1970-01-08',
      score: expect.closeTo(0.04 + 0.09),
    });
    expect(energyScore([[0], [Math.E ** 2 - 1]], [Math.E - 1])).toBeCloseTo(0.5);
  });
});

describe('the moving epidemic method', () => {
  const season = (scale) =>
    [...range(1, 20).map((week) => week), 100, 200, 400, 800, 400, 200, 100, ...range(1, 25).map(() => 5)].map(
      (count) => scale * count,
    );
  const earlier = (...scales) => scales.map((scale) => ({ first: 0, weeks: season(scale) }));
  const stateOf = (years, ...weeks) =>
    seasonStateOf({ current: { first: 0, last: 357 }, earlier: years }, pathOf(...weeks), 7 * weeks.length - 7);

  it('dates the onset by two weeks in a row, and gives the last week its level', () => {
    const years = earlier(1, 1, 1, 1, 1);
    expect(stateOf(years, 3, 25, 8, 30)).toMatchObject({ onset: null, intensity: 'baseline', note: null });
    expect(stateOf(years, 3, 25, 8, 30, 60, 700)).toMatchObject({ onset: '1970-01-22', intensity: 'high' });
    expect(stateOf(years, 3, 30, 700, 9)).toMatchObject({ onset: '1970-01-08', intensity: 'baseline' });
  });

  it('says when the seasons are too few', () => {
    expect(stateOf(earlier(1), 500)).toMatchObject({
      intensity: null,
      thresholds: null,
      note: expect.stringContaining('needs 2 earlier seasons, and the feed has 1'),
    });
    expect(stateOf(earlier(1, 2), 500).note).toContain('only 2 earlier seasons');
  });

  it('is news at the onset and at each new high of a season, and again in the next', () => {
    let told = [];
    const texts = [
      ['2023', 'baseline'],
      ['2023', 'low'],
      ['2023', 'low'],
      ['2023', 'high'],
      ['2023', 'medium'],
      ['2023', 'high'],
      ['2024', 'low'],
    ].map(([year, intensity]) => {
      const outlook = { summary: 'growing', season: { start: `${year}-08-01`, onset: `${year}-11-04`, intensity } };
      const { alerts } = newsOfRegion({ asOf: `${year}-12-02`, flags: [], overflows: [], outlook }, told);
      if (alerts.length) told = [{ ...alerts[0], sent: true }];
      return alerts[0]?.text.split('.')[0];
    });
    const began = (year) => `The season began in the week to ${year}-11-04, and its intensity is low`;
    expect(texts).toEqual([
      undefined,
      began(2023),
      undefined,
      "The season's intensity has risen to high",
      undefined,
      undefined,
      began(2024),
    ]);
  });
});

it.each([
  ['growing', 0.4, 0.2, 0.8, 'still growing, and likely to peak within two weeks (80%)'],
  ['growing', 1, 0.9, 0.1, 'growing, and very likely to be higher in two weeks (99%)'],
  [
    'likely growing',
    0.45,
    0.7,
    0.3,
    'still likely growing, but more likely than not to be no higher in two weeks (55%)',
  ],
  ['declining', 0.3, 0.7, 0.4, 'still declining, but likely to be higher in four weeks (70%)'],
  ['declining', 0.2, 0.2, 0.9, 'declining, and likely to be no higher in two weeks (80%)'],
  ['not changing', 0.55, 0.5, 0.5, 'not changing, and about as likely to rise as to fall'],
])('names the present (%s) and the outlook apart', (trend, inTwo, inFourWeeks, ofTurning, words) =>
  expect(outlookInWords(trend, { inTwo, inFourWeeks, ofTurning, ofPeaking: ofTurning })).toBe(words),
);

it("does not call a turn the peak where the season's highest week is expected later", () =>
  expect(outlookInWords('growing', { inTwo: 0.4, inFourWeeks: 0.4, ofTurning: 0.7, ofPeaking: 0.3 })).toBe(
    'still growing, but likely to turn down within two weeks (70%)',
  ));

it('gives daily cases their chances of a rise and of a level, and scores them once their weeks are in', () => {
  const { cases } = wave();
  const region = parseRegion({ name: 'T', population: 5e6, pathogen: 'covid-19', outlook: { levels: [1, 5e6] } });
  const { outlook } = refit(inputFor(region, wave(), cases.at(-16).day));
  const valuesOf = (output, id) =>
    outlook.answers.flatMap((one) => (one.output === output && one.ids[0] === id ? one.values : []));
  expect([valuesOf('above', '1'), valuesOf('above', '5000000'), valuesOf('rise', '').length]).toEqual([
    [1, 1, 1, 1],
    [0, 0, 0, 0],
    4,
  ]);
  expect(new Set(outlook.answers.map(({ output }) => output))).toEqual(new Set(['rise', 'above']));
  expect(scoresOf(outlook, seriesOf(cases.slice(0, -15)))).toEqual([]);
  expect(scoresOf(outlook, seriesOf(cases)).filter(({ output }) => output === 'rise')).toMatchObject([
    { observed: 'yes' },
    { observed: 'yes' },
  ]);
});
