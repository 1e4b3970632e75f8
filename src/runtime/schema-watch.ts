import type { EpirefitError } from '../base/errors.js';
import type { Database } from '../store/database.js';
import { newerSchema } from '../store/migrate.js';

/** An answer is trusted for this long, which spares a batch a round trip for each region. */
const FRESH_MS = 1000;

/** Notices when a later release has migrated the database, which this one's code would then damage. */
export class SchemaWatch {
  /** Resolves with the cause and the remedy, once that has been seen. */
  readonly outdated: Promise<EpirefitError>;
  private announce: (error: EpirefitError) => void = () => undefined;
  private last: { at: number; found: Promise<EpirefitError | undefined> } | undefined;

  constructor(private readonly database: Database) {
    this.outdated = new Promise((resolve) => {
      this.announce = resolve;
    });
  }

  /** Throws if the schema is newer than this release's. */
  async check(): Promise<void> {
    if (!this.last || performance.now() - this.last.at > FRESH_MS)
      this.last = { at: performance.now(), found: newerSchema(this.database) };
    const error = await this.last.found;
    if (!error) return;
    this.announce(error);
    throw error;
  }
}
