import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { toDate, toDay } from '../../../../src/base/dates.js';
import { mean, range, sum } from '../../../../src/base/numbers.js';
import { nowcastOf } from '../../../../src/core/data/nowcast/nowcast.js';
import { daysOfWeekTo, finalQuantiles } from '../../../../src/core/data/nowcast/totals.js';
import { nowcastRows } from '../../../../src/core/data/nowcast/views.js';
import { MEDIAN } from '../../../../src/core/statistics/quantiles.js';
import { score } from '../../../../src/core/statistics/scores.js';
import { Archive } from '../../../../src/evaluation/backtest/archive.js';
import { nowcastRound } from '../../../../src/evaluation/backtest/nowcasts.js';
import { simulateReports } from '../../../../src/evaluation/simulated.js';
import { fit } from '../../../../src/fit.js';
import { resolveRegion } from '../../../../src/input/regions/resolve.js';
import { ok, parseCsv } from '../../../support/cli.js';
import { gap, real, scratch, total, withRealData, write } from '../../../support/files.js';
import { estimateIn, fitFeed, kindsIn, knownOn, quantileIn, tableOf, versionedFeed } from '../../../support/reports.js';
import { seriesOf } from '../../../support/runs.js';

const steady = (seed) => simulateReports({ seed, days: 150, level: 800, r: () => 1.1 }).cases;
const final = steady(1);
const today = final.at(-1).day;
const weeks = (known) => range(0, 12).map((week) => ({ day: today - 7 * week, counts: known(today - 7 * week) }));

const partialDaysOf = (counts) =>
  seriesOf(counts, { incompleteDays: undefined }).points.reduce(
    (total, { status, days }) => total + (status === 'partial' ? days : 0),
    0,
  );

describe('without earlier releases', () => {
  it('leaves out a tail of late reports, says so, and sees no fall', async () => {
    for (const seed of range(1, 5)) {
      const result = await fitFeed(tableOf({ new_cases: knownOn(steady(seed), today) }));
      expect(kindsIn(result)).toContain('incomplete');
      const ratio = quantileIn(result, 'cases', 'week', 1) / total(steady(seed).slice(-7));
      expect(ratio).toBeGreaterThan(0.7);
      expect(ratio).toBeLessThan(1.35);
      expect(result.flags.filter(({ direction }) => direction === 'down')).toEqual([]);
    }
  });

  it.each([
    ['a steep true fall', (age) => Math.exp(-0.11 * Math.max(12 - age, 0))],
    ['a cut in testing', (age) => (age < 6 ? 0.3 : 1)],
    ['a steady series', () => 1],
  ])('does not call %s incomplete', (_, factor) => {
    const called = range(1, 40).filter((seed) => {
      const counts = steady(seed).map((count) => ({
        ...count,
        value: Math.round(count.value * factor(today - count.day)),
      }));
      return partialDaysOf(counts);
    });
    expect(called.length).toBeLessThanOrEqual(2);
  });

  it('leaves out a last week that has barely begun', () => {
    const counts = range(0, 19).map((week) => ({
      day: today - 7 * (19 - week),
      value: week === 19 ? 150 : 900 + 20 * week,
      days: 7,
    }));
    expect(seriesOf(counts, { incompleteDays: undefined }).points.at(-1).value).toBeNull();
  });

  it.each([0, 12])('obeys incompleteDays: %i', async (incompleteDays) => {
    const result = await fitFeed('', {
      feed: { source: write('late.csv', tableOf({ new_cases: knownOn(final, today) })), incompleteDays },
    });
    expect(result.stages.at(-1).window.to).toBe(toDate(today - incompleteDays));
    expect(kindsIn(result).includes('incomplete')).toBe(incompleteDays > 0);
  });
});

