import { describe, expect, it } from 'vitest';
import { toDate, toDay } from '../../../src/base/dates.js';
import { median, range, sum } from '../../../src/base/numbers.js';
import { valuesOf } from '../../../src/core/models/fit/stage.js';
import { answerOf, extrapolate } from '../../../src/core/past/extrapolation.js';
import { phaseStarts } from '../../../src/core/past/starts.js';
import { growthOf } from '../../../src/core/present/rt/present.js';
import { rtAt } from '../../../src/core/present/rt/rt.js';
import { parseRegion } from '../../../src/core/region/schema.js';
import { simulate } from '../../../src/core/region/simulate.js';
import { checkedRefit } from '../../../src/core/run/refit.js';
import { noObservations } from '../../../src/core/series/counts.js';
import { simulateReports } from '../../../src/evaluation/simulated.js';
import { resolveRegion } from '../../../src/input/regions/resolve.js';
import { gap, readReal, withRealData } from '../../support/files.js';
import { inputFor } from '../../support/runs.js';

const FIRST = toDay('2021-01-01');
const refitted = (observations, settings = {}, asOf = observations.cases.at(-1).day) =>
  checkedRefit(
    inputFor(parseRegion({ name: 'Test', population: 4e7, pathogen: 'covid-19', ...settings }), observations, asOf),
  );
const phaseOn = ({ reports }, day) => reports.findLast(({ window }) => toDay(window.from) <= day);
const estimate = (report, name) => report.estimates.find(({ parameter }) => parameter === name);

/** The median error of the curve's weekly totals. */
function weeklyError(curve, series, counts) {
  const weeks = range(1, Math.floor((curve.cases.length - 35) / 7)).map((week) => {
    const end = curve.firstDay + 7 * week;
    const reported = sum(counts.filter(({ day }) => day <= end && day > end - 7).map(({ value }) => value));
    return { reported, modelled: sum(curve[series].slice(7 * week - 6, 7 * week + 1)) };
  });
  return median(
    weeks.filter(({ reported }) => reported >= 20).map(({ reported, modelled }) => gap(modelled, reported)),
  );
}

describe('on four simulated regimes', () => {
  const RS = [1, 1.6, 0.7, 1.2];
  const observations = simulateReports({
    seed: 5,
    days: 320,
    level: 900,
    r: (day) => RS[Math.floor(day / 80)] ?? 1,
    alpha: (day) => (day < 160 ? 0.015 : 0.045),
  });
  const { context, phases } = refitted(observations);

  it('gives each its R_ef, with ε in proportion, and α its step', () => {
    const values = RS.map((_, i) => valuesOf([phaseOn(phases, FIRST + 80 * i + 45)]));
    for (const [i, r] of RS.entries()) {
      expect(gap(values[i].phaseR, r)).toBeLessThan(0.1);
      expect(gap(values[i].phaseEpsilon / values[0].phaseEpsilon, r)).toBeLessThan(0.15);
    }
    expect(gap(values[3].phaseAlpha / values[1].phaseAlpha, 3)).toBeLessThan(0.25);
  });

  it('starts a phase at each flag, whose size and sentence are those of the phases', () => {
    const steps = phases.flags.filter(({ kind }) => kind === 'transmission');
    expect(steps.length).toBeGreaterThanOrEqual(2);
    for (const { onset, size, explanation } of steps) {
      const [before, after] = [-1, 0].map((days) => valuesOf([phaseOn(phases, toDay(onset) + days)]).phaseR);
      expect(phaseOn(phases, toDay(onset))).toMatchObject({ window: { from: onset }, found: true });
      expect(gap(size, after / before)).toBeLessThan(0.01);
      const [from, to] = /^Rt \w+ from about (\S+) to (\S+) after/.exec(explanation).slice(1).map(Number);
      expect(Math.sign(to - from)).toBe(Math.sign(after - before));
      expect(from).toBeCloseTo(rtAt(growthOf(context).on(toDay(onset) + 4).mean, context.generation), 2);
      const [, then, way] = /: on (\S+), cases were (up|down) /.exec(explanation);
      expect(way).toBe(growthOf(context).on(toDay(then)).mean > 0 ? 'up' : 'down');
    }
  });

  it('has a curve to 28 days ahead that follows the data', () => {
    const { curve } = phases;
    expect([curve.firstDay, curve.firstDay + curve.cases.length - 1]).toEqual([FIRST, FIRST + 319 + 28]);
    expect(weeklyError(curve, 'cases', observations.cases)).toBeLessThan(0.06);
    expect(weeklyError(curve, 'deaths', observations.deaths)).toBeLessThan(0.1);
  });

  it('refits the open phase daily, and leaves the old ones as they were', () => {
    const yesterday = refitted(observations, {}, FIRST + 318).phases.reports;
    expect(yesterday.slice(0, -3)).toEqual(phases.reports.slice(0, -3));
    expect(phases.reports.at(-1).status).toBe('provisional');
    expect(valuesOf([yesterday.at(-1)]).phaseR).not.toBe(valuesOf([phases.reports.at(-1)]).phaseR);
  });

  it('gives each day one R_ef, even before a change is flagged', () => {
    for (const day of range(160, 185)) {
      const run = refitted(observations, {}, FIRST + day);
      const [open, tracked] = [
        estimate(run.phases.reports.at(-1), 'phaseR'),
        estimate(run.tracking.report, 'rEffective'),
      ];
      for (const [one, other] of [
        [open, tracked],
        [tracked, open],
      ])
        expect([day, one.value >= other.lower * 0.9999 && one.value <= other.upper * 1.0001]).toEqual([day, true]);
    }
  });

  it("starts a phase on a date in the region's file", () => {
    const date = toDate(FIRST + 84);
    const phase = phaseOn(refitted(observations, { protection: [{ date }] }).phases, FIRST + 90);
    expect([phase.window.from, phase.found]).toEqual([date, undefined]);
  });
});

