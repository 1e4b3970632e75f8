import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { addDays, monthEnd, toDate } from '../../../src/base/dates.js';
import { range } from '../../../src/base/numbers.js';
import { compartment } from '../../../src/core/future/members/compartment.js';
import { staged } from '../../../src/core/future/members/staged.js';
import { checkedRefit, refit, TO_OUTLOOK, takeSteps, warningsOfSteps } from '../../../src/core/run/refit.js';
import { noisyCounts } from '../../../src/evaluation/simulated.js';
import { gap, wave } from '../../support/files.js';
import { fitFeed, kindsIn, quantileIn } from '../../support/reports.js';
import { inputFor, regionOf } from '../../support/runs.js';

const LAST = '2023-12-16';
const draw = noisyCounts(3);
const winter = (week) => 30 + 900 * Math.exp(-0.5 * ((((week + 26) % 52.18) - 26) / 5.4) ** 2);
const weeks = range(0, 164).map((week) => draw(winter(week + 40)));
const dateOf = (values, i, step) => addDays(LAST, step * (i + 1 - values.length));
const table = (header, values, step, row = (value) => value) =>
  `date,${header}\n${values.flatMap((value, i) => [row(value, i)].flat().map((cells) => `${dateOf(values, i, step)},${cells}\n`)).join('')}`;
const outputsOf = ({ series, warnings, ...rest }) => rest;

const FEEDS = {
  'weeks of a seasonal disease': [weeks, 7, (all) => table('weekly_admissions', all, 7), { pathogen: 'influenza' }],
  'a place among others': [
    weeks,
    7,
    (all) =>
      table('place,weekly_admissions', all, 7, (value, i) => [
        `Alder,${value}`,
        `Birch,${2 * weeks[i] + (i % 5)}`,
        `Cedar,${weeks[i] + 40 + (i % 7)}`,
      ]),
    { pathogen: 'influenza', place: 'Alder' },
  ],
  'the days of a first wave, with deaths': [
    range(0, 79).map((day) => draw(3 * Math.exp(0.16 * Math.min(day, 35) + 0.01 * day))),
    1,
    (all) => table('new_cases,new_deaths', all, 1, (value, i) => `${value},${Math.floor(i / 6)}`),
    {},
  ],
  'an outbreak': [
    range(0, 59).map((day) => draw(12 * Math.exp(-(((day - 30) / 18) ** 2)))),
    1,
    (all) => table('new_cases', all, 1),
    { pathogen: 'ebola' },
  ],
};

describe('changing a count that is left out changes no output', () => {
  it.each(Object.keys(FEEDS))('if it is excluded, in %s', async (name) => {
    const [values, step, textOf, settings] = FEEDS[name];
    const where = fc.oneof(fc.constant(values.length - 1), fc.integer({ min: 0, max: values.length - 1 }));
    await fc.assert(
      fc.asyncProperty(where, fc.constantFrom(0, 7, 15), async (at, factor) => {
        const fitted = (all) => fitFeed(textOf(all), { ...settings, exclude: [dateOf(values, at, step)] }, LAST);
        const [plain, changed] = [await fitted(values), await fitted(values.with(at, factor * values[at]))];
        expect(outputsOf(changed)).toEqual(outputsOf(plain));
        expect(changed.warnings).toEqual(plain.warnings);
      }),
      { seed: 1, numRuns: 5 },
    );
  });

  it.each([0, 8, 47])('if it is an outlier, %i weeks back', async (back) => {
    const [, , textOf, settings] = FEEDS['a place among others'];
    const at = weeks.length - 1 - back;
    const [first, second] = [
      await fitFeed(textOf(weeks.with(at, 10 * weeks[at])), settings, LAST),
      await fitFeed(textOf(weeks.with(at, 15 * weeks[at])), settings, LAST),
    ];
    expect(first.series.filter(({ status }) => status === 'left out')).toMatchObject([{ date: dateOf(weeks, at, 7) }]);
    expect(outputsOf(second)).toEqual(outputsOf(first));
  });
});

it('forecasts from a replaced count as if it had been reported', async () => {
  const [values, , textOf] = FEEDS['the days of a first wave, with deaths'];
  const replace = [{ date: dateOf(values, 40, 1), value: values[40], reason: 'typed twice' }];
  const mended = await fitFeed(textOf(values.with(40, 2 * values[40])), { replace }, LAST);
  expect(outputsOf(mended)).toEqual(outputsOf(await fitFeed(textOf(values), {}, LAST)));
  expect(mended.warnings).toContainEqual(
    expect.objectContaining({ kind: 'replaced', message: expect.stringContaining('typed twice') }),
  );
});

