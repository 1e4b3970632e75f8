import { mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Command } from 'commander';
import { today } from '../../base/clock.js';
import { toCsv } from '../../base/csv.js';
import { toDate } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { groupBy } from '../../base/groups.js';
import { either, quote } from '../../base/text.js';
import { hubverseRows } from '../../core/forecast/views.js';
import type { HubRow } from '../../core/hub/submission.js';
import { faultsIn, lastAsOf, locationIn, rowsFor, submissionName } from '../../core/hub/submission.js';
import type { HubTarget } from '../../core/hub/tasks.js';
import { targetsOf } from '../../core/hub/tasks.js';
import { naturalHistoryOf, pathogenMentioned } from '../../core/region/pathogens.js';
import type { Region } from '../../core/region/schema.js';
import { readHubTasks } from '../../input/hub-tasks.js';
import { shippedCodes } from '../../input/regions/groups.js';
import { loadRegion } from '../../store/regions.js';
import { asOfOption, command, dateArgument } from '../options.js';
import { print, printRows, save, say, warn } from '../output.js';
import { idsArgument } from '../region-argument.js';
import type { Session } from '../session.js';
import { withSession } from '../session.js';
import { noRun, STORED_AS_OF, warnOfState } from '../stored-runs.js';

interface Flags {
  asOf?: string;
  location?: string;
  out?: string;
  hub?: string;
  round?: string;
  model?: string;
}

async function exportAsStored(
  { client }: Session,
  regions: readonly string[],
  isNamed: boolean,
  { asOf, location, out }: Flags,
): Promise<void> {
  const rows: object[] = [];
  for (const region of regions) {
    const forecast = await client.forecast(region, { asOf, period: 'week' });
    if (!forecast.length && isNamed) throw noRun(region, asOf);
    if (!forecast.length) warn(noRun(region, asOf).message);
    else if (!asOf) await warnOfState(client, region);
    rows.push(...hubverseRows(forecast, location ?? region));
  }
  if (!rows.length)
    throw new EpirefitError('not-found', 'There is no forecast to export.', 'Make one with "epirefit run".');
  if (out) save(out, toCsv(rows));
  else printRows('csv', rows);
}

/** The region that stands for each of a target's locations. One that names the hub's pathogen wins over one that names none. */
async function regionsByLocation(
  target: HubTarget,
  regions: readonly Region[],
  location?: string,
): Promise<Map<string, Region>> {
  const codesOf = await shippedCodes();
  const isNamed = (region: Region): boolean =>
    Boolean(region.pathogen) && pathogenMentioned(naturalHistoryOf(region).name ?? '') === target.pathogen;
  const located = regions
    .filter((region) => !region.pathogen || !target.pathogen || isNamed(region))
    .flatMap((region) => {
      const names = [region.code, region.feed?.place, region.place, region.id, region.name].flatMap(
        (name) => name ?? [],
      );
      const code = locationIn(target, location ? [location] : [...names, ...names.flatMap(codesOf)]);
      return code ? { code, region } : [];
    });
  return new Map(
    [...groupBy(located, ({ code }) => code)]
      .sort(([a], [b]) => a.localeCompare(b))
      .map(([code, all]) => {
        const named = all.filter(({ region }) => isNamed(region));
        const [{ region }, rival] = named.length ? named : all;
        if (rival)
          throw new EpirefitError(
            'settings',
            `Both ${region.id} and ${rival.region.id} could be the hub's ${quote(code)}.`,
            'Name the regions to export, or give each its "pathogen".',
          );
        return [code, region];
      }),
  );
}

/** One target's rows, checked. It warns of each region that is left out or in trouble. */
async function rowsOfTarget(
  { client }: Session,
  target: HubTarget,
  regions: ReadonlyMap<string, Region>,
  asOf?: string,
): Promise<HubRow[]> {
  const last = [toDate(lastAsOf(target)), today('UTC'), ...(asOf ? [asOf] : [])].sort()[0];
  const rows: HubRow[] = [];
  for (const [location, { id, pathogen }] of regions) {
    const own = rowsFor(target, location, await client.forecast(id, { asOf: last, period: 'week' }));
    if (typeof own === 'string') {
      warn(`${id} is left out of ${quote(target.id)}: ${own}.`);
      continue;
    }
    if (!pathogen && target.pathogen) warn(`${id} names no "pathogen", and is submitted as ${target.pathogen}.`);
    const [{ state, error }] = await client.status(id);
    if (state === 'failed' || state === 'quarantined')
      warn(`${id} is ${state}, so its forecast may be an earlier one. ${error ?? ''}`);
    rows.push(...own);
  }
  const faults = rows.length ? faultsIn(target, rows) : [];
  if (faults.length)
    throw new EpirefitError(
      'data',
      `The hub would refuse this submission, so it was not written: ${faults.slice(0, 5).join('; ')}.`,
      'Check the round, and that every region has been run.',
    );
  return rows;
}

