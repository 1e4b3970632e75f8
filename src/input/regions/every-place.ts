import { EpirefitError } from '../../base/errors.js';
import { fold, slug } from '../../base/text.js';
import { feedsOf } from '../../core/region/feeds.js';
import { parseRegion, type Region } from '../../core/region/schema.js';
import { COMMON_NAMES, keyOf } from '../feeds/column-names.js';
import { readSmallTable } from '../feeds/small-table.js';
import type { Draft } from './files.js';
import { ANY_POPULATION, noFeed, openRegionFeed } from './load.js';

interface People {
  population?: number;
  elderShare?: number;
}

const POPULATION_KEYS = COMMON_NAMES.population.map(keyOf);
const ELDER_SHARE_KEYS = ['eldershare', 'share60plus'];

/** A table with a population column, and perhaps an elder share. Any other cell of a row may name its place; the first row wins. */
export async function readPopulations(source: string): Promise<Map<string, People>> {
  const table = await readSmallTable(source);
  const keys = table.header.map(keyOf);
  const population = table.column(POPULATION_KEYS.find((key) => keys.includes(key)) ?? 'population');
  const share = keys.findIndex((key) => ELDER_SHARE_KEYS.includes(key));
  const people = new Map<string, People>();
  for (const row of table.rows) {
    const found = {
      population: table.number(row, population, true) || undefined,
      elderShare: share < 0 ? undefined : table.number(row, share) || undefined,
    };
    for (const [at, name] of row.cells.entries())
      if (name && at !== population && at !== share && !people.has(fold(name))) people.set(fold(name), found);
  }
  return people;
}

/** A region for each place in a template's feed, and why any place has none. */
export async function everyPlace(
  template: Draft,
  prefix: string,
  populations = new Map<string, People>(),
): Promise<{ regions: Region[]; skipped: { place: string; cause: string }[] }> {
  const [feed] = feedsOf(parseRegion({ ...template, name: 'Template', population: ANY_POPULATION }));
  if (!feed) throw noFeed('The template');
  const file = await openRegionFeed(feed, [undefined]);
  const places = file.places();
  if (!places.length)
    throw new EpirefitError(
      'data',
      'The feed names no places.',
      'Name its place column with --column place=NAME, or add it as one region.',
    );

  const regions = new Map<string, Region>();
  const skipped: { place: string; cause: string }[] = [];
  for (const { name, place, names } of places) {
    try {
      const listed = names.map((one) => populations.get(fold(one))).find(Boolean);
      const own = file.people(place);
      const population = listed?.population ?? own.population;
      if (!population)
        throw new EpirefitError('data', 'The feed gives no population for it.', 'Give --populations FILE.');
      // A place that shares its name with another is asked for by its code, which then sets their ids apart.
      const id = `${prefix}${slug(names.indexOf(place) > 0 && place !== name ? `${name} ${place}` : name)}`;
      if (regions.has(id))
        throw new EpirefitError('data', `Its id, ${id}, is taken by another place.`, 'Add it by itself, with --id.');
      regions.set(
        id,
        parseRegion(
          {
            ...template,
            id,
            name,
            place,
            population,
            elderShare: listed?.elderShare ?? own.elderShare ?? template.elderShare,
          },
          name,
        ),
      );
    } catch (error) {
      if (!(error instanceof EpirefitError)) throw error;
      skipped.push({ place: name, cause: error.message });
    }
  }
  return { regions: [...regions.values()], skipped };
}