it('keeps the intensity of the last usable week after a false zero, and dates it', async () => {
  const known = weeks.slice(0, -44);
  const fitted = (all, last) =>
    fitFeed(
      table('weekly_admissions', all, 7).replace(/\d{4}-\d\d-\d\d/g, (date) => addDays(date, last)),
      { pathogen: 'influenza' },
      addDays(LAST, last),
    );
  const [before, after] = [await fitted(known, -308), await fitted([...known, 0], -301)];
  expect(before.season.intensity).not.toBe('baseline');
  expect(after.season).toEqual({ ...before.season, week: before.asOf });
});

describe('a monthly series', () => {
  const usual = (month) => 300 * (1.6 + Math.cos((2 * Math.PI * month) / 12));
  const months = range(540, 646);
  const text = `month,new_cases\n${months.map((month) => `${toDate(monthEnd(month)).slice(0, 7)},${draw(usual(month))}\n`).join('')}`;

  it('is forecast as months, three ahead, with its season', async () => {
    const result = await fitFeed(text, {}, '2023-12-10');
    expect([...new Set(result.forecast.map(({ period, date }) => `${period} ${date}`))]).toEqual([
      'month 2023-12-31',
      'month 2024-01-31',
      'month 2024-02-29',
    ]);
    for (const ahead of [1, 2, 3])
      expect(gap(quantileIn(result, 'cases', 'month', ahead), usual(646 + ahead))).toBeLessThan(0.15);
    expect([result.rt, result.flags, kindsIn(result)]).toEqual([[], [], []]);
    expect(result.outlook.map(({ output, date }) => `${output} ${date}`)).toEqual([
      'rise 2023-12-31',
      'rise 2024-01-31',
      'rise 2024-02-29',
    ]);
    expect(result.summary).toMatch(/likely to be higher in two months/);
  });
});

describe('a run', () => {
  const input = inputFor(
    regionOf({
      beds: { admittedShare: 0.1 },
      scenarios: { plans: [{ name: 'Half', actions: [{ action: 'protect', inDays: 3, factor: 0.5 }] }] },
    }),
    wave(),
  );

  /** Runs something while a member is wrapped. */
  function withMember(name, wrap, run) {
    const forecaster = { compartment, staged }[name];
    const { predict } = forecaster;
    forecaster.predict = (task) => wrap(predict, task);
    try {
      return run();
    } finally {
      forecaster.predict = predict;
    }
  }

  it('asks each member about each flow once, for all of its outputs', () => {
    const asked = [];
    const run = refit(input);
    withMember(
      'compartment',
      (predict, task) => asked.push(task.flow) && predict(task),
      () => takeSteps(run, [...TO_OUTLOOK, 'scenarios']),
    );
    expect([asked, run.scenarios.outcomes.length]).toEqual([['cases', 'deaths'], 2]);
  });

  it.each(['compartment', 'staged'])('names the member %s if it breaks on any day, and goes on', (name) => {
    const breaking = (predict, task) => (first, last) =>
      last > task.context.asOf + 20 ? null.x : predict(task)(first, last);
    const warnings = withMember(name, breaking, () => warningsOfSteps(checkedRefit(input)));
    expect(warnings.map(({ message }) => message)).toContainEqual(
      expect.stringContaining(`cases does without its member ${name}: it broke`),
    );
  });

  it.each([
    ['outlook', { outlook: { levels: 7 } }],
    ['scenarios', { scenarios: { plans: [null] } }],
  ])('leaves out and names a step that breaks, as the %s may', (step, wrong) => {
    const run = refit({ ...input, region: { ...input.region, ...wrong } });
    expect(takeSteps(run, [...TO_OUTLOOK, 'scenarios'])).toContainEqual({
      step,
      summary: 'left out',
      warnings: [expect.stringContaining(`no ${step}`)],
    });
    expect([run.forecast.forecasts, warningsOfSteps(run)]).toEqual([
      refit(input).forecast.forecasts,
      [expect.objectContaining({ kind: 'output' })],
    ]);
  });

  it('leaves out and names a lesser forecast that is no distribution', () => {
    const { forecast } = checkedRefit({
      ...input,
      region: { ...input.region, beds: { admittedShare: 0.1, icuDays: NaN } },
    });
    expect(forecast.forecasts.map(({ target }) => target)).toEqual(expect.arrayContaining(['cases', 'deaths', 'ward']));
    expect(forecast.warnings).toMatchObject([
      { kind: 'output', message: expect.stringContaining('no forecast of icu') },
    ]);
  });
});