async function exportToHub(session: Session, ids: readonly string[], isNamed: boolean, flags: Flags): Promise<void> {
  const { hub, round, model, out = '.' } = flags;
  if (!hub || !round || !model)
    throw new EpirefitError(
      'settings',
      'A submission needs --hub, --round and --model together.',
      'See "epirefit export --help".',
    );
  const name = submissionName(round, model);
  const targets = targetsOf(await readHubTasks(hub), round);
  if (!targets.length)
    throw new EpirefitError(
      'settings',
      `The round ${round} takes no quantiles of weekly cases, admissions or deaths.`,
      'Check that it is the right hub.',
    );
  const database = await session.services.database();
  const regions = await Promise.all(ids.map((id) => loadRegion(database, id)));
  const [rows, unused] = [[] as HubRow[], new Set(ids)];
  for (const target of targets) {
    const located = await regionsByLocation(target, regions, flags.location);
    for (const { id } of located.values()) unused.delete(id);
    const own = await rowsOfTarget(session, target, located, flags.asOf);
    const weeks = target.weeks.map(({ horizon, end }) => `${horizon} to ${toDate(end)}`).join(', ');
    if (own.length)
      say(`${quote(target.id)}: ${new Set(own.map((row) => row.location)).size} location(s); horizons ${weeks}.`);
    rows.push(...own);
  }
  const remedy = `The hub asks for ${either(targets.map(({ id }) => quote(id)))}. Check each region's "pathogen", give it the hub's "code", and run it.`;
  if (isNamed && unused.size)
    throw new EpirefitError('settings', `The hub has no place for ${[...unused].slice(0, 5).join(', ')}.`, remedy);
  if (!rows.length) throw new EpirefitError('not-found', 'There is no forecast for this round.', remedy);
  if (unused.size) say(`${unused.size} stored region(s) are of other places or pathogens, such as ${[...unused][0]}.`);
  const isFolder = !/\.csv$/i.test(out);
  if (isFolder) mkdirSync(out, { recursive: true });
  else if (basename(out) !== name) warn(`The hub takes this file only under the name ${name}.`);
  const path = isFolder ? join(out, name) : out;
  save(path, toCsv(rows));
  print(path);
}

export function addExportCommand(program: Command): void {
  command(
    program,
    'export [regions...]',
    "Write the weekly forecasts as hubverse model output, or as a hub's submission; of every region unless some are named",
    'export spain --location ES --out 2020-05-20-myteam-epirefit.csv',
    'export --hub tasks.json --round 2025-01-11 --model myteam-epirefit',
  )
    .addOption(asOfOption(STORED_AS_OF))
    .option('--location <code>', "the hub's code for a single region; by default, its id")
    .option('--out <path>', "where to write; by default, standard output. With --hub, the file's folder")
    .option('--hub <tasks>', "a hub's tasks.json, as a path or a URL: write what that hub takes, and check it first")
    .option('--round <date>', "with --hub, the round's date", dateArgument)
    .option('--model <team-name>', 'with --hub, the name under which the hub knows the model')
    .action((references: string[], flags: Flags) =>
      withSession(async (session) => {
        const stored = (await session.client.status()).map(({ region }) => region);
        const named = (await Promise.all(references.map((reference) => idsArgument(reference, stored)))).flat();
        if (flags.location && named.length !== 1)
          throw new EpirefitError('settings', '--location is for one region.', 'Name exactly one.');
        const write = flags.hub || flags.round || flags.model ? exportToHub : exportAsStored;
        await write(session, references.length ? named : stored, references.length > 0, flags);
      }),
    );
}
