import { expect, it } from 'vitest';
import { toDay } from '../../../src/base/dates.js';
import {
  howFarToTrust,
  howItCompares,
  howMuch,
  whenItPeaks,
  whereItHeads,
} from '../../../src/core/publish/briefing.js';
import { LEVELS } from '../../../src/core/statistics/quantiles.js';

const NOW = '2024-01-13';
const said = ({ answer, detail }) => `${answer}. ${detail}`;
const digest = (changes) => ({
  series: 'cases',
  trend: 'growing',
  weeks: [80, 123],
  weekEnd: NOW,
  ahead: [],
  ...changes,
});
const outlook = (season, changes) => ({
  series: 'cases',
  margins: { cases: { now: toDay(NOW) } },
  season: season && { start: '2023-12-31', seasons: 5, thresholds: [50, 100, 200, 400], onset: null, ...season },
  answers: [],
  summary: 'growing, and likely to be higher in two weeks (70%)',
  ...changes,
});

it.each([
  [{}, '123 cases in the week to 2024-01-13. That is 12.3 per 100,000 people. The week before had 80.'],
  [{ weeks: [null, 1] }, '1 case in the week to 2024-01-13. That is 0.1 per 100,000 people.'],
  [{ weeks: [3, null] }, 'Not known. The week to 2024-01-13 has no report.'],
  [{ unit: 'percent', weeks: [1.5, 2.25] }, '2.25% in the week to 2024-01-13. The week before had 1.5%.'],
])('tells how much there is of %j', (changes, text) => expect(said(howMuch(digest(changes), 1e6))).toBe(text));

it.each([
  [
    { intensity: 'baseline' },
    'The season has not begun. It begins with two weeks in a row above 50. The same week had 7 in 2022–23.',
  ],
  [
    { intensity: 'medium', onset: NOW },
    'Medium intensity. The week to 2024-01-13 is medium, which means above 100 and no more than 200.',
  ],
  [{ intensity: 'very high', onset: NOW }, 'which means above 400. '],
  [
    { intensity: 'baseline', onset: NOW },
    'Back at the baseline. The week to 2024-01-13 is at the baseline, which means no more than 50.',
  ],
  [{ intensity: null, thresholds: null }, 'Too few earlier seasons to say. The same week had 7 in 2022–23.'],
])('compares a season with %j', (season, text) => {
  const earlier = [
    { name: '2022–23', weeks: [5, 7, 9] },
    { name: '2021–22', weeks: [5, null] },
  ];
  expect(said(howItCompares(outlook(season), earlier))).toContain(text);
});

it('says nothing of seasons or a peak where there are none', () =>
  expect([howItCompares(outlook(null), []), whenItPeaks(outlook(null))]).toEqual([undefined, undefined]));

it('owns up to a last week that went against the trend, and to chances that count from another week', () => {
  const heading = (changes) => said(whereItHeads(digest(changes), outlook(null), 0.03));
  expect(heading({})).not.toMatch(/other way|counted from/);
  expect(heading({ weeks: [130, 123] })).toContain('though the last week went the other way');
  expect(heading({ weekEnd: '2024-01-17' })).toContain('counted from the week to 2024-01-13');
});

it('tells of an outbreak’s end in place of a forecast, and of a run that has no outlook', () => {
  const outbreak = { isOver: true, daysWithoutCase: 50, waitingDays: 42, chanceOver: 0.99 };
  expect(whereItHeads(digest({}), outlook(null, { outbreak }), null).answer).toMatch(
    /^At an end, with none for 50 days/,
  );
  expect(whereItHeads(digest({}), null, 0.03).answer).toBe('Growing');
});

it.each([
  [[0.9, 0, 0.1], 'It has likely peaked, in the week to 2024-01-06'],
  [[0.55, 0, 0.45], 'It may have peaked, in the week to 2024-01-06'],
  [[0.1, 0.1, 0.8], 'Around the week to 2024-01-20'],
])('is no surer of the peak than its chances %j', (values, answer) => {
  const answers = [
    { output: 'peak_week', ids: ['2024-01-06', NOW, '2024-01-20'], values },
    { output: 'peak_size', values: LEVELS.map((level) => 1000 * level) },
    { output: 'peak_passed', values: [values[0] + values[1]] },
  ];
  const falling = whenItPeaks(outlook({}, { answers, summary: 'declining' }));
  expect(falling.detail.includes('followed by a higher rise')).toBe(answer.startsWith('Around'));
  expect(whenItPeaks(outlook({}, { answers }))).toMatchObject({
    answer,
    detail: expect.stringContaining('about 500 cases (90% interval 50 to 950)'),
  });
});

it.each([
  [4, 0.5, 1, 'Too few forecasts have been checked to say'],
  [40, 0.7, 0.95, 'Forecasts have been better than assuming no change'],
  [40, 0.7, 0.7, 'Forecasts have been better than assuming no change, but too sure of themselves'],
  [40, 0.98, 0.95, 'Forecasts have been no better than assuming no change'],
  [40, 1.3, 0.7, 'Forecasts have been worse than assuming no change, and too sure of themselves'],
])('judges %d forecasts with an error of %d and a coverage of %d', (forecasts, relativeError, coverage95, answer) =>
  expect(howFarToTrust({ period: 'This season', forecasts, relativeError, coverage95 }, undefined, []).answer).toBe(
    answer,
  ),
);
