import { cpus } from 'node:os';
import { messageOf } from '../src/base/errors.js';
import { reading } from './feeds.js';
import { dailyRefit, integrator, stagedFit } from './fit.js';
import { countries, earlier, earlierWeekly, latestRead, municipalities, regions } from './scale.js';
import { size } from './size.js';
import { soak } from './soak/soak.js';
import { soakWatch } from './soak/watch.js';
import { training } from './training.js';
import { idleWatch, watch } from './watch.js';
import { years } from './years.js';

// usage: npm run bench [NAME...]. With no name, all but the soaks, the two `earlier`s and `regions`, the quick part of `municipalities`.
const BENCHMARKS: Record<string, () => Promise<void>> = {
  integrator,
  fit: stagedFit,
  refit: dailyRefit,
  reading,
  training,
  latest: latestRead,
  countries,
  regions,
  municipalities,
  size,
  years,
  earlier,
  'earlier-weekly': earlierWeekly,
  watch,
  idle: idleWatch,
  soak,
  'soak-watch': soakWatch,
};

const asked = process.argv.slice(2);
process.stdout.write(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}\n`);
for (const name of asked.length
  ? asked
  : Object.keys(BENCHMARKS).filter((one) => !/^(regions|earlier|soak)/.test(one))) {
  process.stdout.write(`${name}\n`);
  try {
    if (!Object.hasOwn(BENCHMARKS, name)) throw new Error(`The benchmarks are ${Object.keys(BENCHMARKS).join(', ')}.`);
    await BENCHMARKS[name]();
  } catch (error) {
    process.stderr.write(`  ${messageOf(error)}\n`);
    process.exitCode = 1;
  }
}
