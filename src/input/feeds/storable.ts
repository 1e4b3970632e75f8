import { setImmediate } from 'node:timers/promises';
import { EpirefitError } from '../../base/errors.js';
import { groupBy } from '../../base/groups.js';
import { hashOf } from '../../base/hash.js';
import type { Address, RegionFeed } from '../../core/region/feeds.js';
import { type Copy, type Download, withCopy, withDownload } from './fetch.js';
import type { OpenBytes } from './formats/decode.js';
import type { Validators } from './http.js';
import { Mask } from './masking.js';
import { asProblem } from './problems.js';
import { type ReadRequest, readFeed } from './read.js';

// A server may repeat a key that was sent to it, and the data may rightly repeat a place or a date that was sent. Neither
// a value's name nor its look tells which it is. So every value is overwritten, unless that changes what is read.

/** A download that holds no key. Nothing else is stored. */
export type Storable = Copy & Validators & { isStorable: true };

export interface ReadFeed {
  address: Address;
  /** Asked only if the reply repeats a value that was sent. */
  readers(): Promise<Pick<RegionFeed, 'request' | 'selection'>[]>;
}

/** For each place that can be read from a file, a hash of all that is read. `wanted` are tried beside those that it names. */
async function readingsOf(
  open: OpenBytes,
  request: ReadRequest,
  wanted: readonly (string | undefined)[],
): Promise<Map<string | undefined, string>> {
  const readings = new Map<string | undefined, string>();
  const file = await readFeed(open, request).catch(asProblem);
  if (file instanceof EpirefitError) return readings;
  const named = file.places();
  const names = new Map(named.map((one) => [one.place, one.names]));
  for (const place of new Set([...wanted, ...(request.places ? [] : names.keys())])) {
    try {
      const { observations, versions, population } = file.select({ place }, { skipsDisputed: true });
      readings.set(place, hashOf([observations, versions, population, names.get(place ?? '')]));
    } catch (error) {
      asProblem(error);
    }
    // The worker's heartbeats need their turn.
    await setImmediate();
  }
  return readings;
}

/** A test of whether another file gives all that a feed's readers can take from this one. */
async function likenessTo(open: OpenBytes, feed: ReadFeed): Promise<(other: Copy) => Promise<boolean>> {
  const tests: ((other: Copy) => Promise<boolean>)[] = [];
  for (const readers of groupBy(await feed.readers(), ({ request }) => hashOf(request)).values()) {
    const wanted = readers.map(({ selection }) => selection.place);
    // A file that cannot be read whole may still be accepted for some places.
    for (const request of [readers[0].request, { ...readers[0].request, places: wanted, lenient: true }]) {
      const before = await readingsOf(open, request, wanted);
      if (!before.size) continue;
      tests.push(async (other) => {
        const after = await readingsOf(other.open, request, wanted);
        return [...before].every(([place, hash]) => after.get(place) === hash);
      });
      break;
    }
  }
  return async (other) => {
    for (const test of tests) if (!(await test(other))) return false;
    return true;
  };
}

function withMasked<T>(open: OpenBytes, mask: Mask, use: (copy: Copy) => Promise<T>): Promise<T> {
  return withCopy((save) => save(mask.over(open)), use);
}

async function withoutKeys<T>(
  { sent, ...download }: Download,
  feed: ReadFeed,
  use: (storable: Storable) => Promise<T>,
): Promise<T> {
  if (!sent.length) return use({ ...download, isStorable: true });
  // With no validators, a file in which anything was overwritten is fetched anew for a region that reads it otherwise.
  const finish = (copy: Copy, { found }: Mask): Promise<T> =>
    use({ ...(found.size ? {} : download), ...copy, isStorable: true });
  const all = new Mask(sent);
  return withMasked(download.open, all, async (masked) => {
    if (!all.found.size) return finish(masked, all);
    const readsAlike = await likenessTo(download.open, feed);
    if (await readsAlike(masked)) return finish(masked, all);
    const idle: string[] = [];
    for (const value of sent) {
      const one = new Mask([value]);
      if (await withMasked(download.open, one, async (copy) => !one.found.size || readsAlike(copy))) idle.push(value);
    }
    const keys = new Mask(idle);
    return withMasked(download.open, keys, (copy) => finish(copy, keys));
  });
}

/** As {@link withDownload}, for a download that is to be stored. */
export function withStorable<T>(
  feed: ReadFeed,
  known: Validators,
  use: (storable: Storable | null) => Promise<T>,
  cancelled?: AbortSignal,
): Promise<T> {
  return withDownload(
    feed.address,
    known,
    (download) => (download ? withoutKeys(download, feed, use) : use(null)),
    cancelled,
  );
}
