import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { codeOf, EpirefitError } from '../../base/errors.js';
import type { Address } from '../../core/region/feeds.js';
import { withoutSecrets } from './credentials.js';
import type { OpenBytes } from './formats/decode.js';

import { httpGet, type Validators } from './http.js';
import { limited, maxBytes, tooLarge } from './limits.js';

/** Bytes in a temporary file. */
export interface Copy {
  open: OpenBytes;
  /** SHA-256, in hex. */
  hash: string;
  bytes: number;
  /** Whether its last byte ends a line. */
  endsLine: boolean;
}

/** A feed's bytes as they came. */
export interface Download extends Copy, Validators {
  /** The values that were sent for it. Any may be a key, and the bytes may repeat it. */
  sent: string[];
}

export function isUrl(source: string): boolean {
  return /^https?:\/\//i.test(source);
}

/** Opens a local file, with a clear error if it cannot be read. */
export function openFile(path: string, limit?: number): OpenBytes {
  return async function* () {
    try {
      if ((await stat(path)).size > (limit ?? maxBytes())) throw tooLarge('');
      yield* createReadStream(path);
    } catch (error) {
      const reason = {
        ENOENT: 'does not exist',
        ENOTDIR: 'does not exist',
        EISDIR: 'is a folder',
        EACCES: 'may not be read',
      }[codeOf(error) ?? ''];
      throw reason ? new EpirefitError('settings', `${path} ${reason}.`, 'Check the path.') : error;
    }
  };
}

/** Hands `use` a temporary file that `fill` has written, and what `fill` gave. */
export async function withCopy<F, T>(
  fill: (save: (chunks: AsyncIterable<Buffer>) => Promise<void>) => Promise<F>,
  use: (copy: Copy, filled: F) => Promise<T>,
): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'epirefit-'));
  const path = join(folder, 'feed');
  const hash = createHash('sha256');
  let [bytes, endsLine] = [0, false];
  async function* measured(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of limited(chunks)) {
      hash.update(chunk);
      bytes += chunk.length;
      if (chunk.length) endsLine = chunk[chunk.length - 1] === 0x0a;
      yield chunk;
    }
  }
  try {
    const filled = await fill((chunks) => pipeline(measured(chunks), createWriteStream(path)));
    return await use({ open: openFile(path), hash: hash.digest('hex'), bytes, endsLine }, filled);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/**
 * Copies a feed to a temporary file and calls `use` with it, or with null if the server says that it still
 * matches `known`. A local file is copied too, so that its hash and its contents cannot part ways.
 */
export function withDownload<T>(
  address: Address,
  known: Validators,
  use: (download: Download | null) => Promise<T>,
  cancelled?: AbortSignal,
): Promise<T> {
  return withCopy(
    (save): ReturnType<typeof httpGet> =>
      isUrl(address.source)
        ? httpGet(address, known, save, cancelled)
        : save(openFile(address.source)()).then(() => ({ sent: [] })),
    (copy, reply) =>
      use(reply && { ...reply, ...copy }).catch((error) => {
        // A refusal may quote the reply, and the reply a key.
        if (!(error instanceof EpirefitError) || error.kind === 'unavailable' || !reply) throw error;
        throw new EpirefitError(error.kind, withoutSecrets(error.message, reply.sent));
      }),
  );
}

/** Reads a path in place, or a URL through a temporary file. */
export function withFeed<T>(
  address: Address,
  use: (open: OpenBytes) => Promise<T>,
  cancelled?: AbortSignal,
): Promise<T> {
  // A pipe can be read only once, and a file that is not UTF-8 is read twice.
  if (!isUrl(address.source) && !address.source.startsWith('/dev/')) return use(openFile(address.source));
  return withDownload(address, {}, (download) => use((download as Download).open), cancelled);
}
