import { dirname, parse } from 'node:path';
import { Option } from 'commander';
import { EpirefitError } from '../base/errors.js';
import { slug } from '../base/text.js';
import { type Draft, looksLikeFile, presetPath, readSettings, withAbsolutePaths } from '../input/regions/files.js';
import { chosenPlaces, isGroup, membersOf } from '../input/regions/groups.js';
import { groupHolding, membersOfGroup } from '../store/groups.js';
import { storedAmong } from '../store/regions.js';
import { warn } from './output.js';
import type { Session } from './session.js';

// What a name on the command line stands for among the stored regions. Every command takes the names that `run` takes.

export interface PlaceFlag {
  place?: string;
}

export interface Named {
  ids: string[];
  /** Set where the name is a group's and no place is chosen: the group's id. */
  group?: string;
  /** Set where a place was chosen from a group. */
  isMember?: boolean;
}

export function placeOption(): Option {
  return new Option('--place <name>', 'of a group such as us-influenza, only this place');
}

function idIn({ id, name }: Draft, reference: string): string {
  if (typeof id === 'string') return id;
  if (typeof name === 'string') return slug(name);
  throw new EpirefitError('settings', `${reference}: "name" is missing.`, 'Correct it and try again.');
}

/**
 * The ids that REGION stands for, as a region file, a stored region's id, a preset, a stored group's id or a region's name,
 * in that order. Of a group, only the stored ones count. A single id may be of no stored region: whatever reads it says so.
 */
export async function idsNamed({ services }: Session, reference: string, { place }: PlaceFlag = {}): Promise<Named> {
  const storedOf = async (regions: string[]): Promise<string[]> => storedAmong(await services.database(), regions);
  const isFile = looksLikeFile(reference);
  if (!isFile && (await storedOf([reference])).length) return { ids: [reference] };
  const path = isFile ? reference : presetPath(reference);
  if (!path) {
    const members = await membersOfGroup(await services.database(), reference);
    if (!members.length) return { ids: [(await storedOf([slug(reference)]))[0] ?? reference] };
    const ids = chosenPlaces(members, place, `"epirefit status ${reference}" lists them.`).map(({ region }) => region);
    return place === undefined ? { ids, group: reference } : { ids, isMember: true };
  }
  const draft = withAbsolutePaths(await readSettings(path), dirname(path));
  if (!isGroup(draft)) return { ids: [idIn(draft, reference)] };
  const chosen = place ?? draft.place;
  const listed = (await membersOf({ ...draft, place: chosen })).map(({ id }) => String(id));
  if (chosen !== undefined) return { ids: listed, isMember: true };
  const database = await services.database();
  // A file without an id is the group that its regions are in already, or else is called after the file.
  const group = slug(String(draft.id ?? '')) || ((await groupHolding(database, listed)) ?? slug(parse(path).name));
  const members = (await membersOfGroup(database, group)).map(({ region }) => region);
  return { ids: await storedOf([...members, ...listed]), group };
}

/** The same for a command that needs a stored region. */
export async function storedRegions(session: Session, reference: string, flags: PlaceFlag = {}): Promise<Named> {
  const named = await idsNamed(session, reference, flags);
  if (named.ids.length) return named;
  throw new EpirefitError(
    'not-found',
    `No region of ${reference} is stored.`,
    `Run "epirefit run ${reference}" first.`,
  );
}

/** The one id that a name stands for, in a command that works on one region. */
export function onlyRegion({ ids }: Named, reference: string): string {
  if (ids.length === 1) return ids[0];
  throw new EpirefitError(
    'settings',
    `${reference} stands for ${ids.length} regions, and this command takes one.`,
    `Choose it with --place, or give its id, such as ${ids[0]}.`,
  );
}

export async function storedRegion(session: Session, reference: string, flags: PlaceFlag = {}): Promise<string> {
  return onlyRegion(await storedRegions(session, reference, flags), reference);
}

/** Does something to each region in turn. In a group, a region that lacks what it takes is a warning, unless all do. */
export async function eachRegion<T>({ ids }: Named, work: (id: string) => Promise<T>): Promise<T[]> {
  const [results, lacks] = [[] as T[], [] as EpirefitError[]];
  for (const id of ids) {
    try {
      results.push(await work(id));
    } catch (error) {
      if (!(error instanceof EpirefitError && error.kind === 'not-found')) throw error;
      lacks.push(error);
    }
  }
  if (!results.length) throw lacks[0];
  for (const { message } of lacks) warn(message);
  return results;
}

/** The columns of a table, which for a group begin with the region. */
export function withRegion({ group }: Named, columns: readonly string[]): string[] {
  return group ? ['region', ...columns] : [...columns];
}