it.each([
  [1.5, 600],
  [0.6, 4000],
])('sizes a step of × %f', (factor, level) => {
  const errors = range(1, 30).map((seed) => {
    const { flags } = refitted(simulateReports({ seed, days: 150, level, r: (day) => (day < 90 ? 1 : factor) })).phases;
    return gap(flags.find(({ flaggedOn }) => toDay(flaggedOn) > FIRST + 90)?.size ?? Infinity, factor);
  });
  expect(median(errors)).toBeLessThan(0.06);
});

it('cuts long stretches every four weeks, and makes no phase too short to fit', () =>
  expect(phaseStarts(0, 200, [100, 105, 4, 195])).toEqual([0, 28, 56, 84, 100, 128, 156, 184]));

it('marks what the data do not tell as assumed', () => {
  const observations = simulateReports({ seed: 1, days: 150, level: 900, r: () => 1 });
  const assumed = ({ tracking }) =>
    tracking.report.estimates.filter((one) => one.assumed).map(({ parameter }) => parameter);
  expect(assumed(refitted(observations))).toEqual(['reportingRatio']);
  const withoutDeaths = refitted({ ...observations, deaths: [] });
  expect(assumed(withoutDeaths)).toEqual(['reportingRatio']);
  expect(new Set(withoutDeaths.phases.curve.deaths)).toEqual(new Set([null]));

  const cases = observations.cases.map((count, i) => ({ ...count, value: Number(i % 30 === 0) }));
  expect(estimate(refitted({ ...observations, cases, deaths: [] }).phases.reports.at(-1), 'phaseR').assumed).toBe(true);
});

it('runs a fit onward to the peak and the final size of the epidemic that made its data', () => {
  const dates = {
    start: '2020-02-01',
    isolation: { date: '2020-03-05', share: 0.5 },
    protection: [{ date: '2020-03-28', factor: 0.5 }],
  };
  const truth = simulate(
    parseRegion({ name: 'Truth', population: 4e7, pathogen: 'covid-19', ...dates, parameters: { transmission: 0.65 } }),
    450,
  );
  const series = (name) => truth.slice(0, 86).map((day) => ({ day: toDay(day.date), value: day[name], days: 1 }));
  const { context, phases } = refitted(
    { ...noObservations(), cases: series('cases'), deaths: series('deaths') },
    dates,
  );
  const answer = answerOf(extrapolate(context, phases.phasing), context.asOf);
  const peak = truth.reduce((a, b) => (b.severe > a.severe ? b : a));
  expect(peak.day).toBeGreaterThan(100);
  expect(answer.severe_peak_date).toBe(peak.date);
  expect(gap(answer.peak_severe, peak.severe)).toBeLessThan(0.01);
  expect(gap(answer.final_cases, truth[450].cases_cumulative)).toBeLessThan(0.01);
  expect(gap(answer.final_deaths, truth[450].deaths_cumulative)).toBeLessThan(0.01);
});