describe('with earlier releases', () => {
  it('learns the delays, and gives intervals that hold the final counts', () => {
    const nowcast = nowcastOf(weeks((day) => knownOn(final, day)));
    for (const back of [0, 3, 7, 21]) {
      const [quantiles, truth] = [
        finalQuantiles(daysOfWeekTo(nowcast, today - back)),
        total(final.slice(0, 150 - back).slice(-7)),
      ];
      expect(gap(quantiles[MEDIAN], truth)).toBeLessThan(0.05);
      expect(score(quantiles, truth).covered95).toBe(true);
    }
  });

  it('is sure of a large count whose short delays have never changed', () => {
    const week = daysOfWeekTo(nowcastOf(weeks((day) => knownOn(final, day))), today);
    const quantiles = finalQuantiles(week);
    expect(quantiles[21] - quantiles[1]).toBeLessThan(0.4 * sum(week.map(({ missing }) => missing)));
  });

  it.each([
    ['during', 0],
    ['a week after', 7],
  ])('replays a feed %s a pause in its releases', async (_, since) => {
    const rows = range(today - 70, today)
      .filter((day) => day <= today - since - 9 || day > today - since)
      .flatMap((day) =>
        knownOn(final, day).map((count) => `A,deaths,${toDate(count.day)},${toDate(day)},${count.value}`),
      );
    const archive = await Archive.read(write('paused.csv', ['location,target,date,as_of,value', ...rows].join('\n')));
    const { quantiles } = nowcastRound(archive, 'A', today).at(-1);
    expect(gap(quantiles[MEDIAN], total(final.slice(-7)))).toBeLessThan(0.15);
  });

  it('learns them from weekly counts', () => {
    const weekly = (day) =>
      range(0, (day - today + 140) / 7).map((week) => {
        const end = today - 140 + 7 * week;
        return { day: end, value: 1000 * ([0.7, 0.9][(day - end) / 7] ?? 1), days: 7 };
      });
    const rows = nowcastRows({ cases: { nowcast: nowcastOf(weeks(weekly)) } });
    expect(rows.map(({ period, reported }) => `${period} ${reported}`)).toEqual(
      [1000, 1000, 1000, 900, 700].map((count) => `week ${count}`),
    );
    for (const { median } of rows) expect(gap(median, 1000)).toBeLessThan(0.02);
  });

  it('corrects nothing where nothing comes late, or after one restatement', () => {
    const restated = (day) =>
      final
        .filter((count) => count.day <= day)
        .map((count) => ({ ...count, value: count.value * (day > today - 10 ? 1.3 : 1) }));
    expect(nowcastOf(weeks((day) => final.filter((count) => count.day <= day)))).toBeNull();
    expect(nowcastOf(weeks(restated))).toBeNull();
    expect(nowcastOf(weeks((day) => knownOn(final, day)).slice(0, 2))).toBeUndefined();
  });

  it("takes a feed's own versions, and for an earlier date only those known then", async () => {
    const days = range(0, 6).map((week) => today - 42 + 7 * week);
    const result = await fitFeed(versionedFeed(final, days));
    expect(gap(result.nowcast.at(-1).median, total(final.slice(-7)))).toBeLessThan(0.05);
    const [{ lower, upper }, complete] = [
      estimateIn(result, 'rt'),
      estimateIn(await fitFeed(tableOf({ new_cases: final })), 'rt'),
    ];
    expect(lower < complete.value && complete.value < upper).toBe(true);
    expect(upper - lower).toBeGreaterThan(complete.upper - complete.lower);
    const [replayed, then] = [
      await fitFeed(versionedFeed(final, days), {}, toDate(today - 7)),
      await fitFeed(versionedFeed(final, days.slice(0, -1))),
    ];
    expect([replayed.nowcast, replayed.forecast]).toEqual([then.nowcast, then.forecast]);
  });

  it('takes the same from a reporting triangle', async () => {
    const valueOn = (day, delay) => knownOn([final[day - final[0].day]], day + delay)[0]?.value ?? 0;
    const delays = range(0, 39);
    const rows = final.map(({ day }) => [
      toDate(day),
      ...delays.map((delay) => (day + delay > today ? '' : valueOn(day, delay) - valueOn(day, delay - 1))),
    ]);
    const triangle = [['date', ...delays.map((delay) => `value_${delay}d`)], ...rows]
      .map((row) => `${row.join()}\n`)
      .join('');
    expect((await fitFeed(triangle)).nowcast).toEqual(
      (await fitFeed(versionedFeed(final, range(final[0].day, today)))).nowcast,
    );
  });
});

withRealData('late reports', () => {
  it("do not make a collapse of Spain's cases by date of diagnosis", async () => {
    const result = await fit(
      await resolveRegion({
        name: 'Spain',
        population: 47e6,
        pathogen: 'covid-19',
        feed: real('spain/ccaa_covid19_datos_isciii_nueva_serie.csv'),
      }),
    );
    expect(quantileIn(result, 'cases', 'week', 3)).toBeGreaterThan(60_000);
  });

  it("are nowcast better than by the German hub's ensemble", async () => {
    const out = scratch('nowcasts.csv');
    const files = ['--vintages', real('nowcast/truth_vintages.csv.gz'), '--locations', real('nowcast/locations.csv')];
    await ok([
      'backtest',
      '--nowcast',
      '--every',
      '3',
      '--from',
      '2021-11-22',
      '--to',
      '2022-04-27',
      ...files,
      '--out',
      out,
    ]);
    const key = (row) => `${row.location} ${row.target} ${row.forecast_date} ${row.target_end_date}`;
    const ours = new Map(parseCsv(readFileSync(out, 'utf8')).map((row) => [key(row), row]));
    const levels = [0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975];
    const scored = parseCsv(gunzipSync(readFileSync(real('nowcast/scores.csv.gz'))).toString())
      .filter(({ model, excluded }) => model === 'NowcastHub-MeanEnsemble' && excluded === '0')
      .map((row) => {
        const errors = levels.map((level) => ours.get(key(row))[`q${level}`] - row.observed);
        return {
          wis: mean(errors.map((error, i) => 2 * (Number(error > 0) - levels[i]) * error)),
          theirs: Number(row.wis),
          covered: errors[0] <= 0 && errors[6] >= 0,
          back: toDay(row.forecast_date) - toDay(row.target_end_date),
        };
      });
    const ratio = (rows) => sum(rows.map(({ wis }) => wis)) / sum(rows.map(({ theirs }) => theirs));
    expect(ratio(scored)).toBeLessThan(0.81);
    expect(ratio(scored.filter(({ back }) => back <= 7))).toBeLessThan(0.97);
    expect(mean(scored.map(({ covered }) => Number(covered)))).toBeGreaterThan(0.85);
  });
});
