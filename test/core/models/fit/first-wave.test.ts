import { describe, expect, it } from 'vitest';
import { addDays, toDay } from '../../../../src/base/dates.js';
import { median, range, sum } from '../../../../src/base/numbers.js';
import { valuesOf } from '../../../../src/core/models/fit/stage.js';
import { fitAllStages } from '../../../../src/core/past/stages.js';
import { parseRegion } from '../../../../src/core/region/schema.js';
import { simulate } from '../../../../src/core/region/simulate.js';
import { noObservations } from '../../../../src/core/series/counts.js';
import { noisyCounts } from '../../../../src/evaluation/simulated.js';
import { gap, wave } from '../../../support/files.js';
import { inputFor } from '../../../support/runs.js';

const START = '2023-10-02';
const [PULSE, STEP] = [addDays(START, 35), addDays(START, 59)];
const place = { name: 'Test', population: 6e7, pathogen: 'covid-19' };
const TRUTH = { beta: 0.6, k: 0.5, epsilon: 0.4, alphaElder: 0.009 };
const dates = { start: START, isolation: { date: PULSE }, protection: [{ date: STEP }] };

function observed(draw = (value) => value, changes = {}) {
  const days = simulate(
    parseRegion({
      ...place,
      start: START,
      parameters: { transmission: TRUTH.beta, elderMortality: TRUTH.alphaElder },
      isolation: { date: PULSE, share: TRUTH.k },
      protection: [{ date: STEP, factor: TRUTH.epsilon }],
      ...changes,
    }),
    130,
  );
  const series = (name) => days.map((day) => ({ day: toDay(day.date), value: draw(day[name]), days: 1 }));
  return { ...noObservations(), cases: series('cases'), deaths: series('deaths') };
}

const fitted = (observations, settings = {}, asOf = observations.cases.at(-1).day) =>
  fitAllStages(inputFor(parseRegion({ ...place, ...settings }), observations, asOf));
const statuses = (stages) => stages.map(({ status }) => status);
const daysOff = ({ window }, date) => Math.abs(toDay(window.from) - toDay(date));

describe('with dates given and default windows', () => {
  it('gives back every parameter of noise-free data, and finds no date', () => {
    const stages = fitted(observed(), dates);
    for (const [name, value] of Object.entries(TRUTH))
      expect(gap(valuesOf(stages)[name], value), name).toBeLessThan(1e-3);
    expect(valuesOf(stages).delta).toBe(0);
    expect(stages.map(({ window }) => window.to).slice(0, 2)).toEqual([PULSE, STEP]);
    expect(stages.filter(({ found }) => found)).toEqual([]);
  });

  it('has intervals that cover the truth and are not much wider than the errors', () => {
    const fits = range(1, 80).map((seed) =>
      fitted(observed(noisyCounts(seed)), dates).flatMap(({ estimates }) => estimates),
    );
    for (const [name, truth] of Object.entries({ ...TRUTH, delta: 0 })) {
      const own = fits.map((estimates) => estimates.find(({ parameter }) => parameter === name));
      const error = Math.sqrt(sum(own.map(({ value }) => (value - truth) ** 2)) / own.length);
      expect(own.filter(({ lower, upper }) => lower <= truth && truth <= upper).length, name).toBeGreaterThanOrEqual(
        70,
      );
      expect(median(own.map(({ lower, upper }) => upper - lower)) / error, name).toBeLessThan(6);
    }
  });
});

describe('with no dates', () => {
  it('finds the pulse and the step, and says that it found them', () => {
    const fits = range(1, 15).map((seed) => fitted(observed(noisyCounts(seed))));
    expect(median(fits.map(([, k]) => daysOff(k, PULSE)))).toBeLessThanOrEqual(2);
    expect(median(fits.map(([, , epsilon]) => daysOff(epsilon, STEP)))).toBeLessThanOrEqual(2);
    expect(median(fits.map((stages) => gap(valuesOf(stages).beta, TRUTH.beta)))).toBeLessThan(0.08);
    expect(fits[0].map(({ found }) => found)).toEqual([true, true, true, true]);
    expect(fits[0][0].estimates.at(-1)).toMatchObject({ parameter: 'stagedReportingRatio', assumed: true });
  });

  it('passes over imported cases that led to nothing', () => {
    const plain = observed(noisyCounts(1));
    const imported = range(-60, -1).map((i) => ({ day: toDay(START) + i, value: Number(i % 20 === 0), days: 1 }));
    const [beta] = fitted({ ...plain, cases: [...imported, ...plain.cases] });
    expect(beta.window).toEqual(fitted(plain)[0].window);
    expect(gap(beta.estimates[0].value, TRUTH.beta)).toBeLessThan(0.15);
  });

  it('dates and sizes k from an isolation feed', () => {
    const isolation = range(0, 130).map((i) => ({
      day: toDay(START) + i,
      value: (i < 35 ? 0.25 : 0.5) + 0.01 * Math.sin(i),
      days: 1,
    }));
    const [, k] = fitted({ ...observed(noisyCounts(2)), isolation });
    expect(k).toMatchObject({ status: 'observed', found: true });
    expect(daysOff(k, PULSE)).toBeLessThanOrEqual(1);
    expect(k.estimates[0].value).toBeCloseTo(0.5, 1);
  });

  it("keeps a date that the region's file gives, and finds the others", () => {
    const date = addDays(PULSE, 4);
    const [beta, k, epsilon] = fitted(observed(noisyCounts(3)), { isolation: { date } });
    expect([beta.found, k.window.from, k.found, epsilon.found]).toEqual([true, date, undefined, true]);
  });

  it('measures ε from a routine day, not a found one, where there was no second step', () => {
    const [, , epsilon] = fitted(observed(undefined, { isolation: { date: PULSE, share: 0.85 }, protection: [] }));
    expect([epsilon.found, epsilon.warnings.at(-1)]).toEqual([undefined, expect.stringContaining('no second change')]);
    expect(epsilon.estimates[0].lower).toBeLessThan(1);
    expect(epsilon.estimates[0].upper).toBeGreaterThan(1);
  });

  it('waits for a fall that has not come yet', () =>
    expect(statuses(fitted(observed(noisyCounts(4)), {}, toDay(PULSE))).slice(0, 3)).toEqual([
      'provisional',
      'waiting',
      'waiting',
    ]));

  it('has no natural phase in a feed that begins in mid-epidemic', () => {
    const stages = fitted(wave());
    expect(new Set(statuses(stages))).toEqual(new Set(['not_applicable']));
    expect(stages[0].warnings[0]).toMatch(/begins in the middle of an epidemic/);
  });
});

