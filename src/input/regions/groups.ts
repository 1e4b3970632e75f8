import { readdirSync } from 'node:fs';
import { EpirefitError } from '../../base/errors.js';
import { groupBy } from '../../base/groups.js';
import { packagePath } from '../../base/package.js';
import { fold, quote, slug, suggest } from '../../base/text.js';
import { feedsOf } from '../../core/region/feeds.js';
import type { Region } from '../../core/region/region.js';
import { columnNamed } from '../feeds/header/column-names.js';
import { readSmallTable } from '../feeds/small-table.js';
import { type Draft, isDraft, withEachSignal } from './files.js';
import { openRegionFeed } from './load.js';
import { noFeed, selectFor } from './source.js';

/** A row of a table of places. */
export interface ListedPlace {
  name: string;
  code: string;
  population?: number;
}

async function readPlaces(source: string): Promise<ListedPlace[]> {
  const names = ['name', 'code'];
  const table = await readSmallTable(source, names);
  const [name, code] = names.map((column) => table.column(column));
  // Only places with a pathogen and counts need one.
  const population = columnNamed(table.header, 'population');
  return table.rows.map((row) => ({
    name: row.cells[name],
    code: row.cells[code],
    population: row.cells[population]?.trim() ? table.number(row, population, true) : undefined,
  }));
}

/** A group's draft, in which a signal's `placeNames` that name a column of its table of places are spelled out. */
async function withPlaceNames(draft: Draft, places: string): Promise<Draft> {
  const columnOf = (signal: unknown): string[] =>
    isDraft(signal) && typeof signal.placeNames === 'string' ? [signal.placeNames] : [];
  const columns = Object.values(isDraft(draft.signals) ? draft.signals : {}).flatMap(columnOf);
  if (!columns.length) return draft;
  const table = await readSmallTable(places, ['code', ...columns]);
  return withEachSignal(draft, (signal) => {
    const [column] = columnOf(signal);
    if (column === undefined) return signal;
    const pairs = table.rows.map(({ cells }) => ['code', column].map((name) => cells[table.column(name)]));
    return { ...(signal as Draft), placeNames: Object.fromEntries(pairs.filter(([, name]) => name)) };
  });
}

/** Whether a draft stands for a region in each place of a table. */
export function isGroup(draft: Draft | undefined): draft is Draft & { places: string } {
  return typeof draft?.places === 'string';
}

/** The one of some places that has a name or a code; all if none is given. `where` says where they are listed. */
export function chosenPlaces<T extends { name: string; code: string | null }>(
  listed: readonly T[],
  place: unknown,
  where: string,
): readonly T[] {
  if (place === undefined) return listed;
  const wanted = listed.filter(({ name, code }) => [name, code ?? name].map(fold).includes(fold(String(place))));
  if (wanted.length) return wanted;
  const names = listed.map(({ name }) => name);
  throw new EpirefitError(
    'settings',
    `${quote(String(place))} is not among its places.`,
    suggest(String(place), names) + where,
  );
}

/** Two places with one id would be one region, and two with one code would read the same rows. */
function refuseTwins(listed: readonly ListedPlace[], source: string): void {
  const twinsBy = (key: (place: ListedPlace) => string): ListedPlace[] | undefined =>
    [...groupBy(listed, key).values()].find((same) => same.length > 1);
  const [namesakes, sharers] = [twinsBy(({ name }) => slug(name)), twinsBy(({ code }) => code)];
  if (sharers)
    throw new EpirefitError(
      'settings',
      `${source} has the code ${quote(sharers[0].code)} twice, for ${quote(sharers[0].name)} and ${quote(sharers[1].name)}.`,
      'Give each place one row, with the code that the feed has for it.',
    );
  if (namesakes)
    throw new EpirefitError(
      'settings',
      `${source} has two places called ${quote(namesakes[0].name)}, with the codes ${quote(namesakes[0].code)} and ${quote(namesakes[1].code)}.`,
      `A region's id is made from its name, so rename one, as in ${quote(`${namesakes[1].name} ${namesakes[1].code}`)}.`,
    );
}

/**
 * The draft of each place of a group; or, if the group names a `place`, of that one. Their ids begin with the group's
 * `prefix`, or else with its id.
 */
export async function membersOf({
  places,
  id,
  prefix = id,
  place,
  ...given
}: Draft & { places: string }): Promise<Draft[]> {
  const template = await withPlaceNames(given, places);
  const listed = await readPlaces(places);
  if (!listed.length)
    throw new EpirefitError('settings', `${places} lists no place.`, 'Give each a row under its header.');
  refuseTwins(listed, places);
  return chosenPlaces(listed, place, `They are listed in ${places}.`).map(({ name, code, population }) => ({
    population,
    ...template,
    id: slug(`${prefix ?? ''} ${name}`),
    name,
    place: code,
  }));
}

/** A draft as one region's. A group must name its place. */
export async function singleDraft(draft: Draft, reference: string): Promise<Draft> {
  if (!isGroup(draft)) return draft;
  const [first, ...others] = await membersOf(draft);
  if (!others.length) return first;
  throw new EpirefitError(
    'settings',
    `${reference} stands for ${others.length + 1} regions, and this takes one.`,
    `Choose one with --place, or give the id of a stored one, such as ${first.id}.`,
  );
}

/** Those of a group's regions that its feed holds. */
export async function regionsInFeed(all: readonly Region[], reference: string): Promise<Region[]> {
  const [feed] = feedsOf(all[0]);
  if (!feed) throw noFeed(reference);
  const file = await openRegionFeed(feed, [undefined]);
  const problems = all.map((region) => {
    try {
      return void selectFor(feedsOf(region)[0], file);
    } catch (error) {
      if (error instanceof EpirefitError) return error;
      throw error;
    }
  });
  if (problems.every(Boolean)) throw problems[0];
  const held = new Set(file.places().flatMap(({ names }) => names));
  // A place whose rows are broken today is still in the feed, and its run will say what is wrong.
  return all.filter(({ place }, i) => !problems[i] || held.has(place ?? ''));
}

/** The codes that the shipped tables of places give to a name. */
export async function shippedCodes(): Promise<(name: string) => string[]> {
  const files = readdirSync(packagePath('presets', 'places'));
  const all = (await Promise.all(files.map((file) => readPlaces(packagePath('presets', 'places', file))))).flat();
  return (name) => all.filter((one) => fold(one.name) === fold(name)).map(({ code }) => code);
}
