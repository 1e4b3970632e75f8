import { beforeAll, describe, expect, it } from 'vitest';
import { toDate, toDay } from '../../src/base/dates.js';
import { groupBy } from '../../src/base/groups.js';
import { mean, range, sum } from '../../src/base/numbers.js';
import { mediansOf, samplePaths } from '../../src/core/future/ensemble/paths.js';
import { change, forecastOf, peakSize, peakWeek, rise, scoreOf } from '../../src/core/future/outputs/questions.js';
import { comparePlans } from '../../src/core/future/scenarios/outcomes.js';
import { startingPoint } from '../../src/core/future/scenarios/scenarios.js';
import { regimeStep } from '../../src/core/present/flags/regimes.js';
import { growthOf } from '../../src/core/present/rt/present.js';
import { weekOutcome } from '../../src/core/series/weeks.js';
import { MEDIAN } from '../../src/core/statistics/quantiles.js';
import { energyScore, score } from '../../src/core/statistics/scores.js';
import { Archive } from '../../src/evaluation/backtest/archive.js';
import { readLocations } from '../../src/evaluation/backtest/backtest.js';
import { forecastsOf, Replay } from '../../src/evaluation/backtest/replay.js';
import { readRounds } from '../../src/evaluation/backtest/rounds.js';
import { readSeasonRules } from '../../src/evaluation/backtest/season.js';
import { real, realRows, withRealData } from '../support/files.js';

/** What one run says that goes against something else that it says. */
function contradictionsIn({ context, tracking, forecast, outlook }) {
  const margins = outlook.margins.admissions;
  const bandOf = (target, period) => forecast.forecasts.find((one) => one.target === target && one.period === period);
  const [last, ...ahead] = [
    mediansOf(margins)(margins.now),
    ...bandOf('admissions', 'week').quantiles.map((row) => row[MEDIAN]),
  ];
  const estimate = (name) => tracking.report.estimates.find(({ parameter }) => parameter === name)?.value;
  const areOpposed = (a, b) => a * b < 0;
  const trend = forecast.digest.trend ?? '';
  const side = Number(trend.includes('growing')) - Number(trend.includes('declining'));
  const changes = ahead.map((median, week) => median - (week ? ahead[week - 1] : last));
  return [
    areOpposed(estimate('rt') - 1, estimate('rEffective') - 1) && 'Rt and R_ef',
    areOpposed(estimate('rt') - 1, side) && 'Rt and the trend',
    // Ties make a chance of a rise under a half where the median is only just higher.
    side * (ahead[1] - last) < -1 - 0.02 * last &&
      !outlook.summary.startsWith('still') &&
      `the trend and the forecast: ${outlook.summary}`,
    ...['rt', 'r_effective'].flatMap((target) => {
      const band = bandOf(target, 'day');
      return changes.map(
        (difference, week) =>
          areOpposed(band?.quantiles[margins.now + 7 * week + 7 - band.firstDay]?.[MEDIAN] - 1, difference) &&
          `${target} in week ${week + 1}`,
      );
    }),
    ...regimeStep(context).flags.map(
      ({ kind, direction, flaggedOn }) =>
        kind === 'r_crossing' &&
        areOpposed(growthOf(context).on(toDay(flaggedOn)).mean, direction === 'up' ? 1 : -1) &&
        `the flag of ${flaggedOn}`,
    ),
  ].filter(Boolean);
}

/** Whether doing nothing is the forecast, and whether its range for the peak held the real one. */
function noChangeOf({ context, tracking, forecast }, counts) {
  const point = startingPoint(context, tracking, undefined);
  const coming = counts.filter(({ day }) => day > context.asOf && day <= context.asOf + 120);
  const band = forecast.forecasts.find(({ period }) => period === 'week');
  if (!point || !coming.length || band.firstDay !== context.asOf + 7) return [];
  const [{ measures, curves }] = comparePlans(point, context.region.beds, [], 120);
  const peak = Math.round(Math.max(...coming.map(({ value }) => value)) / 7);
  const gaps = band.quantiles.map(
    (row, week) => Math.abs(7 * curves.cases[7 * week + 3][1] - row[MEDIAN]) / (row[MEDIAN] + 30),
  );
  return [{ gap: Math.max(...gaps), holds: measures.peak_cases[0] <= peak && peak <= measures.peak_cases[2] }];
}

async function replay(folder, pathogen) {
  const file = (name) => real(`weekly/${folder}/${name}`);
  const [archive, locations] = [
    await Archive.read(file('truth_vintages.csv.gz')),
    await readLocations(file('locations.csv'), pathogen),
  ];
  const [weekly, found] = [new Replay(archive), { runs: new Map(), contradictions: [], noChange: [], rises: [] }];
  const final = new Map([...locations.keys()].map((location) => [location, archive.final(location, 'admissions')]));
  for (const round of await readRounds(file('rounds.csv')))
    for (const [location, region] of locations) {
      const run = await weekly.runOf(location, region, round.day);
      if (!run) continue;
      const name = `${location} ${toDate(round.day)}`;
      found.runs.set(name, {
        round,
        forecasts: forecastsOf(location, weekly.reportedOn(location, round.day), run, round),
        margins: run.outlook.margins.admissions,
      });
      found.contradictions.push(...contradictionsIn(run).map((one) => `${name}: ${one}`));
      if (pathogen === 'influenza' && found.runs.size % 10 === 0)
        found.noChange.push(...noChangeOf(run, final.get(location)));
      const { now } = run.outlook.margins.admissions;
      for (const { date, values } of run.outlook.answers.filter(({ output }) => output === 'rise').slice(0, 4))
        found.rises.push([
          values[0],
          rise(now, toDay(date)).answer((end) => weekOutcome(final.get(location), end) ?? NaN),
        ]);
    }
  return found;
}

