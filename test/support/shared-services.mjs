import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ensurePostgres, stopPostgres } from '../../dist/src/runtime/embedded/postgres.js';
import { StateFolder } from '../../dist/src/runtime/embedded/state.js';
import { ensureTemporal, stopTemporal } from '../../dist/src/runtime/embedded/temporal.js';
import { temporalCli } from '../../dist/src/runtime/embedded/temporal-cli.js';
import { Database } from '../../dist/src/store/database.js';
import { migrate } from '../../dist/src/store/migrate.js';

/** Starts one Postgres and one Temporal for all test files. Each file copies the migrated database, and takes a namespace. */
export async function setup({ provide }) {
  const home = mkdtempSync(join(tmpdir(), 'epirefit-shared-'));
  chmodSync(home, 0o755);
  const state = new StateFolder(home);
  const stop = async () => {
    await Promise.all([stopTemporal(state), stopPostgres(state)]);
    rmSync(home, { recursive: true, force: true });
  };
  try {
    const databaseUrl = await ensurePostgres(state, console.error);
    const { port, uiPort } = await ensureTemporal(state, await temporalCli(console.error), console.error);
    const database = new Database(databaseUrl);
    await migrate(database).finally(() => database.close());
    provide('services', { databaseUrl, address: `127.0.0.1:${port}`, ui: `http://127.0.0.1:${uiPort}` });
    return stop;
  } catch (error) {
    await stop();
    throw error;
  }
}
