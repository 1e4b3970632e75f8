import { parse } from 'yaml';
import { EpirefitError } from '../base/errors.js';
import { hashOf } from '../base/hash.js';
import { slug } from '../base/text.js';
import { type ReadOptions, readOptions } from '../core/region/feed-schema.js';
import type { Region } from '../core/region/schema.js';
import { validate } from '../core/region/validate.js';
import { FLOWS } from '../core/series/names.js';
import { type Draft, isDraft, looksLikeFile, readSettings, refuseThousandsMark } from '../input/regions/files.js';
import { isGroup, membersOf, regionsOfGroup, singleDraft } from '../input/regions/groups.js';
import { completeRegion } from '../input/regions/load.js';
import { draftOf, overridden, unknownRegion } from '../input/regions/resolve.js';
import { findRegion, regionIdsAfter, saveRegions } from '../store/regions.js';
import type { FeedFlags, ReadFlags } from './options.js';
import { hasFeedFlag } from './options.js';
import { say } from './output.js';
import { type Session, withSession } from './session.js';

/** A kind for one series wins over one for the whole feed, in whichever order they are given. */
function countsFlag(given: readonly string[]): string | object | undefined {
  const forAll = given.findLast((text) => !text.includes('='));
  const own = given.filter((text) => text.includes('=')).map((text) => text.split('='));
  return own.length ? Object.fromEntries([...(forAll ? FLOWS.map((series) => [series, forAll]) : []), ...own]) : forAll;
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
  const isRecorded = isDraft(draft.defaults) && Object.hasOwn(draft.defaults, keys[0]);
  return withKey(isRecorded ? withKey(draft, ['defaults', ...keys.slice(0, 2)], '') : draft, keys, text) as Draft;
}

export function withFlags(draft: Draft, flags: FeedFlags): Draft {
  const { data, deaths, isolation, hospital, place, population, set = [] } = flags;
  const settings = { ...(place === undefined ? {} : { place }), ...(population === undefined ? {} : { population }) };
  return overridden(set.reduce(withSetting, draft), {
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

async function storedOrUnknown({ services }: Session, reference: string): Promise<Region> {
  const database = await services.database();
  const stored = await findRegion(database, reference);
  if (!stored) throw unknownRegion(reference, await regionIdsAfter(database, {}, '', 10_000));
  return stored;
}

/** REGION for the commands that need no services. Only a stored region makes them look in the database. */
export async function regionArgument(reference: string, flags: FeedFlags): Promise<Region> {
  const draft =
    (await draftOf(reference)) ??
    (flags.population ? bareDraft(reference, flags) : undefined) ??
    (await withSession((session) => storedOrUnknown(session, reference)));
  return completeRegion(await singleDraft(withFlags(draft, flags), reference), reference);
}

/** The stored id that REGION stands for. */
export async function idArgument(reference: string): Promise<string> {
  if (!looksLikeFile(reference)) return reference;
  const { id, name } = await readSettings(reference);
  if (typeof id !== 'string' && typeof name !== 'string')
    throw new EpirefitError('settings', `${reference}: "name" is missing.`, 'Correct it and try again.');
  return typeof id === 'string' ? id : slug(name as string);
}

/** The same where REGION may be a group, of which the `stored` ones count. */
export async function idsArgument(reference: string, stored: readonly string[]): Promise<string[]> {
  const draft = stored.includes(reference) ? undefined : await draftOf(reference);
  if (!isGroup(draft)) return [await idArgument(reference)];
  return (await membersOf(draft)).map(({ id }) => String(id)).filter((id) => stored.includes(id));
}

/** The regions that REGION stands for if it is a group, and no --place chooses one. */
export async function groupArgument(reference: string, flags: FeedFlags): Promise<Region[] | undefined> {
  const given = await draftOf(reference);
  const draft = given && withFlags(given, flags);
  if (!isGroup(draft) || draft.place !== undefined) return undefined;
  const { regions, absent } = await regionsOfGroup(draft, reference);
  if (absent.length) say(`The feed has nothing for ${absent.join(', ')}.`);
  return regions;
}

/** The ids of a group that is to be run. Like a single preset, one is stored unless it has been and no flag changes it. */
export async function registeredGroup(
  { services }: Session,
  reference: string,
  flags: FeedFlags,
): Promise<string[] | undefined> {
  const draft = await draftOf(reference);
  if (!isGroup(draft)) return undefined;
  const database = await services.database();
  const isAsStored = !looksLikeFile(reference) && hashOf(withFlags(draft, flags)) === hashOf(withFlags(draft, {}));
  const ids = (await membersOf(draft)).map(({ id }) => String(id));
  const stored = isAsStored ? await regionIdsAfter(database, { regions: ids }, '', ids.length) : [];
  if (stored.length > 1) return stored;
  const group = await groupArgument(reference, flags);
  if (group) await saveRegions(database, group);
  return group?.map(({ id }) => id);
}

/** REGION for the commands that run it. A file, a preset not yet stored, and any overriding flags are stored first. */
export async function registeredArgument({ services }: Session, reference: string, flags: FeedFlags): Promise<Region> {
  const fromFile = looksLikeFile(reference) ? await draftOf(reference) : undefined;
  const database = await services.database();
  const stored = fromFile ? undefined : await findRegion(database, reference);
  const draft = fromFile ?? stored ?? (await draftOf(reference)) ?? bareDraft(reference, flags);
  if (!draft) throw unknownRegion(reference, await regionIdsAfter(database, {}, '', 10_000));
  const region = await completeRegion(await singleDraft(withFlags(draft, flags), reference), reference);
  const before = stored ?? (await findRegion(database, region.id));
  if (JSON.stringify(before) !== JSON.stringify(region)) {
    await saveRegions(database, [region]);
    say(`${before ? 'Updated' : 'Added'} the stored region ${region.id}.`);
  }
  return region;
}
