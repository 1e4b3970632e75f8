import { describe, expect, it } from 'vitest';
import { toDate } from '../../../../src/base/dates.js';
import { mean, range } from '../../../../src/base/numbers.js';
import { withPathogenDefaults } from '../../../../src/core/region/defaults.js';
import { parseRegion } from '../../../../src/core/region/schema.js';
import { refit } from '../../../../src/core/run/refit.js';
import { startOfRun } from '../../../../src/core/run/start.js';
import { bySeries } from '../../../../src/core/series/names.js';
import { pastTotals } from '../../../../src/core/series/series.js';
import { LEVELS, MEDIAN } from '../../../../src/core/statistics/quantiles.js';
import { simulateOutbreak } from '../../../../src/evaluation/simulated.js';

const SATURDAY = 19_700;
const pathogen = { generationDays: 8, latentDays: 4, immunityDays: 36_500, seasonal: false };
const region = withPathogenDefaults(parseRegion({ name: 'T', population: 5e7, pathogen }));
const repeated = (value, times) => new Array(times).fill(value);
const hump = (height) => range(0, 104).map((day) => Math.round(height * Math.exp(-(((day - 50) / 22) ** 2))));
const countsOf = (values, days = 1) =>
  values.map((value, i) => ({ day: SATURDAY - days * (values.length - 1 - i), value, days }));

function runOf(flows, days = 1) {
  const observations = bySeries((name) => countsOf(flows[name] ?? [], days));
  return refit(startOfRun(region, { observations, holidays: [], history: {}, warnings: [] }, toDate(SATURDAY)).input);
}

const weeksOf = ({ forecast }, flow = 'cases') =>
  forecast.forecasts.find(({ target, period }) => target === flow && period === 'week').quantiles;
const fourthWeek = (cases, days = 1) => weeksOf(runOf({ cases }, days))[3];

it('expects more of a trough in a flow that has rebounded from one before', () => {
  const trough = [...hump(300).map((count) => count + 20), ...repeated(20, 42)];
  expect(fourthWeek([...trough, ...trough, ...trough])[MEDIAN]).toBeGreaterThan(fourthWeek(trough)[MEDIAN]);
});

it.each([1, 7])('keeps a steady flow that is counted every %i day(s) level', (days) => {
  const median = fourthWeek(repeated(40 * days, 210 / days), days)[MEDIAN];
  expect(Math.abs(median / 280 - 1)).toBeLessThan(0.03);
});

it('carries an even rise on', () => {
  const cases = range(0, 97).map((day) => Math.round(50 * Math.exp(0.03 * day)));
  const [last] = pastTotals(runOf({ cases }).context.series('cases'), 1);
  expect(fourthWeek(cases)[MEDIAN] / last).toBeGreaterThan(1.6);
});

it.each([1, 7])('expects nothing seven weeks after the end of counts of %i day(s)', (days) => {
  const cases = [
    ...(days === 1 ? hump(30) : [2, 8, 25, 70, 150, 200, 110, 50, 20, 8, 3, 1]),
    ...repeated(0, 49 / days),
  ];
  const run = runOf({ cases, deaths: cases.map((_, i) => Math.round(0.4 * (cases[i - 7 / days] ?? 0))) }, days);
  for (const flow of ['cases', 'deaths']) {
    const week = weeksOf(run, flow)[3];
    expect(week[LEVELS.indexOf(0.75)]).toBe(0);
    expect(week.at(-1)).toBeLessThanOrEqual(12);
  }
});

describe('on simulated outbreaks that are brought under control', () => {
  const outbreaks = range(1, 12).map((seed) =>
    simulateOutbreak({
      seed,
      days: 140,
      r: (day) => (day < 25 + 2 * seed ? 2.2 : 0.6),
      generation: { mean: 8, sd: 4 },
      dispersion: 0.5,
      imported: { 0: 4, 3: 3, 5: 3 },
    }),
  );
  const replayed = (days) =>
    outbreaks.flatMap((cases) =>
      days.map((day) => {
        const run = runOf({ cases: cases.slice(0, day) });
        return {
          run,
          weeks: weeksOf(run),
          seen: range(0, 3).map((week) => 7 * mean(cases.slice(day + 7 * week, day + 7 * week + 7))),
        };
      }),
    );

  it('covers what follows the first days', () => {
    const covered = replayed([7, 14, 21]).flatMap(({ weeks, seen }) =>
      weeks.map((row, week) => Number(row[1] <= seen[week] && seen[week] <= row[21])),
    );
    expect(mean(covered)).toBeGreaterThan(0.9);
  });

  it('carries on the decline that it states', () => {
    const declining = replayed([63, 84]).filter(({ run }) => run.forecast.digest.trend === 'declining');
    const shares = declining.map(({ run, weeks }) =>
      weeks.map((row) => row[MEDIAN] / pastTotals(run.context.series('cases'), 1)[0]),
    );
    expect(shares.length).toBeGreaterThan(10);
    expect(Math.max(...shares.map((weeks) => weeks[1]))).toBeLessThanOrEqual(1);
    expect(mean(shares.map((weeks) => weeks[3]))).toBeLessThan(0.6);
  });
});

it('tracks a wave that follows a run of zeros', () => {
  const { tracking } = runOf({ cases: [20, 25, 9, 16, 0, 0, 2, 27, 31, 38, 48, 66, 110, 175, 340] }, 7);
  expect(tracking.causes).toEqual({});
  expect(tracking.windowFit.week / 340).toBeCloseTo(1, 0);
});
