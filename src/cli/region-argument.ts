import { parse } from 'yaml';
import { hashOf } from '../base/hash.js';
import type { Region } from '../core/region/region.js';
import { COUNTED } from '../core/series/names.js';
import { type ReadOptions, readOptions } from '../core/settings/feed-schema.js';
import { validate } from '../core/settings/validate.js';
import {
  type Draft,
  feedDraft,
  isDraft,
  looksLikeFile,
  refuseThousandsMark,
  withEachSignal,
} from '../input/regions/files.js';
import { isGroup, membersOf, regionsInFeed, singleDraft } from '../input/regions/groups.js';
import { completeRegion } from '../input/regions/load.js';
import { withPathogenRead } from '../input/regions/pathogen-files.js';
import { draftOf, overridden, unknownRegion } from '../input/regions/resolve.js';
import { findRegion, loadRegion, regionIdsAfter, saveRegions } from '../store/regions.js';
import type { FeedFlags, ReadFlags } from './options.js';
import { hasFeedFlag } from './options.js';
import { say } from './output.js';
import { type Session, withSession } from './session.js';
import { idsNamed, type Named } from './stored-regions.js';

/** A kind for one series wins over one for the whole feed, in whichever order they are given. */
function countsFlag(given: readonly string[]): string | object | undefined {
  const forAll = given.findLast((text) => !text.includes('='));
  const own = given.filter((text) => text.includes('=')).map((text) => text.split('='));
  return own.length
    ? Object.fromEntries([...(forAll ? COUNTED.map((series) => [series, forAll]) : []), ...own])
    : forAll;
}

function whereFlag(given: readonly [string, string][]): object {
  return Object.fromEntries(
    given.map(([column]) => {
      const values = given.filter(([name]) => name === column).map(([, value]) => value);
      return [column, values.length > 1 ? values : values[0]];
    }),
  );
}

export function readingFlags(flags: ReadFlags): ReadOptions {
  const { column, where, counts, delimiter } = flags;
  const given = {
    ...flags,
    columns: column && Object.fromEntries(column),
    where: where && whereFlag(where),
    counts: counts && countsFlag(counts),
    delimiter: delimiter === '\\t' ? '\t' : delimiter,
  };
  const settings = Object.entries(given).filter(([key, value]) => key in readOptions.shape && value !== undefined);
  return validate(readOptions, Object.fromEntries(settings), 'Flags');
}

/** A copy of `value` with `path` set. The path names keys, and positions in lists. */
function withKey(value: unknown, [key, ...rest]: string[], text: string): unknown {
  if (key === undefined) {
    try {
      return parse(text) ?? undefined;
    } catch {
      return text;
    }
  }
  refuseThousandsMark(key, text, '--set');
  if (Array.isArray(value) && /^\d+$/.test(key) && Number(key) <= value.length)
    return value.toSpliced(Number(key), 1, withKey(value[Number(key)], rest, text));
  const draft = isDraft(value) ? value : {};
  return { ...draft, [key]: withKey(Object.hasOwn(draft, key) ? draft[key] : undefined, rest, text) };
}

/** A value that is set is the user's own from then on, even if it equals the default that it replaces. */
function withSetting(draft: Draft, [path, text]: [string, string]): Draft {
  const keys = path.split('.');
  if (keys[0] === 'pathogen' && keys.length > 1 && typeof draft.pathogen === 'string')
    return withSetting({ ...draft, pathogen: { extends: draft.pathogen } }, [path, text]);
  const isRecorded = isDraft(draft.defaults) && Object.hasOwn(draft.defaults, keys[0]);
  return withKey(isRecorded ? withKey(draft, ['defaults', ...keys.slice(0, 2)], '') : draft, keys, text) as Draft;
}

export async function withFlags(draft: Draft, flags: FeedFlags): Promise<Draft> {
  const { data, deaths, isolation, hospital, place, population, pathogen, set = [] } = flags;
  const settings = { ...(place === undefined ? {} : { place }), ...(population === undefined ? {} : { population }) };
  // As with its other feeds, nothing but what is given is read.
  const own = data ? withEachSignal(draft, (signal) => (feedDraft(signal).source ? undefined : signal)) : draft;
  let changed = await withPathogenRead(pathogen === undefined ? own : { ...own, pathogen }, process.cwd());
  for (const setting of set) changed = await withPathogenRead(withSetting(changed, setting), process.cwd());
  return overridden(changed, {
    data,
    deaths,
    isolation,
    hospital,
    reading: readingFlags(flags),
    settings,
  });
}

