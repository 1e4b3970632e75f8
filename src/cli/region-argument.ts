import { parse } from 'yaml';
import type { Region } from '../core/region/region.js';
import { COUNTED } from '../core/series/names.js';
import { type ReadOptions, readOptions } from '../core/settings/feed-schema.js';
import { validate } from '../core/settings/validate.js';
import { type Draft, feedDraft, isDraft, refuseThousandsMark, withEachSignal } from '../input/regions/files.js';
import { singleDraft } from '../input/regions/groups.js';
import { completeRegion } from '../input/regions/load.js';
import { withPathogenRead } from '../input/regions/pathogen-files.js';
import { draftOf, overridden, unknownRegion } from '../input/regions/resolve.js';
import { findRegion, regionIdsAfter } from '../store/regions.js';
import type { FeedFlags, ReadFlags } from './options.js';
import { hasFeedFlag } from './options.js';
import { type Session, withSession } from './session.js';
import { idsNamed, onlyRegion } from './stored-regions.js';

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
  const { data, deaths, isolation, hospital, place, population, disease, pathogen, set = [] } = flags;
  const settings = Object.fromEntries(
    Object.entries({ place, population, disease }).filter(([, value]) => value !== undefined),
  );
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

/** A stored region, and the flags that amend it. Where --place chose it from a group, it keeps its own code in the feed. */
interface Stored {
  region: Region;
  flags: FeedFlags;
  isMember: boolean;
}

/** The stored region that a name stands for, which is no file's. A group's must be chosen with --place. */
export async function storedFor(session: Session, reference: string, flags: FeedFlags): Promise<Stored | undefined> {
  const named = await idsNamed(session, reference, flags);
  const region = await findRegion(await session.services.database(), onlyRegion(named, reference));
  const isMember = Boolean(named.isMember);
  return region && { region, isMember, flags: isMember ? { ...flags, place: undefined } : flags };
}

export async function unknown({ services }: Session, reference: string): Promise<never> {
  throw unknownRegion(reference, await regionIdsAfter(await services.database(), {}, '', 10_000));
}

/** REGION for the commands that need no services. Only a stored region makes them look in the database. */
export async function regionArgument(reference: string, flags: FeedFlags): Promise<Region> {
  const complete = async (draft: Draft, own = flags): Promise<Region> =>
    completeRegion(await singleDraft(await withFlags(draft, own), reference), reference);
  const given =
    (await draftOf(reference)) ??
    ((flags.population ?? flags.unit ?? flags.disease) ? bareDraft(reference, flags) : undefined);
  if (given) return complete(given);
  const [draft, own] = await withSession(async (session): Promise<[Draft, FeedFlags?]> => {
    const stored = await storedFor(session, reference, flags);
    return stored
      ? [stored.region, stored.flags]
      : [bareDraft(reference, flags) ?? (await unknown(session, reference))];
  });
  return complete(draft, own);
}
