import { toDate } from '../../../src/base/dates.js';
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
