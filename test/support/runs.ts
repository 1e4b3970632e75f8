import { clean } from '../../src/core/data/clean/clean.js';
import { parseRegion } from '../../src/core/region/schema.js';
import { inputOfCounts, lastDataDay } from '../../src/core/run/start.js';
import { noObservations } from '../../src/core/series/counts.js';
import { Series } from '../../src/core/series/series.js';

export const regionOf = (settings = {}) =>
  parseRegion({ name: 'Test', population: 5e6, pathogen: 'covid-19', ...settings });

/** The input of a run on some counts, as of their last day unless another is given. */
export function inputFor(region, given, asOf?) {
  const observations = { ...noObservations(), ...given };
  return inputOfCounts(region, observations, asOf ?? lastDataDay(observations));
}

/** Some counts of cases, cleaned with every day taken as complete unless `evidence` says otherwise. */
export const seriesOf = (counts, evidence = {}, asOf = counts.at(-1).day) =>
  new Series(clean({ name: 'cases', counts, incompleteDays: 0, ...evidence }), asOf);
