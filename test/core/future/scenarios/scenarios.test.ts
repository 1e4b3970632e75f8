import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { toDay } from '../../../../src/base/dates.js';
import { mean } from '../../../../src/base/numbers.js';
import { packagePath } from '../../../../src/base/package.js';
import { RunContext } from '../../../../src/core/data/context.js';
import { fromPublished } from '../../../../src/core/future/scenarios/futures.js';
import { isolationOf } from '../../../../src/core/future/scenarios/isolation.js';
import { comparePlans } from '../../../../src/core/future/scenarios/outcomes.js';
import { scenarioStep, startingPoint, weekOfPoints } from '../../../../src/core/future/scenarios/scenarios.js';
import { searchRelease } from '../../../../src/core/future/scenarios/search.js';
import { parseRegion } from '../../../../src/core/region/schema.js';
import { simulate } from '../../../../src/core/region/simulate.js';
import { refit } from '../../../../src/core/run/refit.js';
import { noObservations } from '../../../../src/core/series/counts.js';
import { plans } from '../../../../src/core/settings/plan-schema.js';
import { MEDIAN } from '../../../../src/core/statistics/quantiles.js';
import { simulateReports } from '../../../../src/evaluation/simulated.js';
import { resolveRegion } from '../../../../src/input/regions/resolve.js';
import { cli, csvOf } from '../../../support/cli.js';
import { gap, scratch, wave } from '../../../support/files.js';
import { withHospital } from '../../../support/reports.js';
import { inputFor } from '../../../support/runs.js';

const plan = (...actions) => plans.parse([{ name: 'plan', actions }]);
const fitted = (settings = {}, observations = wave()) =>
  refit(
    inputFor(
      parseRegion({
        name: 'Test',
        population: 2e7,
        pathogen: 'covid-19',
        beds: { hospitalFatality: 0.25 },
        ...settings,
      }),
      observations,
      observations.cases.at(-1).day,
    ),
  );
const { context, tracking, forecast } = fitted();
const { beds } = context.region;
const point = startingPoint(context, tracking, { now: 0.4, baseline: 0 });
const averted = (...actions) => comparePlans(point, beds, plan(...actions), 90)[1].measures.deaths_averted[1];
const release = (more) => ({ action: 'release', inDays: 10, ...more });

it("has the forecast's own path as no change", () => {
  const [{ curves, measures }] = comparePlans(point, beds, [], 28);
  expect(
    gap(curves.icu[27][1], forecast.forecasts.find(({ target }) => target === 'icu').quantiles[27][MEDIAN]),
  ).toBeLessThan(0.1);
  expect(measures.deaths_averted).toEqual([0, 0, 0]);
  expect(measures.total_cases[2]).toBeGreaterThan(1.5 * measures.total_cases[0]);
});

it('costs more lives the more, the sooner and the older those released are', () => {
  const order = [
    release({ share: 1 }),
    release({ share: 1, age: 'young' }),
    release({ share: 0.5, age: 'young' }),
    release({ share: 0.5, age: 'young', inDays: 40 }),
  ].map((action) => averted(action));
  expect(order).toEqual(order.toSorted((a, b) => a - b));
  expect(new Set(order).size).toBe(4);
  expect(order[3]).toBeLessThan(0);
  expect(averted(release({ rate: 0.02 }))).toBeGreaterThan(order[0]);
});

describe.each(['young-elder', 'isolation-release', 'sindrome', 'percolation'])('%s', async (model) => {
  const settings =
    model === 'percolation'
      ? { ...(await resolveRegion(packagePath('examples/percolation/region.yaml'))), stages: {} }
      : { model };
  const own = fitted(settings);

  it.each([
    { action: 'isolate', share: 0.3 },
    { action: 'isolate', rate: 0.02 },
    { action: 'protect', factor: 0.7 },
    { action: 'test', rate: 0.05 },
    { action: 'vaccinate', sharePerDay: 0.02, efficacy: 0.9 },
  ])('averts deaths by %j', (action) => {
    const [, outcome] = comparePlans(
      startingPoint(own.context, own.tracking, { now: 0, baseline: 0 }),
      beds,
      plan({ ...action, inDays: 1 }),
      60,
    );
    expect(outcome.measures.deaths_averted[0]).toBeGreaterThan(0);
  });
});