describe('a stage that is settled', () => {
  const noisy = observed(noisyCounts(5));
  const isSettled = ({ status }) => ['fitted', 'observed'].includes(status);
  const index = range(0, 110).map((i) => ({ day: toDay(START) + i, value: i < 35 ? 0.25 : 0.5 + i / 2000, days: 1 }));

  it.each([
    ['no dates', noisy, {}],
    ['only the pulse given', noisy, { isolation: dates.isolation }],
    ['all dates given', noisy, dates],
    ['an isolation feed', { ...noisy, isolation: index }, {}],
  ])('is the same on every later day, with %s', (_, observations, settings) => {
    const final = fitted(observations, settings);
    expect(final.every(isSettled)).toBe(true);
    for (const [i, stage] of final.entries()) {
      const day = Math.max(...Object.values(stage.restsOn).map(toDay));
      expect(fitted(observations, settings, day - 1)[i].status).toBe('provisional');
      expect(fitted(observations, settings, day)[i]).toEqual(stage);
    }
  });

  it('waits for the reports that the nowcast expects, but not for a series that has stopped', () => {
    const region = parseRegion(place);
    const asOf = toDay(fitted(noisy)[0].restsOn.cases) + 2;
    const statusWith = (lateDays) => {
      const nowcast = range(0, 9).map((i) => ({
        day: asOf - 9 + i,
        reported: 9,
        missing: 0,
        known: i > 9 - lateDays ? 0.8 : 1,
      }));
      const input = inputFor(region, noisy, asOf);
      input.series.cases.nowcast = nowcast;
      return fitAllStages(input)[0].status;
    };
    expect([2, 3].map(statusWith)).toEqual(['fitted', 'provisional']);
    expect(fitted({ ...noisy, deaths: noisy.deaths.slice(0, 80) }).at(-1).status).toBe('fitted');
  });

  it('comes sooner where generations are short, or the wave has died down', () => {
    const searched = (observations, generationDays) => {
      const [beta] = fitted(observations, { pathogen: { generationDays, immunityDays: 3650, seasonal: false } });
      return toDay(beta.restsOn.cases) - toDay(beta.window.from);
    };
    expect([3, 5, 10].map((days) => searched(noisy, days))).toEqual([46, 77, 154]);
    const brief = noisy.cases.map((count, i) => ({
      ...count,
      value: Math.round(2 + 300 * Math.exp(-(((i - 30) / 9) ** 2))),
    }));
    expect(searched({ ...noisy, cases: brief }, 10)).toBeLessThan(60);
  });

  it('stays when the feed turns weekly', () => {
    const last = noisy.cases.at(-1).day;
    const weeks = range(1, 5).map((week) => ({ day: last + 7 * week, value: 700, days: 7 }));
    const settings = { pathogen: 'covid-19' };
    expect(fitted({ ...noisy, cases: [...noisy.cases, ...weeks] }, settings)).toEqual(fitted(noisy, settings));
  });
});

it("settles a season once its counts have fallen, whatever the run's weekday", () => {
  // Two humps, of which the second is the higher.
  const level = (i) => 2 + 60 * Math.exp(-(((i - 70) / 25) ** 2)) + 200 * Math.exp(-(((i - 125) / 22) ** 2));
  const draw = noisyCounts(6);
  const cases = range(0, 220).map((i) => ({ day: toDay(START) + i, value: draw(level(i)), days: 1 }));
  const on = (day) => fitted({ ...noObservations(), cases }, { pathogen: 'influenza' }, day)[0];
  const final = on();
  const day = toDay(final.restsOn.cases);
  expect(statuses(range(toDay(START) + 70, day - 1).map(on))).not.toContain('fitted');
  for (const later of range(day, day + 14)) expect(on(later)).toEqual({ ...final, status: 'fitted' });
});

it('does not wait for a window that has passed', () => {
  const alpha = fitted({ ...observed(), deaths: [] }, dates).at(-1);
  expect([alpha.status, alpha.warnings[0]]).toEqual(['not_applicable', expect.stringContaining('window has passed')]);
});
