import { stat } from 'node:fs/promises';
import { isUrl } from './fetch.js';
import type { Validators } from './http.js';
import { type ReadFeed, type Storable, withStorable } from './storable.js';

/** A local file's stand-in for an ETag. A file that cannot be read has none, and its download says why. */
async function tagOf(path: string): Promise<{ etag?: string; modifiedAt?: number }> {
  const file = await stat(path).catch(() => undefined);
  return file ? { etag: `${file.ino} ${file.size} ${file.mtimeMs} ${file.ctimeMs}`, modifiedAt: file.ctimeMs } : {};
}

/** As {@link withStorable}, but a local file that still matches `known` is not read, and one that is read says how old it is. */
export async function withLook<T>(
  feed: ReadFeed,
  known: Validators,
  use: (download: (Storable & { modifiedAt?: number }) | null) => Promise<T>,
  cancelled?: AbortSignal,
): Promise<T> {
  const { address } = feed;
  if (isUrl(address.source)) return withStorable(feed, known, use, cancelled);
  if (known.etag && known.etag === (await tagOf(address.source)).etag) return use(null);
  // Its age is taken after the copy, so that a write during the copy counts.
  return withStorable(feed, {}, async (download) => use(download && { ...download, ...(await tagOf(address.source)) }));
}
