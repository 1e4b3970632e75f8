import { expect, it } from 'vitest';
import { toDate, toDay, weekday } from '../../../../src/base/dates.js';
import { range, sum } from '../../../../src/base/numbers.js';
import { comparePlans } from '../../../../src/core/future/scenarios/outcomes.js';
import { startingPoint } from '../../../../src/core/future/scenarios/scenarios.js';
import { TrackedModel } from '../../../../src/core/models/dynamics/tracked-model.js';
import { modelOf } from '../../../../src/core/region/region.js';
import { parseRegion } from '../../../../src/core/region/schema.js';
import { checkedRefit } from '../../../../src/core/run/refit.js';
import { naturalHistoryOf } from '../../../../src/core/settings/pathogens.js';
import { readStart } from '../../../../src/runtime/local-start.js';
import { gap, write } from '../../../support/files.js';
import { estimateIn, fitFeed, kindsIn, quantileIn, tableOf } from '../../../support/reports.js';
import { hubFile, seasons } from '../../../support/weekly.js';

const flu = { pathogen: 'influenza', population: 12e6, place: '01' };
const weeksIn = ({ forecast }) => [
  ...new Set(forecast.filter(({ period }) => period === 'week').map(({ date }) => date)),
];
const upTo = (places, date) => places.map((counts) => counts.filter(({ day }) => day <= toDay(date)));
const file = hubFile(upTo(seasons(), '2023-12-09'));

it.each([
  ['influenza', 3.2],
  ['rsv', 7.5],
  [{ generationDays: 12, latentDays: 9, immunityDays: 9000, seasonal: true }, 12],
])('gives the model the generation time of %j', (pathogen, days) => {
  const region = parseRegion({ name: 'T', population: 1e6, pathogen });
  expect(
    gap(new TrackedModel(modelOf(region).core({}), naturalHistoryOf(region)).generationDays - 0.5, days),
  ).toBeLessThan(0.12);
});

it("lets a region's own rates win over its pathogen's, and refuses an impossible pathogen", () => {
  const slow = parseRegion({ name: 'T', population: 1e6, pathogen: 'influenza', parameters: { incubation: 0.1 } });
  expect(new TrackedModel(modelOf(slow).core({})).generationDays).toBeGreaterThan(11);
  const withPathogen = (pathogen) => () => parseRegion({ name: 'T', population: 1e6, pathogen });
  expect(withPathogen('flu')).toThrow('Did you mean "influenza"?');
  expect(withPathogen({ generationDays: 3, latentDays: 4, immunityDays: 100, seasonal: true })).toThrow('latentDays');
  expect(withPathogen({ generationDays: 3 })).toThrow('immunityDays');
});

it("finds each season's natural phase, and takes β from the latest", async () => {
  const { stages } = await fitFeed(file, flu, '2023-12-13');
  const found = stages.filter(({ stage }) => stage.startsWith('season'));
  expect(found.map(({ window, status }) => `${window.from.slice(0, 4)} ${status}`)).toEqual([
    '2020 fitted',
    '2021 fitted',
    '2022 fitted',
    '2023 provisional',
  ]);
  // The simulated rises grow by at most 0.05 a day.
  for (const { estimates } of found)
    expect(gap(estimates.find(({ parameter }) => parameter === 'seasonR').value, 1.12)).toBeLessThan(0.05);
  expect(stages[0]).toMatchObject({
    stage: 'beta',
    window: found[3].window,
    estimates: [{ parameter: 'beta', value: found[3].estimates[0].value }, {}, {}],
  });
  expect(stages.slice(1, 4).map(({ status }) => status)).toEqual(range(1, 3).map(() => 'not_applicable'));
});

it('reaches four weeks past the run, with the same numbers, when the data are behind', async () => {
  const [fresh, behind] = [await fitFeed(file, flu, '2023-12-20'), await fitFeed(file, flu, '2023-12-27')];
  expect([weeksIn(fresh).at(-1), weeksIn(behind).at(-1)]).toEqual(['2024-01-20', '2024-01-27']);
  expect(behind.forecast).toEqual(expect.arrayContaining(fresh.forecast.filter(({ period }) => period === 'week')));
  expect([fresh, behind].map((result) => kindsIn(result).includes('stale'))).toEqual([false, true]);
});

it("ends its weeks on the feed's own weekday", async () => {
  const result = await fitFeed(hubFile(upTo(seasons(1, 1), '2023-12-10')), flu, '2023-12-13');
  expect(weeksIn(result).map((date) => weekday(toDay(date)))).toEqual([0, 0, 0, 0, 0]);
  expect(quantileIn(result, 'admissions', 'day', 7)).toBe(quantileIn(result, 'admissions', 'week', 1));
});

it('knows nothing of what any place did after its date', async () =>
  expect(await fitFeed(hubFile(seasons()), flu, '2023-12-13')).toEqual(await fitFeed(file, flu, '2023-12-13')));

it('has Rt and scenarios that agree with the forecast', async () => {
  const region = parseRegion({ name: 'T', ...flu, feed: write('agree.csv', file) });
  const { context, tracking, forecast } = checkedRefit((await readStart(region, '2023-12-13')).input);
  const band = (target, period) =>
    forecast.forecasts.find((one) => one.target === target && one.period === period).quantiles.map((row) => row[11]);
  const weeks = band('admissions', 'week');
  const growth = Math.log(weeks[3] / weeks[1]) / 14;
  expect(band('rt', 'day')[22]).toBeCloseTo((1 + (growth * 3.2) / 4) ** 4, 1);
  const campaign = { action: 'vaccinate', age: 'all', inDays: 0, sharePerDay: 0.02, efficacy: 0.6, delayDays: 7 };
  const [unchanged, vaccinated] = comparePlans(
    startingPoint(context, tracking, undefined),
    region.beds,
    [{ name: 'vaccine', actions: [campaign] }],
    28,
  );
  expect(vaccinated.curves.cases.slice(0, 7)).toEqual(unchanged.curves.cases.slice(0, 7));
  expect(vaccinated.measures.cases_averted[0]).toBeGreaterThan(0);
  expect(gap(unchanged.measures.total_cases[1], sum(weeks.slice(0, 4)))).toBeLessThan(0.03);
});

it.each([
  ['alone', (counts) => counts],
  ['with five weeks', (counts) => counts.slice(-5)],
  ['with gaps', (counts) => counts.filter((_, i) => i % 9 !== 3)],
])('forecasts a place %s', async (_, change) => {
  const counts = change(upTo(seasons(), '2023-12-09')[1]);
  const result = await fitFeed(tableOf({ new_admissions: counts }), { ...flu, place: undefined }, '2023-12-13');
  const seen = seasons()[1].find(({ day }) => toDate(day) === '2023-12-23').value;
  expect(gap(quantileIn(result, 'admissions', 'week', 2), seen)).toBeLessThan(0.35);
  expect(estimateIn(result, 'chanceGrowing').value).toBeGreaterThan(0.75);
});

it('expects next to nothing of a place that has had nothing', async () => {
  const places = upTo(seasons(), '2023-12-09');
  places[1] = places[1].map((count) => ({ ...count, value: 0 }));
  const result = await fitFeed(
    hubFile(places),
    { ...flu, feed: { source: write('zeros.csv', hubFile(places)), counts: 'weekly' } },
    '2023-12-13',
  );
  expect(quantileIn(result, 'admissions', 'week', 4)).toBeLessThanOrEqual(2);
});
