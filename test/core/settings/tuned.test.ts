import { expect, it } from 'vitest';
import { refit } from '../../../src/core/run/refit.js';
import { TUNED, TUNED_NAMES, withTuned } from '../../../src/core/settings/tuned.js';
import { RULES } from '../../../training/tuning/rules.js';
import { wave } from '../../support/files.js';
import { inputFor, regionOf } from '../../support/runs.js';

const forecast = () => refit(inputFor(regionOf(), wave())).forecast.forecasts;

it('changes a forecast while a number is overridden, and not afterwards', async () => {
  const usual = forecast();
  expect(await withTuned({ 'projection.memoryDays': 3 }, forecast)).not.toEqual(usual);
  expect(forecast()).toEqual(usual);
});

it('puts the numbers back when the work fails, and changes none if a name is unknown', async () => {
  const before = structuredClone(TUNED);
  await expect(withTuned({ 'tracking.walk': 9 }, () => JSON.parse('{'))).rejects.toThrow();
  await expect(withTuned({ 'tracking.walk': 9, 'tracking.wlk': 1 }, forecast)).rejects.toThrow('"tracking.walk"');
  expect(TUNED).toEqual(before);
});

it('has every number that a rule is switched off by', () => {
  const named = Object.values(RULES).flatMap(([without]) => Object.keys(without));
  expect(named.filter((name) => !TUNED_NAMES.includes(name))).toEqual([]);
});