withRealData('on real series, from a name and a population', () => {
  it.each([
    ['California', 'nyt/us-states.csv', 39_500_000, '2021-08-16'],
    ['New York', 'nyt/us-states.csv', 19_450_000, '2022-03-01'],

    ['AM', 'brazil/cases-brazil-states.csv', 4_200_000, '2021-12-01'],
  ])('fits every stage of %s, follows its waves, and gives one R_ef', async (place, file, population, date) => {
    const { observations } = await readReal(file, place);
    const { stages, phases, tracking } = refitted(observations, { population }, toDay(date));
    expect(stages.map(({ status }) => status)).toEqual(['fitted', 'fitted', 'fitted', 'fitted']);
    expect(stages[0].window.from.slice(0, 7)).toMatch(/2020-0[23]/);
    expect(valuesOf(stages).r0).toBeGreaterThan(2);
    expect(weeklyError(phases.curve, 'cases', observations.cases)).toBeLessThan(0.15);
    expect(weeklyError(phases.curve, 'deaths', observations.deaths)).toBeLessThan(0.2);
    const { lower, upper } = estimate(tracking.report, 'rEffective');
    expect(valuesOf(phases.reports).phaseR).toBeGreaterThan(lower);
    expect(valuesOf(phases.reports).phaseR).toBeLessThan(upper);
    expect(phases.flags.filter(({ explanation }) => /\d{3}%/.test(explanation))).toEqual([]);
  });

  it("withholds the phases that miss Amazonas's Omicron wave, and does not run on from them", async () => {
    const { observations } = await readReal('brazil/cases-brazil-states.csv', 'AM');
    const { context, phases } = refitted(observations, { population: 4_200_000 }, toDay('2022-03-01'));
    expect(phases.reports.slice(-2)).toMatchObject([
      { status: 'failed', estimates: [], warnings: [expect.stringContaining('misses the data')] },
      { status: 'failed', estimates: [] },
    ]);
    expect(() => extrapolate(context, phases.phasing)).toThrow('do not bear its last phase');
  });
});

withRealData('where transmission is rising fast', () => {
  const lastWeek = async (place, population, date) => {
    const { observations } = await readReal('nyt/us-states.csv', place);
    const { phases, tracking } = refitted(observations, { population }, toDay(date));
    const days = range(toDay(date) - 6, toDay(date));
    const curve = sum(days.map((day) => phases.curve.cases[day - phases.curve.firstDay]));
    const reported = sum(observations.cases.filter(({ day }) => days.includes(day)).map(({ value }) => value));
    return { ratio: curve / reported, open: phases.reports.at(-1), tracked: estimate(tracking.report, 'rEffective') };
  };

  it.each([
    ['Florida', 22_610_726, '2021-12-20'],
    ['Hawaii', 1_435_138, '2021-12-20'],
    ['New York', 19_571_216, '2021-07-20'],
    ['Pennsylvania', 12_961_683, '2021-07-20'],
  ])("takes today's R_ef in %s, and still meets the last week", async (...given) => {
    const { ratio, open, tracked } = await lastWeek(...given);
    expect(Math.abs(Math.log(ratio))).toBeLessThan(Math.log(1.4));
    expect(estimate(open, 'phaseR').value / tracked.value).toBeCloseTo(1, 1);
    expect(open.warnings).toEqual([]);
  });

  it('withholds the phase where it does not', async () => {
    const { ratio, open } = await lastWeek('Hawaii', 1_435_138, '2022-01-30');
    expect(ratio).toBeLessThan(1 / 1.5);
    expect(open).toMatchObject({ estimates: [], warnings: [expect.stringContaining('withheld')] });
  });
});

withRealData('São Paulo, soon after its first wave was fitted', () => {
  it("keeps the paper's counting and isolation, and so peaks within a month of the paper's model", async () => {
    const [region, { observations }] = await Promise.all([resolveRegion('sao-paulo'), readReal('sao-paulo/sp.csv')]);
    const { context, phases } = checkedRefit(inputFor(region, observations, toDay('2020-05-20')));
    const published = simulate(region, 250).reduce((a, b) => (b.severe > a.severe ? b : a));
    const answer = answerOf(extrapolate(context, phases.phasing), context.asOf);
    expect(phases.phasing.chain.isolated).toBeCloseTo(context.values.k);
    expect(Math.abs(toDay(answer.severe_peak_date) - toDay(published.date))).toBeLessThanOrEqual(30);
    expect(gap(answer.peak_severe, published.severe)).toBeLessThan(0.25);
  });
});