/** A region that exists only in the flags: a name and a feed. */
export function bareDraft(name: string, flags: FeedFlags): Draft | undefined {
  return hasFeedFlag(flags) ? { name } : undefined;
}

/** The stored region that a name stands for, which is no file's. A group's must be chosen with --place. */
async function storedFor(session: Session, reference: string, flags: FeedFlags): Promise<Region | undefined> {
  const { ids, group } = await idsNamed(session, reference, flags);
  return group ? undefined : findRegion(await session.services.database(), ids[0]);
}

async function unknown({ services }: Session, reference: string): Promise<never> {
  throw unknownRegion(reference, await regionIdsAfter(await services.database(), {}, '', 10_000));
}

/** REGION for the commands that need no services. Only a stored region makes them look in the database. */
export async function regionArgument(reference: string, flags: FeedFlags): Promise<Region> {
  const draft =
    (await draftOf(reference)) ??
    ((flags.population ?? flags.unit) ? bareDraft(reference, flags) : undefined) ??
    (await withSession(
      async (session) =>
        (await storedFor(session, reference, flags)) ?? bareDraft(reference, flags) ?? unknown(session, reference),
    ));
  return completeRegion(await singleDraft(await withFlags(draft, flags), reference), reference);
}

/** The regions that REGION stands for if it is a group, and no --place chooses one. Those that are `stored` keep their settings. */
export async function groupArgument(
  reference: string,
  flags: FeedFlags,
  stored: readonly Region[] = [],
): Promise<Region[] | undefined> {
  const given = await draftOf(reference);
  const draft = given && (await withFlags(given, flags));
  if (!isGroup(draft) || draft.place !== undefined) return undefined;
  const kept = new Map<string, Draft>();
  for (const region of stored) kept.set(region.id, await withFlags(region, flags));
  const members = (await membersOf(draft)).map((member) => kept.get(String(member.id)) ?? member);
  const { regions, absent } = await regionsInFeed(members, reference);
  if (absent.length) say(`The feed has nothing for ${absent.join(', ')}.`);
  return regions;
}

/** The ids of a group that is to be run. Like a single preset, one is stored unless it has been and no flag changes it. */
async function registeredGroup(session: Session, reference: string, flags: FeedFlags): Promise<Named | undefined> {
  const { ids, group } = await idsNamed(session, reference, flags);
  if (!group) return undefined;
  const database = await session.services.database();
  const draft = (await draftOf(reference)) ?? {};
  const isChanged = hashOf(await withFlags(draft, flags)) !== hashOf(await withFlags(draft, {}));
  // A file is read anew each time. One place alone was stored by --place, and not as the group.
  const kept = looksLikeFile(reference) ? [] : ids;
  if (kept.length > 1 && !isChanged) return { ids, group };
  const regions = await groupArgument(reference, flags, await Promise.all(kept.map((id) => loadRegion(database, id))));
  if (regions) await saveRegions(database, regions);
  return regions && { ids: regions.map(({ id }) => id), group };
}

async function registeredRegion(session: Session, reference: string, flags: FeedFlags): Promise<string> {
  const database = await session.services.database();
  const given = await draftOf(reference);
  const stored = looksLikeFile(reference) ? undefined : await storedFor(session, reference, flags);
  // A name with a feed and a population defines its region anew, unless that name is the stored id itself.
  const isNew = !given && stored?.id !== reference && (!stored || flags.population || flags.unit);
  const draft =
    (isNew ? bareDraft(reference, flags) : undefined) ?? stored ?? given ?? (await unknown(session, reference));
  // In a group, --place has chosen the region, whose own place is its code in the feed.
  const own = stored && stored.id !== reference && isGroup(given) ? { ...flags, place: undefined } : flags;
  const region = await completeRegion(await singleDraft(await withFlags(draft, own), reference), reference);
  const before = await findRegion(database, region.id);
  if (!before || hashOf(before) !== hashOf(region)) {
    await saveRegions(database, [region]);
    say(`${before ? 'Updated' : 'Added'} the stored region ${region.id}.`);
  }
  return region.id;
}

/** REGION for the commands that run it. A file, a preset not yet stored, and any overriding flags are stored first. */
export async function registeredArgument(session: Session, reference: string, flags: FeedFlags): Promise<Named> {
  return (
    (await registeredGroup(session, reference, flags)) ?? { ids: [await registeredRegion(session, reference, flags)] }
  );
}
