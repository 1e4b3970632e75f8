import type { Admissions } from '../src/runtime/admissions.js';
import type { Compute } from '../src/runtime/compute.js';
import type { Logger } from '../src/runtime/log.js';
import type { Readers } from '../src/runtime/readers.js';
import type { SchemaWatch } from '../src/runtime/schema-watch.js';
import type { Webhook } from '../src/runtime/webhook.js';
import type { Database } from '../src/store/database.js';

export interface Dependencies {
  database: Database;
  schema: SchemaWatch;
  admissions: Admissions;
  compute: Compute;
  readers: Readers;
  webhook: Webhook | undefined;
  log: Logger;
}
