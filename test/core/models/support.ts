import { toDay } from '../../../src/base/dates.js';
import { parseRegion } from '../../../src/core/region/schema.js';

export const bare = (model, more = {}) =>
  parseRegion({ name: 'Test', population: 1e7, pathogen: 'covid-19', start: '2020-03-01', model, ...more });
export const people = ({ compartments }) => Object.values(compartments).reduce((a, b) => a + b);
export const countsOf = (days, series) => days.map((day) => ({ day: toDay(day.date), value: day[series], days: 1 }));
