import { describe, expect, it } from 'vitest';
import { addDays, toDay } from '../../../../src/base/dates.js';
import { range, sum } from '../../../../src/base/numbers.js';
import { chanceOfNoMore } from '../../../../src/core/models/dynamics/branching.js';
import { GrowthCurve } from '../../../../src/core/present/rt/growth-curve.js';
import { rtAt } from '../../../../src/core/present/rt/rt.js';
import { simulateOutbreak } from '../../../../src/evaluation/simulated.js';
import { realText, withRealData, write } from '../../../support/files.js';
import { estimateIn, fitFeed, kindsIn, quantileIn, tableOf } from '../../../support/reports.js';
import { seriesOf } from '../../../support/runs.js';

const FIRST = '2024-03-03';
const EBOLA = { pathogen: 'ebola', population: 4e5 };
const countsOf = (values, days = 1) => values.map((value, i) => ({ day: toDay(FIRST) + days * i, value, days }));
const daily = (values, settings = EBOLA) =>
  fitFeed(tableOf({ new_cases: countsOf(values) }), settings, addDays(FIRST, values.length - 1));
const repeated = (value, days) => new Array(days).fill(value);
const FADING = [...repeated(3, 20), ...repeated(1, 14), 0, 0, 1, 0, 0, 0, 1];

describe('the chance that no more cases follow', () => {
  it('is geometric for one case with an exponential generation time', () => {
    const chance = chanceOfNoMore([{ day: 0, value: 1, days: 1 }], 12, { mean: 10, sd: 10 }, { r: 2, k: 1 });
    expect(chance).toBeCloseTo(1 / (1 + 2 * Math.exp(-1.2)), 3);
  });

  it('is how often simulated cases have had all their offspring', () => {
    const [generation, seeds] = [{ mean: 12.6, sd: 2.8 }, range(1, 3000)];
    const chain = { days: 60, r: (day) => (day ? 0 : 0.75), generation, dispersion: 0.14, imported: { 0: 8 } };
    const ended = seeds.filter((seed) => sum(simulateOutbreak({ ...chain, seed }).slice(16)) === 0);
    const [early, late] = [15, 16].map((day) =>
      chanceOfNoMore([{ day: 0, value: 8, days: 1 }], day, generation, { r: 0.75, k: 0.14 }),
    );
    // The simulation rounds to whole days.
    expect(ended.length / seeds.length).toBeCloseTo((early + late) / 2, 1);
  });
});

describe('the beginning', () => {
  it('has an Rt and a doubling time on the seventh day, before the model is fitted', async () => {
    const result = await daily([2, 3, 4, 7, 9, 14, 20], { pathogen: 'pandemic-influenza' });
    const { lower, upper } = estimateIn(result, 'doublingDays');
    expect([lower < 1.8, upper > 1.8, estimateIn(result, 'rt').lower > 1]).toEqual([true, true, true]);
    expect(result.stages.at(-1).status).toBe('waiting');
    expect(result.rt.map(({ date }) => date)).toEqual([result.asOf]);
  });

  it.each([3, 8, 15])('has a first interval that holds R, with a generation of %i days', (mean) => {
    const generation = { mean, sd: mean / 2 };
    const held = range(1, 200).flatMap((seed) => {
      const r = [1.3, 1.8, 2.5][seed % 3];
      const chain = { seed, days: 7 * mean, r: () => r, generation, dispersion: 0.4, imported: { 0: 2 } };
      const counts = countsOf(simulateOutbreak(chain));
      const curve = new GrowthCurve(seriesOf(counts), generation);
      const first = counts.find(({ day }) => !curve.lacks(day));
      if (!first) return [];
      const growth = curve.on(first.day);
      const [lower, upper] = [-1.96, 1.96].map((z) => rtAt(growth.mean + z * growth.sd, generation));
      return Number(lower < r && r < upper);
    });
    expect(held.length).toBeGreaterThan(60);
    expect(sum(held) / held.length).toBeGreaterThan(0.88);
  });

  it.each([
    [[1, 0, 2, 0, 0, 1, 0, 3, 0, 0, 1], 'it needs 10 cases in 31 days, and has 8'],
    [[5, 6, 7, 9], 'it needs 7 days of cases, and has 4'],
  ])('says why %j gives no Rt', async (values, why) => {
    const result = await daily(values);
    expect(result.stages.at(-1).warnings).toContain(`There are too few cases for an Rt: ${why}.`);
    expect([estimateIn(result, 'rt'), result.rt]).toEqual([undefined, []]);
    expect(result.forecast.filter(({ target }) => target === 'rt')).toEqual([]);
    expect(result.summary).toMatch(/^too few for a trend/);
  });

  it('reads no growth off a single weekly count', () => {
    const curve = new GrowthCurve(seriesOf(countsOf([40], 7)), { mean: 5, sd: 2.5 });
    expect(curve.lacks(toDay(FIRST))).toContain('two reports');
  });
});

