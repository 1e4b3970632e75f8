import { randomLcg, randomNormal } from 'd3-random';
import { describe, expect, it } from 'vitest';
import { toDay } from '../../../../src/base/dates.js';
import { mean, range } from '../../../../src/base/numbers.js';
import { clean } from '../../../../src/core/data/clean/clean.js';
import { panelForecastOf } from '../../../../src/core/future/members/panel/prediction.js';
import { weeklySeries } from '../../../../src/core/future/members/panel/weeks.js';
import { lastNewsDay, trainingStep } from '../../../../src/core/run/training.js';
import { logged } from '../../../../src/core/statistics/log-scale.js';
import { seasons } from '../../../support/weekly.js';

const places = seasons();
const ROUNDS = range(0, 2).map((round) => toDay('2023-11-25') + 35 * round);
const upTo = (counts, last) => counts.filter(({ day }) => day <= last);
const normal = (seed) => randomNormal.source(randomLcg(seed))();

/** A share that runs two weeks ahead of each place's admissions. */
const leading = places.map((counts) =>
  counts.slice(2).map(({ value }, t) => ({ day: counts[t].day, value: value / 1e5, days: 7 })),
);
const noise = places.map((counts, i) => {
  const draw = normal(0.1 + i / 20);
  return counts.map((count) => ({ ...count, value: 100 * Math.exp(0.3 * draw()) }));
});

/** Each place's forecast in a round, where `known` says what of a signal had come by then. */
function forecastsOn(last, signal, { known = upTo, flows = places } = {}) {
  const peers = flows.map((counts, i) => ({
    versions: [{ published: -Infinity, counts: upTo(counts, last) }],
    signals: signal ? [{ name: 'other', versions: [{ published: -Infinity, counts: known(signal[i], last) }] }] : [],
  }));
  const { model, problem } = trainingStep('admissions', peers, last + 14);
  expect(problem).toBeUndefined();
  const span = { lastDay: last, weeks: model.common.growth.length };
  return peers.map(({ versions, signals }) =>
    panelForecastOf(model, weeklySeries(clean({ name: 'admissions', counts: versions[0].counts }), span), signals),
  );
}

/** The mean error of a week ahead on the log scale, and what the forecasts say of the signal. */
function replayed(signal, { ahead = 2, ...options } = {}) {
  const all = ROUNDS.flatMap((last) =>
    forecastsOn(last, signal, options).map(({ centres, signals = [] }, i) => ({
      error: Math.abs(centres[ahead - 1] - logged(places[i].find(({ day }) => day === last + 7 * ahead).value)),
      use: signals[0],
    })),
  );
  return { error: mean(all.map(({ error }) => error)), uses: all.map(({ use }) => use) };
}

const without = replayed().error;

describe('a signal', () => {
  it('that leads is used for the trend, and cuts the error', () => {
    const { error, uses } = replayed(leading);
    expect(error).toBeLessThan(0.7 * without);
    expect(uses.every(({ usedFor }) => usedFor.includes('trend'))).toBe(true);
  });

  it('that is published a week sooner than the flow tells most of that week', () => {
    const { error } = replayed(places, { ahead: 1, known: (counts, last) => upTo(counts, last + 7) });
    expect(error).toBeLessThan(0.5 * replayed(undefined, { ahead: 1 }).error);
  });

  it('gives the same by the day as by the week', () => {
    const daily = leading.map((counts) =>
      counts.flatMap(({ day, value }) => range(-6, 0).map((back) => ({ day: day + back, value, days: 1 }))),
    );
    const [byDay, byWeek] = [daily, leading].map((signal) => forecastsOn(ROUNDS[0], signal)[0].centres[1]);
    expect(byDay).toBeCloseTo(byWeek, 2);
  });

  it.each([
    ['noise', noise, upTo],
    ['all zeros', noise.map((counts) => counts.map((count) => ({ ...count, value: 0 }))), upTo],
    ['two months late', leading, (counts, last) => upTo(counts, last - 63)],
    ['empty', leading, () => []],
    ['a single value', leading, (counts, last) => upTo(counts, last).slice(-1)],
    [
      'a hundred times too high in its last week',
      leading,
      (counts, last) => upTo(counts, last).map((one) => (one.day === last ? { ...one, value: 100 * one.value } : one)),
    ],
  ])('that is %s costs next to nothing, and is not said to tell the trend in vain', (name, signal, known) => {
    const { error, uses } = replayed(signal, { known });
    expect(error).toBeLessThan(1.03 * without);
    if (!name.includes('hundred')) expect(uses.filter(({ usedFor }) => usedFor.includes('trend'))).toEqual([]);
    for (const { usedFor, reason } of uses) expect(Boolean(reason)).toBe(!usedFor.length);
  });

  it('gives a young flow its earlier seasons, if it has followed it closely', () => {
    const flows = places.map((counts) => counts.filter(({ day }) => day > toDay('2023-09-01')));
    const longer = places.map((counts) => counts.map((count) => ({ ...count, value: count.value / 1e4 })));
    const [young, filled, misled] = [undefined, longer, noise].map((signal) => replayed(signal, { flows }));
    expect(filled.error).toBeLessThan(0.85 * young.error);
    expect(filled.error).toBeLessThan(1.05 * without);
    expect(filled.uses.every(({ usedFor }) => usedFor.includes('season'))).toBe(true);
    expect(misled.error).toBeLessThan(1.03 * young.error);
  });

  it('is unknown to a training before its release, and news to one after it', () => {
    const last = ROUNDS[0];
    const peers = (versions) =>
      places.map((counts, i) => ({
        versions: [{ published: last + 1, counts: upTo(counts, last) }],
        signals: [{ name: 'other', versions: versions(i) }],
      }));
    const released = peers((i) => [{ published: last + 4, counts: upTo(leading[i], last) }]);
    const [before, never] = [released, peers(() => [])].map((all) =>
      trainingStep('admissions', all, last + 9, last + 3),
    );
    expect(before).toEqual(never);
    const whole = trainingStep('admissions', released, last + 9);
    expect([whole.knownOn, lastNewsDay(whole, last + 3)]).toEqual([last + 4, last + 1]);
  });
});
