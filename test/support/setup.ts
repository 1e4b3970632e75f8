import fc from 'fast-check';
import { afterAll } from 'vitest';
import { newScratch, scratch } from './scratch.js';

afterAll(newScratch());

// No test may reach a real installation, whatever the shell has set.
for (const name of Object.keys(process.env)) {
  if (/^(TEMPORAL_(?!CLI_PATH)|DATABASE_URL|EPIREFIT_(?!TEST_|ALL_SEASONS|TEMPORAL_SOURCE))/.test(name))
    delete process.env[name];
}
process.env.TEMPORAL_CONFIG_FILE = scratch('no-such.toml');
process.env.EPIREFIT_HOME = scratch('home');

fc.configureGlobal({ seed: 2020, numRuns: 60 });
