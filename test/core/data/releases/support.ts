import { toDay } from '../../../../src/base/dates.js';
import { parseRegion } from '../../../../src/core/region/schema.js';

export const counts = (values, first = toDay('2021-01-01')) =>
  values.map((value, i) => ({ day: first + i, value, days: 1 }));

export const kent = parseRegion({
  name: 'Kent',
  population: 1e6,
  pathogen: 'covid-19',
  timeZone: 'America/Sao_Paulo',
  feed: 'cases.csv',
  isolationFeed: 'index.csv',
});
