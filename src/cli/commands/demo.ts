import type { Command } from 'commander';
import { toDate } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { packagePath } from '../../base/package.js';
import { readStart } from '../../input/regions/load.js';

import { resolveRegion } from '../../input/regions/resolve.js';
import { findRegion, saveRegions } from '../../store/regions.js';
import { command } from '../options.js';
import { print } from '../output.js';
import { withSession } from '../session.js';
import { printForecast } from '../views.js';
import { runAndShow } from './run.js';

const NEXT = `
Next:
  npx epirefit up                      the dashboard, with Postgres and Temporal kept running
  npx epirefit scenario demo           what if they reopen, and will the ICUs hold?
  npx epirefit sql "select * from latest_parameters"
  npx epirefit run sao-paulo --as-of 2020-05-20       the paper's real data (needs the internet)
  npx epirefit run Kent --population 1600000 --data cases.csv       a region of your own`;

export function addDemoCommand(program: Command): void {
  command(program, 'demo', 'Run the daily job on a simulated sample, through Temporal and Postgres', 'demo').action(
    () =>
      withSession(async (session) => {
        const region = await resolveRegion(packagePath('examples/demo/region.yaml'));
        const database = await session.services.database();
        const stored = await findRegion(database, region.id);
        if (stored && stored.name !== region.name)
          throw new EpirefitError(
            'settings',
            `You have a region of your own with the id ${region.id}.`,
            'Run the demo with another EPIREFIT_HOME or DATABASE_URL.',
          );
        await saveRegions(database, [region]);
        print(`${region.name}: these data are simulated, and describe no real place.\n`);
        const asOf = toDate((await readStart(region)).input.asOf);
        await runAndShow(session, region.id, { asOf }, print);
        print('');
        printForecast('table', await session.client.forecast(region.id), false);
        print(NEXT);
      }),
  );
}