describe('the end', () => {
  it('grows likelier with each week without a case, and waits for twice the longest incubation', async () => {
    const results = [];
    for (const days of [5, 20, 41, 90]) results.push(await daily([...FADING, ...repeated(0, days)]));
    const chances = results.map(({ outbreak }) => outbreak.chanceOver);
    expect([chances[0], chances[1] < 0.5, chances[2] > 0.5, chances[3]]).toEqual([null, true, true, 0.99]);
    for (const { outbreak, outlook } of results.slice(1))
      expect(outlook.find(({ output }) => output === 'rise').value).toBeLessThan(1.04 - outbreak.chanceOver);
    const ended = results[3];
    expect(ended.outbreak).toMatchObject({ firstCase: FIRST, lastCase: addDays(FIRST, 40), cases: 76, isOver: true });
    expect([estimateIn(ended, 'chanceGrowing'), kindsIn(ended).includes('stale')]).toEqual([undefined, false]);
    expect(ended.summary).toBe('at an end, with none for 90 days; the chance that the outbreak is over is 99%');
    expect(ended.outlook.at(-1)).toMatchObject({ output: 'over', date: ended.asOf, value: 0.99 });
    const single = await daily([1, ...repeated(0, 79)], { pathogen: { extends: 'ebola', incubationMaxDays: 40 } });
    expect([single.outbreak.chanceOver > 0.95, single.outbreak.isOver]).toEqual([true, false]);
  });

  it('starts a new outbreak with a case after it', async () => {
    expect((await daily([...FADING, ...repeated(0, 90), 2, 0, 1])).outbreak).toMatchObject({
      firstCase: addDays(FIRST, 131),
      cases: 3,
      previousCase: addDays(FIRST, 40),
      isOver: false,
    });
    expect((await daily([...FADING, ...repeated(0, 30), 2])).outbreak).toMatchObject({ cases: 78, previousCase: null });
  });

  it("counts the days after a line list's last row", async () => {
    const rows = FADING.flatMap((count, day) => repeated(addDays(FIRST, day), count));
    const list = `id,date_of_onset\n${rows.map((date, i) => `${i},${date}\n`).join('')}`;
    const feed = { source: write('list.csv', list), counts: 'rows' };
    const result = await fitFeed('', { ...EBOLA, feed }, addDays(FIRST, 130));
    expect(result.outbreak).toMatchObject({ daysWithoutCase: 90, isOver: true });
    expect(estimateIn(result, 'rt')).toBeUndefined();
  });

  it.each(['covid-19', 'influenza'])('does not come to %s, which goes on circulating', async (pathogen) => {
    expect((await daily([...FADING, ...repeated(0, 90)], { pathogen })).outbreak).toBeNull();
  });
});

describe("an outbreak's guards", () => {
  const treated = (counts, canEnd) => seriesOf(counts, { region: canEnd ? { pathogen: 'ebola' } : {} });

  it('do not take a cluster for a backlog', () => {
    const last = (canEnd) => treated(countsOf([...repeated(1, 20), 100]), canEnd).points.at(-1).status;
    expect([true, false].map(last)).toEqual(['reported', 'undated']);
  });

  it('do not take a week of fast growth for an outlier', () =>
    expect(treated(countsOf([4, 22, 130, 750], 7), true).counts).toHaveLength(4));

  it('believe a week of zeros, unless reports come that far apart', () => {
    const last = (values) => treated(countsOf([...values, 45]), true).daily.at(-2);
    const twiceWeekly = range(0, 39).map((day) => (day % 5 === 4 ? 30 : 0));
    const zeros = repeated(0, 8);
    expect([last([...repeated(6, 30), ...zeros]), last([...twiceWeekly, ...zeros])]).toEqual([0, 5]);
  });
});

withRealData('real outbreaks', () => {
  const upTo = (name, asOf, pathogen) =>
    fitFeed(realText(`outbreaks/${name}.csv`).replace(/cases|deaths/g, 'new_$&'), { pathogen }, asOf);

  it("publishes Kikwit's deaths where they outnumber the new cases", async () => {
    const { forecast } = await upTo('ebola-kikwit', '1995-05-28', 'ebola');
    const [cases, deaths] = ['cases', 'deaths'].map((target) =>
      sum(
        forecast.flatMap((row) =>
          row.target === target && row.period === 'week' && row.quantile === 0.5 ? row.value : [],
        ),
      ),
    );
    expect(deaths).toBeGreaterThan(cases);
  });

  it("does not let Kikwit's deaths rise past its cases", async () => {
    const result = await upTo('ebola-kikwit', '1995-05-16', 'ebola');
    expect(quantileIn(result, 'deaths', 'week', 4)).toBeLessThan(1.15 * quantileIn(result, 'cases', 'week', 3));
  });

  it("keeps SARS's real fall in Canada, and says that it might be late reports", async () => {
    const result = await upTo('sars-canada', '2003-04-12', 'sars');
    expect(estimateIn(result, 'rt').value).toBeLessThan(1);
    expect(result.warnings.find(({ kind }) => kind === 'incomplete').message).toContain('are kept');
  });
});
