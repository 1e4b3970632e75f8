import { EpirefitError } from '../base/errors.js';
import { hashOf } from '../base/hash.js';
import { quote } from '../base/text.js';
import type { Region } from '../core/region/region.js';
import { parseRegion } from '../core/region/schema.js';
import { looksLikeFile } from '../input/regions/files.js';
import { isGroup, membersOf, regionsInFeed, singleDraft } from '../input/regions/groups.js';
import { completeRegion, refuseCapacityAlone } from '../input/regions/load.js';
import { draftOf } from '../input/regions/resolve.js';
import { membersOfGroup, saveGroup } from '../store/groups.js';
import { pendingAlerts } from '../store/outbox.js';
import { regionsAmong } from '../store/regions.js';
import { beginTrial, endTrial, type Tried } from '../store/trials.js';
import type { FeedFlags } from './options.js';
import { say, warn } from './output.js';
import { bareDraft, storedFor, unknown, withFlags } from './region-argument.js';
import type { Session } from './session.js';
import { idsNamed, type Named } from './stored-regions.js';

// What the commands that store regions make of their REGION and flags.

/** The regions that a name stands for, with the settings that they are to have. Those not in `regions` stay as stored. */
export interface Registration extends Named {
  regions: Region[];
}

async function changesSettings(flags: FeedFlags): Promise<boolean> {
  const probe = { feed: 'feed' };
  return hashOf(await withFlags(probe, flags)) !== hashOf(await withFlags(probe, {}));
}

/** Those of a group's regions that its feed has, naming the `fresh` ones that it lacks. If it is broken, they `mayWait`. */
async function placesHeld(all: Region[], fresh: Region[], reference: string, mayWait: boolean): Promise<Set<Region>> {
  const names = (regions: Region[]): string => regions.map(({ name }) => name).join(', ');
  try {
    const held = new Set(await regionsInFeed(all, reference));
    const absent = fresh.filter((region) => !held.has(region));
    if (absent.length) say(`The feed has nothing for ${names(absent)}.`);
    return held;
  } catch (error) {
    if (!mayWait || fresh.length === all.length || !(error instanceof EpirefitError)) throw error;
    say(`The feed cannot be read, so ${names(fresh)} cannot be added now.`);
    return new Set();
  }
}

/**
 * A group's regions, if REGION is one. A file is read each time, and a preset only until it is stored or when it is
 * `added` again. The feed is read only to see which new places it has, so a broken one is left for the run to record.
 */
export async function groupRegistration(
  session: Session,
  reference: string,
  flags: FeedFlags,
  { added = false } = {},
): Promise<Registration | undefined> {
  const given = await draftOf(reference);
  const isAnew = given !== undefined && (added || looksLikeFile(reference));
  if (isAnew && !isGroup(given)) return undefined;
  const { ids, group } = await idsNamed(session, reference, flags);
  if (!group) return undefined;
  const database = await session.services.database();
  const kept = async (): Promise<Region[]> => {
    const drafts = await Promise.all((await regionsAmong(database, ids)).map((region) => withFlags(region, flags)));
    const regions = drafts.map((one) => parseRegion(one, reference));
    if (regions.length) await refuseCapacityAlone(drafts[0], regions[0], reference);
    return regions;
  };
  if (!isAnew && (await membersOfGroup(database, group)).length)
    return { ids, group, regions: (await changesSettings(flags)) ? await kept() : [] };

  const draft = await withFlags(given ?? {}, flags);
  if (!isGroup(draft) || draft.place !== undefined) return undefined;
  const own = new Map((isAnew ? [] : await kept()).map((region) => [region.id, region]));
  const listed = (await membersOf(draft)).map((one) => own.get(String(one.id)) ?? parseRegion(one, reference));
  const stored = new Set(ids);
  const fresh = listed.filter(({ id }) => !stored.has(id));
  const held = fresh.length || added ? await placesHeld(listed, fresh, reference, !added) : new Set();
  const regions = listed.filter((region) => stored.has(region.id) || held.has(region));
  if (regions.length) await refuseCapacityAlone(draft, regions[0], reference);
  return { ids: regions.map(({ id }) => id), group, regions };
}

async function regionRegistration(session: Session, reference: string, flags: FeedFlags): Promise<Registration> {
  const given = await draftOf(reference);
  const stored = looksLikeFile(reference) ? undefined : await storedFor(session, reference, flags);
  // A name with a feed and a population defines its region anew, unless that name is a stored id itself.
  const isId = stored && (stored.isMember || stored.region.id === reference);
  const isNew = !given && !isId && (!stored || flags.population || flags.unit);
  const draft =
    (isNew ? bareDraft(reference, flags) : undefined) ?? stored?.region ?? given ?? (await unknown(session, reference));
  const changed = await withFlags(draft, stored?.flags ?? flags);
  const region = await completeRegion(await singleDraft(changed, reference), reference);
  return { ids: [region.id], regions: [region] };
}

/** Stores which regions a group has, and names any that it has lost. */
export async function storeGroup({ services }: Session, { ids, group }: Named): Promise<void> {
  for (const { region, name } of group ? await saveGroup(await services.database(), group, ids) : [])
    warn(
      `${quote(name)} has left the table of places, so it is no longer run with ${group}. Its results stay until "epirefit region remove ${region} --yes".`,
    );
}

function tellOfTrial({ group }: Named, { added, changed }: Tried, undone: readonly string[]): void {
  const stored = (verb: string, all: string[]): void => {
    const ids = all.filter((id) => !undone.includes(id));
    if (ids.length)
      say(group ? `${verb} ${ids.length} region(s) of ${group}.` : `${verb} the stored region ${ids[0]}.`);
  };
  stored('Added', added);
  stored('Updated', changed);
  if (undone.length)
    say(
      `${changed.length ? 'The stored settings are as they were' : 'No new region was stored'}, since the command failed. To store these all the same, give them to "epirefit region add".`,
    );
}

/** Runs or schedules REGION. A file, a preset not yet stored and any flags are stored for that, and stay unless it fails. */
export async function withRegistered<T>(
  session: Session,
  reference: string,
  flags: FeedFlags,
  work: (named: Named) => Promise<T>,
): Promise<T> {
  const { services } = session;
  const named =
    (await groupRegistration(session, reference, flags)) ?? (await regionRegistration(session, reference, flags));
  const database = await services.database();
  const tried = await beginTrial(database, named.regions);
  const ids = [...tried.added, ...tried.changed];
  let hasSucceeded = false;
  try {
    await storeGroup(session, named);
    const result = await work(named);
    hasSucceeded = true;
    return result;
  } finally {
    if (ids.length) {
      tellOfTrial(named, tried, await endTrial(database, ids, hasSucceeded));
      for (const alert of await pendingAlerts(database, ids))
        await (await import('../runtime/deliveries.js')).startDelivery(services, alert);
    }
  }
}