withRealData('weekly admissions', () => {
  // The shipped weights have seen these seasons, so the scores guard against faults, and are no evidence of skill.
  // EPIREFIT_ALL_SEASONS adds the four that would take CI six minutes more.
  describe.each([
    ['us-flu-2024-25', 'influenza', 0.68, 0.66],
    ...(process.env.EPIREFIT_ALL_SEASONS
      ? [
          ['eu-covid-2024-25', 'covid-19', 0.81, 0.88],
          ['us-flu-2022-23', 'influenza', 0.86, 0.76],
          ['us-flu-2023-24', 'influenza', 0.82, 0.81],
          ['us-covid-2024-25', 'covid-19', 0.93, 0.88],
        ]
      : []),
  ])('of %s', (folder, pathogen, raw, log) => {
    const found = {};
    beforeAll(async () => {
      Object.assign(found, await replay(folder, pathogen));
    }, 900_000);
    const runOf = (row) => found.runs.get(`${row.location} ${row.forecast_date}`);

    it('score within 0.01 of what they have, or better', () => {
      const theirs = realRows(`weekly/${folder}/scores.csv.gz`).filter(
        (row, _, all) => row.model === all[0].model && row.excluded === '0',
      );
      const scores = theirs.map((row) =>
        score(
          runOf(row).forecasts.find(({ end }) => toDate(end) === row.target_end_date).quantiles,
          Number(row.observed),
        ),
      );
      const over = (measure, column) =>
        sum(scores.map((one) => one[measure])) / sum(theirs.map((row) => Number(row[column])));
      expect(over('wis', 'wis')).toBeLessThan(raw + 0.01);
      expect(over('wisLog', 'wis_log')).toBeLessThan(log + 0.01);
      expect(mean(scores.map(({ covered95 }) => Number(covered95)))).toBeCloseTo(0.94, 1);
    });

    it('never contradict themselves, in any round', () => expect(found.contradictions).toEqual([]));

    if (pathogen === 'influenza')
      it('equal the scenario of no change, whose range holds the real peak', () => {
        expect(found.noChange.length).toBeGreaterThan(100);
        expect(Math.max(...found.noChange.map(({ gap }) => gap))).toBeLessThan(0.03);
        expect(mean(found.noChange.map(({ holds }) => Number(holds)))).toBeGreaterThan(0.8);
      });

    if (folder !== 'us-flu-2024-25') return;

    it('have a chance of a rise that is calibrated in each fifth of its range', () => {
      const fifths = [
        ...groupBy(
          found.rises.filter(([, rose]) => rose >= 0),
          ([chance]) => Math.min(Math.floor(5 * chance), 4),
        ).values(),
      ];
      expect(fifths.map((own) => Math.abs(mean(own.map(([chance, rose]) => chance - rose))) < 0.1)).toEqual(
        range(1, 5).map(() => true),
      );
    });

    it('have categories, peaks and samples that score as well as they have', async () => {
      const { thresholds, peak } = await readSeasonRules(real(`weekly/${folder}/season.json`));
      const keyOf = (row) =>
        [row.output, row.location, row.forecast_date, row.output === 'trend' ? row.target_end_date : ''].join();
      const observed = groupBy(realRows(`weekly/${folder}/season_observed.csv.gz`), keyOf);
      const categories = (question, paths, seen) =>
        scoreOf(question, forecastOf(question, paths), question.ids.indexOf(seen)).score;
      const scoreBy = {
        trend: ({ margins, round }, [row]) =>
          categories(
            change(round.weeks[0].end - 7, toDay(row.target_end_date), thresholds, margins.population),
            samplePaths(margins),
            row.observed,
          ),
        peak_week: ({ margins }, [row]) => categories(peakWeek(peak), samplePaths(margins), row.observed),
        peak_size: ({ margins }, [row]) =>
          score(forecastOf(peakSize(peak), samplePaths(margins)), Number(row.observed)).wisLog,
        sample: ({ margins }, rows) =>
          energyScore(
            samplePaths(margins, 100).map((path) => rows.map((row) => path(toDay(row.target_end_date)))),
            rows.map((row) => Number(row.observed)),
          ),
      };
      const rivals = realRows(`weekly/${folder}/season_scores.csv.gz`).filter(
        (row) =>
          row.model === (row.output === 'sample' ? 'FluSight-baseline' : 'FluSight-ensemble') &&
          observed.get(keyOf(row))?.[0].past_peak !== '1',
      );
      for (const [output, limit] of Object.entries({ trend: 0.71, peak_week: 0.87, peak_size: 0.5, sample: 0.45 })) {
        const theirs = rivals.filter((row) => row.output === output);
        const ours = theirs.map((row) => scoreBy[output](runOf(row), observed.get(keyOf(row))));
        expect(sum(ours) / sum(theirs.map((row) => Number(row.score))), output).toBeLessThan(limit);
      }
    });
  });
});
