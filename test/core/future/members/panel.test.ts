import { randomLcg } from 'd3-random';
import { expect, it } from 'vitest';
import { toDate, toDay } from '../../../../src/base/dates.js';
import { mean, range, sum } from '../../../../src/base/numbers.js';
import { clean } from '../../../../src/core/data/clean/clean.js';
import { nowcastOf } from '../../../../src/core/data/nowcast/nowcast.js';
import { panelForecastOf, panelMedian } from '../../../../src/core/future/members/panel/prediction.js';
import { ridge } from '../../../../src/core/future/members/panel/regression.js';
import { seasonOf } from '../../../../src/core/future/members/panel/season.js';
import { boost, predictionOf } from '../../../../src/core/future/members/panel/trees.js';
import { weeklySeries } from '../../../../src/core/future/members/panel/weeks.js';
import { trainingStep } from '../../../../src/core/run/training.js';
import { logged } from '../../../../src/core/statistics/log-scale.js';
import { firstReported } from '../../../../src/evaluation/simulated.js';
import { gap } from '../../../support/files.js';
import { seasons } from '../../../support/weekly.js';

const places = seasons();
const day = toDay('2023-12-09');
const pooled = (all, last = day) =>
  trainingStep(
    'admissions',
    all.map((counts) => ({ versions: [{ published: -Infinity, counts }], isAccepted: true })),
    last,
    last,
  ).model;
const weeksOf = (counts, span) =>
  weeklySeries(clean({ name: 'admissions', counts: counts.filter((one) => one.day <= span.lastDay) }), span);

it('learns the same whatever the order of the places, with or without their total, and from nothing later', () => {
  const total = places[0].map((count, t) => ({ ...count, value: sum(places.map((counts) => counts[t].value)) }));
  const model = pooled(places.map((counts) => counts.filter((count) => count.day <= day)));
  expect(model.places).toBe(places.length);
  expect(pooled([...places.toReversed(), total])).toEqual(model);
  expect(JSON.parse(JSON.stringify(model))).toEqual(model);
});

it('forecasts a season far better than its last week does, and better with peers than alone', () => {
  const scores = range(0, 6).flatMap((round) => {
    const last = toDay('2023-11-04') + 21 * round;
    const model = pooled(places, last);
    return places.map((counts) => {
      const [before, seen] = [last, last + 21].map((end) => counts.find((count) => count.day === end).value);
      const [together, alone] = [model, pooled([counts], last)].map((one) => {
        const series = weeksOf(counts, { lastDay: last, weeks: one.common.growth.length });
        const forecast = panelForecastOf(one, series);
        return Math.abs(
          Math.log((panelMedian(forecast, forecast.boostedCentres ?? forecast.centres, last + 21) + 1) / (seen + 1)),
        );
      });
      return {
        together,
        alone,
        flat: Math.abs(Math.log((seen + 1) / (before + 1))),
      };
    });
  });
  const [together, alone, flat] = ['together', 'alone', 'flat'].map((key) =>
    mean(scores.map((one) => Number(one[key]))),
  );
  expect(together).toBeLessThan(0.6 * flat);
  expect(together).toBeLessThan(alone);
});

it('moves a place that is five weeks behind with the others', () => {
  const [blind, informed] = [0, 35].map((later) =>
    mean(
      places.map((counts, i) => {
        const then = toDay('2023-10-14') + 14 * i;
        const [behind, lastDay] = [counts.filter((count) => count.day <= then), then + later];
        const model = pooled(places.with(i, behind), lastDay);
        const { centres } = panelForecastOf(model, weeksOf(behind, { lastDay, weeks: model.common.growth.length }));
        return Math.abs(centres[4] - logged(counts.find((count) => count.day === then + 35).value));
      }),
    ),
  );

  expect(informed).toBeLessThan(0.95 * blind);
});

it('corrects a place with no releases of its own by how its peers are revised', () => {
  const history = (counts) =>
    range(0, 6).map((back) => ({ day: day - 7 * back, counts: firstReported(counts, day - 7 * back) }));
  const versionsOf = (counts) =>
    history(counts)
      .map((one) => ({ published: one.day, counts: one.counts }))
      .reverse();
  const { revisions } = trainingStep(
    'admissions',
    places.slice(1).map((counts) => ({ versions: versionsOf(counts) })),
    day,
  ).model;
  const [today] = history(places[0]);
  expect(nowcastOf([today])).toBeUndefined();
  const { reported, missing } = nowcastOf([today], revisions).at(-1);
  expect(gap(reported + missing, places[0].find((count) => count.day === day).value), toDate(day)).toBeLessThan(0.03);
});

it("takes a week's season from the other years alone", () => {
  const values = range(0, 119).map((week) => Number(week === 10));
  const season = seasonOf(
    values,
    values.map(() => 1),
  );
  expect([season[10], season[36]]).toEqual([0, 0]);
  expect(season[62]).toBeGreaterThan(0.3);
});

it('keeps a prior where there are no data, and leaves it where there are', () => {
  const priors = [3, 5].map((value) => ({ value, precision: 1 }));
  const [first, second] = ridge(
    [Float64Array.of(1), Float64Array.of(0)],
    Float64Array.of(7),
    Float64Array.of(1e6),
    priors,
  );
  expect([gap(first, 7) < 1e-5, second]).toEqual([true, 5]);
});

it('grows trees that find what no line can', () => {
  const random = randomLcg(0.3);
  const columns = [0, 1].map(() => new Float64Array(4000).map(() => random() - 0.5));
  const trees = boost(
    columns,
    columns[0].map((x) => 0.2 * Number(Math.abs(x) > 0.25)),
    columns[0].map(() => 1),
  );
  expect([-0.4, 0, 0.4].map((x) => Math.round(5 * predictionOf(trees, [x, 0])) + 0)).toEqual([1, 0, 1]);
});