it('says when an action can do nothing', () => {
  const [, outcome] = comparePlans(
    startingPoint(context, tracking, { now: 0, baseline: 0 }),
    beds,
    plan({ action: 'protect', date: '2020-01-01', factor: 0.1 }, release({ share: 1 })),
    30,
  );
  expect(outcome.warnings).toEqual([
    expect.stringContaining('is skipped'),
    expect.stringContaining('nobody is in isolation'),
  ]);
  expect(outcome.measures.deaths_averted).toEqual([0, 0, 0]);
});

it.each(['sao-paulo', 'spain'])(
  'from the published parameters of %s, equals the same release in the region file',
  async (preset) => {
    const region = await resolveRegion(preset);
    const published = fromPublished(new RunContext(inputFor(region, noObservations(), toDay(region.start))));
    const [, { measures }] = comparePlans(
      published,
      beds,
      plan({ action: 'release', date: '2020-06-15', share: 0.5 }),
      300,
    );
    const last = simulate({ ...region, releases: [{ date: '2020-06-15', share: [0.5, 0.5] }] }, 300).at(-1);
    expect([measures.total_cases[1] + 1, measures.total_deaths[1]]).toEqual(
      [last.cases_cumulative, last.deaths_cumulative].map(Math.round),
    );
  },
);

describe('search', () => {
  const falling = fitted({}, simulateReports({ seed: 1, days: 150, level: 60_000, r: () => 0.8 }));
  const start = startingPoint(falling.context, falling.tracking, { now: 0.4, baseline: 0 });
  const chance = (capacity, action) =>
    comparePlans(start, { ...beds, icuCapacity: capacity }, plan(action), toDay(action.date) - start.asOf + 60)[1]
      .icuOverflowChance;
  const search = (goal, icuCapacity) =>
    searchRelease([start], { ...beds, icuCapacity }, plan(release({ share: 1 }))[0], { goal, risk: 0.25, days: 60 });
  const capacity = comparePlans(start, beds, plan(release({ share: 0.8 })), 70)[1].measures.peak_icu[1] * 1.4;

  it('finds the largest share that holds', () => {
    const { share, date } = search('share', capacity);
    expect(chance(capacity, { action: 'release', date, share })).toBeLessThanOrEqual(0.25);
    expect(chance(capacity, { action: 'release', date, share: share + 0.01 })).toBeGreaterThan(0.25);
  });

  it('finds the earliest date that holds', () => {
    // Masks come on day 40, so the later the release, the less it can do.
    const planOn = (inDays) => plan(release({ share: 1, inDays }), { action: 'protect', inDays: 40, factor: 0.2 });
    const outcomeOn = (inDays, icuCapacity) =>
      comparePlans(start, { ...beds, icuCapacity }, planOn(inDays), inDays + 60)[1];
    const limit = mean([1, 30].map((inDays) => outcomeOn(inDays).measures.peak_icu[2]));
    const { date } = searchRelease([start], { ...beds, icuCapacity: limit }, planOn(1)[0], {
      goal: 'date',
      risk: 0.05,
      days: 60,
    });
    const found = toDay(date) - start.asOf;
    expect(found).toBeGreaterThan(1);
    expect([found, found - 1].map((inDays) => outcomeOn(inDays, limit).icuOverflowChance > 0.05)).toEqual([
      false,
      true,
    ]);
  });

  it('allows a larger release after a campaign', () => {
    const campaign = { action: 'vaccinate', inDays: 0, sharePerDay: 0.01, efficacy: 0.9, delayDays: 7 };
    const { share } = searchRelease(
      [start],
      { ...beds, icuCapacity: capacity / 1.4 },
      plan(release({ share: 1 }), campaign)[0],
      { goal: 'share', risk: 0.25, days: 60 },
    );
    expect(share).toBeGreaterThan(search('share', capacity / 1.4).share);
  });

  it('says when nothing holds', () =>
    expect(search('share', 1)).toMatchObject({ date: null, share: null, verdict: 'none' }));

  it('gives the most cautious answer of fits that agree, and none where they do not', () => {
    const from = (...shares) =>
      searchRelease(
        shares.map((now) => now && startingPoint(falling.context, falling.tracking, { now, baseline: 0 })),
        { ...beds, icuCapacity: capacity },
        plan(release({ share: 1 }))[0],
        { goal: 'share', risk: 0.25, days: 60 },
      );
    expect(from(0.42, 0.4)).toMatchObject({ verdict: 'safe', share: from(0.42).share });
    expect(from(0.42).share).toBeLessThan(from(0.4).share);
    for (const other of [0.7, undefined])
      expect(from(other, 0.4)).toMatchObject({ verdict: 'unsettled', date: null, share: null });
  });

  it('takes a fit from each day of the last week', () => {
    const points = weekOfPoints(falling.context, falling.tracking, { now: 0.4, baseline: 0 });
    expect(points.map(({ asOf }) => asOf)).toEqual(Array(7).fill(start.asOf));
    expect(new Set(points.map((one) => comparePlans(one, beds, [], 28)[0].measures.total_cases[1])).size).toBe(7);
  });
});

