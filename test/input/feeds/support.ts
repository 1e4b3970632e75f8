import { randomLcg } from 'd3-random';
import { toDate, toDay } from '../../../src/base/dates.js';
import { range, sum } from '../../../src/base/numbers.js';
import { readFeed } from '../../../src/input/feeds/read.js';

/** Reads text or bytes as a feed, in pieces of `chunk` bytes. */
export function open(content, { chunk = 65_536, source = 'feed.csv', ...request } = {}) {
  const bytes = Buffer.from(content);
  async function* pieces() {
    for (let at = 0; at < bytes.length; at += chunk) yield bytes.subarray(at, at + chunk);
  }
  return readFeed(pieces, { source, ...request });
}

export async function read(content, { place = undefined, ...request } = {}) {
  return (await open(content, { ...request, places: [place] })).select({ place });
}

export const listed = (counts) => counts.map(({ day, value }) => `${toDate(day)} ${value}`);

export const casesOf = async (...args) => listed((await read(...args)).observations.cases);
export const caseValues = async (...args) => (await read(...args)).observations.cases.map(({ value }) => value);
export const said = ({ warnings }) => warnings.map(({ message }) => message).join('\n');

/** A date so many days after Monday 1 January 2024. */
export const day = (after) => toDate(toDay('2024-01-01') + after);

/** A CSV with the rows that `rowsOf` gives for each value, its date and its position. */
export function csv(header, values, rowsOf = (value, date) => `${date},${value}`, every = 1) {
  return `${[header, ...values.flatMap((value, i) => rowsOf(value, day(i * every), i))].join('\n')}\n`;
}

/** Simulated daily counts around a level, with noise and a weekly cycle. */
export function noisy(days, level, seed = 1) {
  const random = randomLcg(seed / 1000);
  return range(0, days - 1).map((i) => Math.round(level * (i % 7 > 4 ? 0.7 : 1.1) * (0.85 + 0.3 * random())));
}

export const running = (values) => values.map((_, i) => sum(values, 0, i));
