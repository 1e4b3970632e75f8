import type { Command } from 'commander';
import { stringify } from 'yaml';
import { EpirefitError } from '../../base/errors.js';
import { withKeysInUse } from '../../core/region/model-keys.js';
import type { Region } from '../../core/region/region.js';
import { everyPlace } from '../../input/regions/every-place.js';
import type { Draft } from '../../input/regions/files.js';
import { singleDraft } from '../../input/regions/groups.js';
import { completeRegion } from '../../input/regions/load.js';
import { Populations } from '../../input/regions/populations.js';
import { draftOf, unknownRegion } from '../../input/regions/resolve.js';
import { noFeed } from '../../input/regions/source.js';
import { OF_GROUP } from '../../runtime/workflow-ids.js';
import { loadRegion, saveRegions } from '../../store/regions.js';
import { command, type FeedFlags, type FormatFlag, formatOption, withFeedOptions } from '../options.js';
import { print, printRows, warn } from '../output.js';
import { bareDraft, storedFor, withFlags } from '../region-argument.js';
import { groupRegistration, storeGroup } from '../registration.js';
import { type Session, withSession } from '../session.js';
import { type PlaceFlag, placeOption, storedRegions } from '../stored-regions.js';

interface AddFlags extends FeedFlags {
  id?: string;
  timeZone?: string;
  everyPlace?: boolean;
  prefix: string;
  populations?: string;
}

async function regionsToAdd(session: Session, reference: string | undefined, flags: AddFlags): Promise<Region[]> {
  const name = reference ?? flags.place;
  const given = reference && (await draftOf(reference));
  // A stored region's id takes the flags as changes to it, unless they define a region by themselves.
  const found = reference && !given ? await storedFor(session, reference, flags) : undefined;
  const stored = found?.isMember || found?.region.id === reference ? found : undefined;
  const bare = name ? bareDraft(name, flags) : flags.everyPlace && {};
  const base = given || ((flags.population ?? flags.unit) && bare) || stored?.region || bare;
  if (!base)
    throw reference
      ? unknownRegion(reference)
      : new EpirefitError('settings', 'No region is named.', 'Give a preset, a file, or a name with --data.');
  const draft: Draft = {
    ...(await singleDraft(await withFlags(base, stored?.flags ?? flags), String(reference))),
    ...(flags.id ? { id: flags.id } : {}),
    ...(flags.timeZone ? { timeZone: flags.timeZone } : {}),
  };
  if (!flags.everyPlace) return [await completeRegion(draft, reference)];
  const { regions, skipped } = await everyPlace(
    draft,
    flags.prefix,
    flags.populations ? await Populations.read(flags.populations) : undefined,
  );
  if (!regions.length)
    throw new EpirefitError(
      'data',
      `None of the feed's ${skipped.length} places can be added.`,
      `${skipped[0].place}: ${skipped[0].cause}`,
    );
  for (const { place, cause } of skipped) warn(`Skipped ${place}. ${cause}`);
  return regions;
}

async function add(session: Session, reference: string | undefined, flags: AddFlags): Promise<void> {
  const group = reference ? await groupRegistration(session, reference, flags, { added: true }) : undefined;
  const regions = group?.regions ?? (await regionsToAdd(session, reference, flags));
  if (!group && !regions[0].feed) throw noFeed(regions[0].name);
  await saveRegions(await session.services.database(), regions);
  if (group) await storeGroup(session, group);
  print(
    group || flags.everyPlace
      ? `Stored ${(group?.ids ?? regions).length} regions. "epirefit run ${group?.group ?? '--all'}" refits them.`
      : `Stored ${regions[0].id}. "epirefit run ${regions[0].id}" refits it.`,
  );
}

export function addRegionCommands(program: Command): void {
  const region = command(program, 'region', 'Add, list, show and remove regions', 'region add my-region.yaml');

  withFeedOptions(
    command(
      region,
      'add [region]',
      'Store a preset, a region file, or a name with --data; it replaces a region of the same id',
      'region add sao-paulo',
      'region add Kent --disease salmonellosis --data kent.csv',
      'region add --every-place --data casedistribution.csv',
    ),
  )
    .option('--id <id>', "the region's id; by default, made from its name")
    .option('--time-zone <zone>', "the region's time zone")
    .option('--every-place', 'add a region for each place in the feed; a region file then serves as their template')
    .option('--prefix <text>', 'with --every-place, begin each id with this', '')
    .option('--populations <file>', 'with --every-place, a CSV of places and populations, for a feed that has none')
    .action((reference: string | undefined, flags: AddFlags) =>
      withSession((session) => add(session, reference, flags)),
    );

  command(region, 'list', 'List the stored regions', 'region list --format csv')
    .addOption(formatOption())
    .action(({ format }: FormatFlag) =>
      withSession(async ({ client }) => {
        const rows = (await client.status()).map(({ region: id, name, population, model, time_zone }) => ({
          region: id,
          name,
          population,
          model,
          time_zone,
        }));
        printRows(format, rows, { empty: 'No region is stored.' });
      }),
    );

  command(
    region,
    'show <region>',
    'Print a stored region as a region file, with every default',
    'region show sao-paulo > my-region.yaml',
  )
    .addOption(placeOption())
    .action((reference: string, flags: PlaceFlag) =>
      withSession(async (session) => {
        const { ids } = await storedRegions(session, reference, flags);
        const database = await session.services.database();
        const regions = await Promise.all(ids.map((id) => loadRegion(database, id)));
        print(regions.map((one) => stringify(withKeysInUse(one)).trimEnd()).join('\n---\n'));
      }),
    );

  command(
    region,
    'remove <region>',
    'Remove a region with its schedule, observations, forecasts and flags',
    'region remove demo --yes',
  )
    .option('--yes', 'confirm it')
    .addOption(placeOption())
    .action((reference: string, { yes, place }: PlaceFlag & { yes?: boolean }) => {
      if (!yes)
        throw new EpirefitError(
          'settings',
          `This deletes every stored version and forecast of ${place ?? reference}, and of each of its regions if it is a group, for good.`,
          'Add --yes to go on.',
        );
      return withSession(async (session) => {
        const { client } = session;
        const { ids, group } = await storedRegions(session, reference, { place });
        if (group && (await client.schedules()).some(({ id }) => id === group + OF_GROUP))
          await client.deleteSchedule(group + OF_GROUP);
        for (const id of ids) await client.removeRegion(id);
        print(`Removed ${group ? `the ${ids.length} regions of ${reference}` : ids[0]}.`);
      });
    });
}
