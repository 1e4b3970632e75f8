import type { Command } from 'commander';
import type { Day } from '../../base/dates.js';
import { toDate, toDay } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { range } from '../../base/numbers.js';
import { packagePath } from '../../base/package.js';
import type { Region } from '../../core/region/region.js';
import { lastDataDay } from '../../core/run/start.js';
import { resolveRegion } from '../../input/regions/resolve.js';
import { readNewest } from '../../input/regions/source.js';
import { findRegion, saveRegions } from '../../store/regions.js';
import { command } from '../options.js';
import { print, table } from '../output.js';
import { groupRegistration, type Registration, storeGroup } from '../registration.js';
import type { Session } from '../session.js';
import { withSession } from '../session.js';
import { printForecast } from '../views.js';
import { runAndShow } from './run.js';

const NEXT = `
Next:
  npx epirefit up                      the dashboard, with Postgres and Temporal kept running
  npx epirefit scenario demo           what if they reopen, and will the ICUs hold?
  npx epirefit sql "select * from latest_parameters"
  npx epirefit run us-influenza        this week in every US state (needs the internet)
  npx epirefit run Kent --disease measles --data cases.csv          a region of your own`;

/** The weeks of earlier runs that each region gets. */
const EARLIER_WEEKS = 3;
/** The end of the sixth week of the simulated outbreak, whose file goes on to its end. */
const OUTBREAK_AS_OF = '2024-04-13';

async function demo(session: Session): Promise<void> {
  const { client, services, interrupted: signal } = session;
  const daily = await resolveRegion(packagePath('examples/demo/region.yaml'));
  const group = (await groupRegistration(session, packagePath('examples/demo/flu.yaml'), {})) as Registration;
  const weekly = group.regions;
  const outbreak = { ...(await resolveRegion(packagePath('examples/outbreak/region.yaml'))), id: 'demo-outbreak' };
  const regions = [daily, ...weekly, outbreak];
  const database = await services.database();
  for (const { id, name } of regions) {
    const stored = await findRegion(database, id);
    if (stored && stored.name !== name)
      throw new EpirefitError(
        'settings',
        `You have a region of your own with the id ${id}.`,
        'Run the demo with another EPIREFIT_HOME or DATABASE_URL.',
      );
  }
  await saveRegions(database, regions);
  await storeGroup(session, group);
  print(`${daily.name}: these data are simulated, and describe no real place.\n`);
  const lastDay = async (region: Region): Promise<Day> => lastDataDay((await readNewest(region)).observations);
  const replay = async (some: readonly Region[], days: readonly Day[]): Promise<void> => {
    for (const day of days) {
      const { failures } = await client.runAll({ regions: some.map(({ id }) => id), asOf: toDate(day), signal });
      if (failures.length) throw new EpirefitError('data', `${failures[0].region}: ${failures[0].cause}`);
    }
  };
  const [ofDaily, ofWeekly] = [await lastDay(daily), await lastDay(weekly[0])];
  const weeksTo = (last: Day): Day[] => range(-EARLIER_WEEKS, 0).map((week) => last + 7 * week);
  await replay([daily], weeksTo(ofDaily).slice(0, -1));
  await runAndShow(session, daily.id, { asOf: toDate(ofDaily) }, print);
  print('');
  printForecast('table', await client.forecast(daily.id), (await client.status(daily.id))[0]);
  await replay(weekly, weeksTo(ofWeekly));
  await replay([outbreak], [toDay(OUTBREAK_AS_OF)]);
  const statuses = await client.status();
  const rows = statuses.filter(({ region }) => weekly.some(({ id }) => id === region));
  print(
    `\nA season: simulated influenza admissions, in the week to ${toDate(ofWeekly)}\n${table(rows, ['region', 'intensity', 'trend', 'last_week', 'last_week_rate'])}`,
  );
  const young = statuses.filter(({ region }) => region === outbreak.id);
  print(
    `\nA young outbreak: simulated Ebola cases, in the week to ${OUTBREAK_AS_OF}\n${table(young, ['region', 'last_week', 'outlook'])}`,
  );
  print(NEXT);
}

export function addDemoCommand(program: Command): void {
  command(program, 'demo', 'Run the daily job on simulated regions, through Temporal and Postgres', 'demo').action(() =>
    withSession(demo),
  );
}
