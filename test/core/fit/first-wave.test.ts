import { describe, expect, it } from 'vitest';
import { addDays, toDay } from '../../../src/base/dates.js';
import { median, range, sum } from '../../../src/base/numbers.js';
import { valuesOf } from '../../../src/core/fit/stage.js';
import { fitAllStages } from '../../../src/core/phases/stages.js';
import { parseRegion } from '../../../src/core/region/schema.js';
import { simulate } from '../../../src/core/region/simulate.js';
import { noObservations } from '../../../src/core/series/counts.js';
import { noisyCounts } from '../../../src/evaluation/simulated.js';
import { gap, wave } from '../../support/files.js';

const START = '2023-10-02';
const [PULSE, STEP] = [addDays(START, 35), addDays(START, 59)];
const place = { name: 'Test', population: 6e7 };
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
  fitAllStages({ region: parseRegion({ ...place, ...settings }), observations, asOf });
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

it('does not wait for a window that has passed', () => {
  const alpha = fitted({ ...observed(), deaths: [] }, dates).at(-1);
  expect([alpha.status, alpha.warnings[0]]).toEqual(['not_applicable', expect.stringContaining('window has passed')]);
});
