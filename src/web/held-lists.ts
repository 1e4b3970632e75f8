import { HTTPException } from 'hono/http-exception';
import { LRUCache } from 'lru-cache';
import { hashOf } from '../base/hash.js';
import type { Services } from '../runtime/services.js';
import { standingRuns } from '../store/pages.js';

interface Held {
  rows: object[];
  /** The runs that its rows are from, and how many of those stood when it was read. */
  runs: number[];
  standing: number;
}

const HELD = { rows: 250_000, milliseconds: 600_000 };

function gone(cause: string): HTTPException {
  return new HTTPException(410, { message: `${cause} Ask for the first page again, without "offset" and "version".` });
}

/** The lists that are being paged through, each as its first page found it. A list's version is the hash of its rows. */
export class HeldLists {
  private readonly held = new LRUCache<string, Held>({
    maxSize: HELD.rows,
    sizeCalculation: ({ rows }) => rows.length || 1,
    ttl: HELD.milliseconds,
    updateAgeOnGet: true,
  });

  constructor(private readonly services: Services) {}

  /** Keeps a list under a name, and gives its version. */
  async hold(name: string, rows: object[]): Promise<string> {
    const version = hashOf(JSON.stringify(rows));
    const runs = [...new Set(rows.flatMap((row) => ('run_id' in row ? Number(row.run_id) : [])))];
    this.held.set(`${name} ${version}`, { rows, runs, standing: await this.standing(runs) });
    return version;
  }

  /** A version of a list. One that is not held, as after a restart or on another server, is read again, and must be the same. */
  async resume(name: string, version: string, read: () => Promise<object[]>): Promise<object[]> {
    const held = this.held.get(`${name} ${version}`);
    if (held) {
      if ((await this.standing(held.runs)) < held.standing)
        throw gone('A run in this list has been retracted or removed since its first page.');
      return held.rows;
    }
    const rows = await read();
    if ((await this.hold(name, rows)) !== version) throw gone('The list has changed since its first page.');
    return rows;
  }

  private async standing(runs: readonly number[]): Promise<number> {
    return runs.length ? standingRuns(await this.services.database(), runs) : 0;
  }
}
