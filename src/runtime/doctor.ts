import { accessSync, constants, existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { MS_PER_DAY } from '../base/dates.js';
import { EpirefitError, messageOf } from '../base/errors.js';
import { significant } from '../base/numbers.js';
import { packagePath } from '../base/package.js';
import { FEED_KEYS } from '../core/series/roles.js';
import { readFeeds } from '../input/regions/source.js';
import { lastAlertError, serverVersion } from '../store/health.js';
import { newerSchema } from '../store/migrate.js';
import { Queries } from '../store/queries.js';
import { loadRegion } from '../store/regions.js';
import { findRetention } from '../store/retention.js';
import { scheduleRows } from '../store/schedules.js';
import { sizeOf } from '../store/size.js';
import { run } from './embedded/processes.js';
import { condaProgram, installedCli } from './embedded/temporal-cli.js';
import { hasWorker, olderWorkers } from './pollers.js';
import { configuredTemporal, Services } from './services.js';
import { settingsFrom, webhookFrom } from './settings.js';

export interface Finding {
  check: string;
  result: 'ok' | 'note' | 'problem';
  /** What was found and, unless all is well, how to mend it. */
  detail: string;
}

/** Gives what is well, or a note; throws a problem. */
type Check = () => Promise<string | { note: string }>;

const SHOWN_REGIONS = 5;
const OVERDUE_DAYS = 3;

function inBytes(bytes: number): string {
  const power = Math.min(Math.max(Math.floor(Math.log10(bytes) / 3), 1), 4);
  return `${significant(bytes / 1000 ** power, 2)} ${['kB', 'MB', 'GB', 'TB'][power - 1]}`;
}

function problem(cause: string, remedy: string): never {
  throw new EpirefitError('settings', cause, remedy);
}

function writable(folder: string): string {
  let existing = folder;
  while (!existsSync(existing)) existing = dirname(existing);
  try {
    accessSync(existing, constants.W_OK);
  } catch {
    problem(`${existing} is not writable.`, 'Set EPIREFIT_HOME to a folder of your own.');
  }
  return folder;
}

async function node(): ReturnType<Check> {
  const major = Number.parseInt(process.versions.node, 10);
  if (major < 20) problem(`${process.version} is too old.`, 'Install Node 22 or later.');
  return major < 22 ? `${process.version} works, but is past its end of life: move to 22 or later` : process.version;
}

async function postgres(services: Services): ReturnType<Check> {
  const database = await services.database();
  const newer = await newerSchema(database);
  if (newer) throw newer;
  await services.checkWritable();
  return `${await serverVersion(database)}, migrated`;
}

async function temporal(services: Services): ReturnType<Check> {
  if ((await configuredTemporal()) || installedCli())
    return `answers at ${(await services.temporal()).config.connectionOptions.address}`;
  const hasInstaller =
    (await condaProgram()) || (await run('python3', ['-m', 'pip', '--version']).then(Boolean, () => false));
  return {
    note: `The Temporal CLI is not here yet. The first run downloads it${hasInstaller ? '' : '; where GitHub is out of reach that needs micromamba, mamba, conda or python3 with pip, and none is here'}. Or set TEMPORAL_CLI_PATH.`,
  };
}

function databaseChecks(services: Services, withFeeds: boolean): Record<string, Check> {
  const queries = new Queries(() => services.database());
  return {
    async worker() {
      const database = await services.database();
      const schedules = await scheduleRows(database);
      const refused = schedules.find(({ error }) => error);
      if (refused)
        problem(
          `Temporal has not taken the schedule of ${refused.id}: ${refused.error}.`,
          'Create it again, or delete it.',
        );
      const older = await olderWorkers(services).catch((): string[] => []);
      if (older.length)
        problem(
          `${older.length} worker(s) of an older release take this queue's runs, and may damage the database: ${older.join(', ')}.`,
          'Stop or upgrade each. Temporal lists one for a minute or two after it has stopped.',
        );
      if (await hasWorker(services)) return 'one is running';
      const active = schedules.filter(({ paused }) => !paused).length;
      return active
        ? problem(
            `${active} schedule(s) cannot fire, since no worker runs.`,
            'Start "epirefit up" or "epirefit worker".',
          )
        : { note: 'None runs. A one-off run brings its own; schedules need "epirefit up".' };
    },
    async regions() {
      const all = await queries.status();
      const bad = all.filter(({ state }) => !['ok', 'replayed', 'empty'].includes(state));
      if (!all.length) return { note: 'None is stored. Try "epirefit demo".' };
      const named = bad.slice(0, SHOWN_REGIONS).map(({ region, state }) => `${region} is ${state}`);
      return bad.length
        ? problem(
            `${bad.length} of ${all.length} need attention: ${named.join(', ')}.`,
            '"epirefit status REGION" has the cause and the remedy.',
          )
        : `${all.length} stored`;
    },
    async alerts() {
      const stuck = await lastAlertError(await services.database());
      if (stuck) problem('Alerts are not getting through.', stuck);
      return webhookFrom()
        ? 'a webhook is set'
        : { note: 'No webhook is set. Set EPIREFIT_WEBHOOK_URL and EPIREFIT_WEBHOOK_SECRET to be told of changes.' };
    },
    async size() {
      const database = await services.database();
      const [{ bytes, bytesPerDay }, retention] = [await sizeOf(database), await findRetention(database)];
      const growth =
        bytesPerDay === null
          ? 'too new to say how fast it grows'
          : `adding about ${inBytes(bytesPerDay)} a day, or ${inBytes(365 * bytesPerDay)} a year`;
      const size = `${inBytes(bytes)}, ${growth}.`;
      if (!retention)
        return { note: `${size} No retention is set, so nothing is removed. See "epirefit retention --help".` };
      const last = retention.applied_at ?? retention.created_at;
      if (Date.now() - Date.parse(last) > OVERDUE_DAYS * MS_PER_DAY)
        problem(
          `${size} The retention has not been applied since ${last.slice(0, 10)}.`,
          'Keep a worker running and see its log, or run "epirefit retention apply".',
        );
      return `${size} What is older than ${retention.keep_days} days is thinned.`;
    },
    async feeds() {
      if (!withFeeds) return { note: 'Not fetched. Add --feeds to try them.' };
      const read = new Set<string>();
      let note: string | undefined;
      for (const { region: id } of await queries.status()) {
        const region = await loadRegion(await services.database(), id);
        const sources = JSON.stringify([...FEED_KEYS.map((key) => region[key]), region.signals]);
        if (read.has(sources)) continue;
        read.add(sources);
        const { signals } = await readFeeds(region).catch((error) => problem(`${id}:`, messageOf(error)));
        const trouble = signals.flatMap(({ warnings }) => warnings).find(({ kind }) => kind === 'signal');
        note ??= trouble && `${id}: ${trouble.message}`;
      }
      return note ? { note } : 'each can be fetched and read';
    },
  };
}

/** Tries everything that a daily run needs, and downloads nothing. */
export async function diagnose(withFeeds: boolean): Promise<Finding[]> {
  const findings: Finding[] = [];
  const examine = async (check: string, attempt: Check): Promise<boolean> => {
    try {
      const found = await attempt();
      findings.push(
        typeof found === 'string'
          ? { check, result: 'ok', detail: found }
          : { check, result: 'note', detail: found.note },
      );
      return true;
    } catch (error) {
      findings.push({ check, result: 'problem', detail: messageOf(error) });
      return false;
    }
  };
  await examine('node', node);
  await examine('build', async () =>
    existsSync(packagePath('dist/workflow-bundle.js'))
      ? 'complete'
      : problem('The workflow bundle is missing.', 'Run "npm run build".'),
  );
  const validSettings = async (): Promise<string> => {
    webhookFrom();
    const { home, databaseUrl } = settingsFrom();
    return databaseUrl && (await configuredTemporal())
      ? 'external Postgres and Temporal'
      : `state in ${writable(home)}`;
  };
  if (!(await examine('settings', validSettings))) return findings;

  const services = new Services(settingsFrom());
  try {
    const reachable = await examine('postgres', () => postgres(services));
    await examine('temporal', () => temporal(services));
    if (reachable)
      for (const [name, check] of Object.entries(databaseChecks(services, withFeeds))) await examine(name, check);
  } finally {
    await services.close();
  }
  return findings;
}