it('prints the shipped example as a table and as CSV, and charts it', async () => {
  const args = ['scenario', 'sao-paulo', packagePath('examples/scenarios/sao-paulo-release.yaml'), '--published'];
  const rows = await csvOf(args);
  expect(rows.map((row) => row.plan)).toEqual(['no change', 'all on 15 June', 'in three steps', 'the young only']);
  expect(Number(rows[1].peak_icu)).toBeGreaterThan(Number(rows[2].peak_icu));
  expect((await cli([...args, '--chart', scratch('plans.html')])).stdout).toMatch(/plan +peak_date +peak_cases/);
  expect(readFileSync(scratch('plans.html'), 'utf8')).toContain('ICU beds, by plan');
});

describe('isolation', () => {
  const index = (days) =>
    wave()
      .cases.slice(0, days)
      .map(({ day }, i) => ({ day, value: i < 20 ? 0.28 : 0.46, days: 1 }));
  const scenarios = {
    plans: [
      { name: 'open', actions: [release({ share: 1 })] },
      { name: 'masks', actions: [{ action: 'protect', inDays: 1, factor: 0.8 }] },
    ],
  };

  it("returns to the index's baseline, not to zero", () => {
    const isolation = isolationOf(fitted({}, { ...wave(), isolation: index(150) }).context, {});
    expect(isolation).toEqual({ now: expect.closeTo(0.46), baseline: expect.closeTo(0.28) });
    expect(startingPoint(context, tracking, isolation).isolatedShare).toBeCloseTo(0.25);
  });

  it.each([
    ['the index has ended', {}, index(100)],
    ['k is old', { isolation: { date: '2021-01-20', share: 0.5 } }, []],
  ])('asks, and leaves releases out, where %s', (_, settings, isolation) => {
    const old = fitted({ ...settings, scenarios }, { ...wave(), isolation });
    const { outcomes, warnings } = scenarioStep(old.context, old.tracking);
    expect(outcomes.map((outcome) => outcome.plan)).toEqual(['no change', 'masks']);
    expect(warnings).toEqual([expect.stringMatching(/"open" is left out.*isolatedNow/)]);
    expect(isolationOf(old.context, { isolatedNow: 0.4 }).now).toBe(0.4);
  });
});

it("starts each plan's beds from the last count", () => {
  const counted = fitted({}, withHospital(wave()));
  const [{ curves, assumedBeds }] = comparePlans(
    startingPoint(counted.context, counted.tracking, undefined),
    beds,
    [],
    28,
  );
  expect(assumedBeds).toEqual([]);
  expect(gap(curves.icu[0][1], withHospital(wave()).icu.at(-1).value)).toBeLessThan(0.05);
});
