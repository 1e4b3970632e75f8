import { type Day, type IsoDate, toDate, toDay } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { sum } from '../../base/numbers.js';
import { whole } from '../../base/text.js';
import type { Model } from '../models/dynamics/model.js';
import { runModel } from '../models/dynamics/run.js';
import { withPathogenDefaults } from './defaults.js';
import type { Region } from './region.js';
import { modelOf, noPathogen } from './region.js';

export interface SimulatedDay {
  day: number;
  date: IsoDate;
  /** New that day. */
  cases: number;
  deaths: number;
  /** Ω */
  cases_cumulative: number;
  /** Π */
  deaths_cumulative: number;
  /** Φ */
  infections_cumulative: number;
  /** D2 */
  severe: number;
  r_effective: number;
  compartments: Record<string, number>;
}

/** The region's model at the parameters in its settings. The papers add its first infections to its people, so those must be few. */
export function publishedModel(region: Region, start: Day): Model {
  const model = modelOf(region).build({}, start);
  const state = model.initialState();
  const seeded = model.cases(state) + sum(model.ageClasses.map(({ exposed }) => state[exposed]));
  if (seeded > region.population / 2)
    throw new EpirefitError(
      'settings',
      `${region.name} starts with ${whole(seeded)} people exposed or ill, in a population of ${whole(region.population)}.`,
      'Check "population", and the first infections under "parameters".',
    );
  return model;
}

/** That model, from day 0 to day `days`. */
export function simulate(region: Region, days: number): SimulatedDay[] {
  if (!region.pathogen) throw noPathogen(region);
  if (!region.start)
    throw new EpirefitError(
      'settings',
      `${region.name} has no day 0 to simulate from.`,
      'Set "start" in its file, or give --set start=DATE.',
    );
  if (!Number.isInteger(days) || days < 0 || days > 36_500)
    throw new EpirefitError('settings', `Cannot simulate ${days} days.`, 'Give a whole number from 0 to 36500.');
  const start = toDay(region.start);
  const model = publishedModel(withPathogenDefaults(region), start);
  const rows: SimulatedDay[] = [];
  runModel(model, days, (day, state) => {
    const [cases, deaths] = [model.cases(state), model.deaths(state)];
    rows.push({
      day,
      date: toDate(start + day),
      cases: cases - (rows.at(-1)?.cases_cumulative ?? 0),
      deaths: deaths - (rows.at(-1)?.deaths_cumulative ?? 0),
      cases_cumulative: cases,
      deaths_cumulative: deaths,
      infections_cumulative: model.infections(state),
      severe: model.severe(state),
      r_effective: model.rEffective(state),
      compartments: model.compartments(state),
    });
  });
  return rows;
}
