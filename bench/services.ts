import { join } from 'node:path';
import { Services } from '../src/runtime/services.js';

import { inScratch } from './measure.js';

/** Fresh embedded services in a scratch folder. From here on, this process and its children can reach no others. */
export function withOwnServices<T>(work: (services: Services) => Promise<T>): Promise<T> {
  return inScratch(async (home) => {
    for (const name of Object.keys(process.env))
      if (/^(TEMPORAL_(?!CLI_PATH)|DATABASE_URL|EPIREFIT_WEBHOOK)/.test(name)) delete process.env[name];
    Object.assign(process.env, {
      TEMPORAL_CONFIG_FILE: join(home, 'none.toml'),
      EPIREFIT_HOME: home,
      EPIREFIT_TASK_QUEUE: 'bench',
    });
    const services = new Services({ home, databaseUrl: undefined, taskQueue: 'bench' });
    try {
      return await work(services);
    } finally {
      await services.close();
    }
  });
}
