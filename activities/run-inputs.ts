import { LRUCache } from 'lru-cache';
import type { RunInput } from '../src/core/data/input.js';
import { loadRunInput } from '../src/store/cleaned.js';
import type { Sql } from '../src/store/database.js';

const KEPT_RUNS = 200;

/** The inputs of the runs in flight, as JSON. An input never changes, so any worker can load one that it lacks. */
export class RunInputs {
  private readonly kept = new LRUCache<number, string>({ max: KEPT_RUNS });

  constructor(private readonly sql: Sql) {}

  keep(runId: number, input: RunInput): string {
    const text = JSON.stringify(input);
    this.kept.set(runId, text);
    return text;
  }

  async of(runId: number): Promise<string> {
    return this.kept.get(runId) ?? this.keep(runId, await loadRunInput(this.sql, runId));
  }

  forget(runId: number): void {
    this.kept.delete(runId);
  }
}
