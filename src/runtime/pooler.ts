import type { Pooled } from '../input/feeds/peers.js';
import type { Database } from '../store/database.js';
import type { Pooler } from '../store/pools.js';
import { findPool, poolKey } from '../store/pools.js';
import type { Readers } from './readers.js';

const KEPT_POOLS = 16;

/** A batch's regions all ask for the same pool at once. One of them has it made, and it is then kept at hand. */
export function sharedPooler(database: Database, readers: Readers): Pooler {
  const kept = new Map<string, Promise<Pooled>>();
  const obtain: Pooler = async (request) => {
    const stored = await findPool(database, request);
    if (stored) return stored;
    await readers.pool(request);
    return (await findPool(database, request)) as Pooled;
  };
  return (request) => {
    const key = poolKey(request);
    const pooled = kept.get(key) ?? obtain(request);
    kept.set(key, pooled);
    pooled.catch(() => kept.delete(key));
    for (const oldest of kept.keys()) if (kept.size > KEPT_POOLS) kept.delete(oldest);
    return pooled;
  };
}
