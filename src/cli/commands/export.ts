import type { Command } from 'commander';
import { toCsv } from '../../base/csv.js';
import { EpirefitError } from '../../base/errors.js';
import { hubverseRows } from '../../core/future/outputs/views.js';
import type { HubFlags } from '../../runtime/submission.js';
import { exportToHub, writeMetadataDraft } from '../hub-export.js';
import { asOfOption, command, dateArgument, numberArgument } from '../options.js';
import { printRows, save, warn } from '../output.js';
import { type Session, withSession } from '../session.js';
import { type PlaceFlag, placeOption, storedRegions } from '../stored-regions.js';
import { noRun, STORED_AS_OF, warnOfState } from '../stored-runs.js';

type Flags = HubFlags & PlaceFlag & { out?: string; draftMetadata?: string };

async function exportAsStored(
  { client }: Session,
  regions: readonly string[],
  named: boolean,
  { asOf, location, out }: Flags,
): Promise<void> {
  const rows: object[] = [];
  for (const region of regions) {
    const forecast = await client.forecast(region, { asOf });
    if (!forecast.length && named && regions.length === 1) throw noRun(region, asOf);
    if (!forecast.length) warn(noRun(region, asOf).message);
    else if (!asOf) await warnOfState(client, region);
    rows.push(...hubverseRows(forecast, location ?? region));
  }
  if (!rows.length)
    throw new EpirefitError('not-found', 'There is no forecast to export.', 'Make one with "epirefit run".');
  if (out) save(out, toCsv(rows));
  else printRows('csv', rows);
}

export function addExportCommand(program: Command): void {
  command(
    program,
    'export [regions...]',
    "Write the weekly or monthly forecasts as hubverse model output, or as a hub's submission; of every region unless some are named",
    'export spain --location ES --out 2020-05-20-myteam-epirefit.csv',
    'export --hub hub-config/tasks.json --model myteam-epirefit',
  )
    .addOption(asOfOption(STORED_AS_OF))
    .addOption(placeOption())
    .option('--location <code>', "the hub's code for a single region; by default, its id")
    .option('--out <path>', "where to write; by default, standard output. With --hub, the file's folder")
    .option('--hub <tasks>', "a hub's tasks.json, as a path or a URL: write what that hub takes, and check it first")
    .option(
      '--round <date>',
      "with --hub, the round's date; by default, the next round that is still open",
      dateArgument,
    )
    .option('--model <team-name>', 'with --hub, the name under which the hub knows the model')
    .option(
      '--horizon-offset <days>',
      "with --hub, the days from the round's date to the end of horizon 0, where the hub's files do not say",
      numberArgument(-70, 70),
    )
    .option(
      '--draft-metadata <folder>',
      "with --hub, write a draft of the model's metadata file instead of a submission",
    )
    .action((references: string[], flags: Flags) => {
      if (flags.draftMetadata) return writeMetadataDraft(flags.draftMetadata, flags);
      return withSession(async (session) => {
        const named = new Set<string>();
        for (const reference of references)
          for (const id of (await storedRegions(session, reference, flags)).ids) named.add(id);
        if (flags.location && named.size !== 1)
          throw new EpirefitError('settings', '--location is for one region.', 'Name exactly one.');
        if (flags.place && !named.size)
          throw new EpirefitError('settings', '--place chooses among the places of a group.', 'Name the group too.');
        const ids = named.size ? [...named] : (await session.client.status()).map(({ region }) => region);
        const isForHub = flags.hub || flags.round || flags.model || flags.horizonOffset !== undefined;
        await (isForHub ? exportToHub : exportAsStored)(session, ids, named.size > 0, flags);
      });
    });
}
