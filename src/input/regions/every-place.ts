import { EpirefitError } from '../../base/errors.js';
import { slug } from '../../base/text.js';
import { feedsOf } from '../../core/region/feeds.js';
import type { Region } from '../../core/region/region.js';
import { needsPopulation, parseRegion } from '../../core/region/schema.js';
import type { Draft } from './files.js';
import { ANY_POPULATION, openRegionFeed, refuseCapacityAlone, withElderShare } from './load.js';
import type { Populations } from './populations.js';
import { noFeed } from './source.js';

/** A region for each place in a template's feed, and why any place has none. */
export async function everyPlace(
  template: Draft,
  prefix: string,
  populations?: Populations,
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

  const lookUp = populations?.forPlaces(places.map(({ names }) => names));
  const regions = new Map<string, Region>();
  const skipped: { place: string; cause: string }[] = [];
  for (const { name, place, names } of places) {
    try {
      const listed = lookUp?.(names);
      const own = file.people(place);
      const population = listed?.population ?? own.population;
      if (!population && needsPopulation(template))
        throw populations
          ? new EpirefitError('data', 'Neither file gives its population.', 'Add a row for it to the populations.')
          : new EpirefitError('data', 'The feed gives no population for it.', 'Give --populations FILE.');
      // A place that shares its name with another is asked for by its code, which then sets their ids apart.
      const id = `${prefix}${slug(names.indexOf(place) > 0 && place !== name ? `${name} ${place}` : name)}`;
      if (regions.has(id))
        throw new EpirefitError('data', `Its id, ${id}, is taken by another place.`, 'Add it by itself, with --id.');
      const code = names.find((other) => other !== place && /^[A-Z\d-]{2,8}$/.test(other));
      const elderShare = listed?.elderShare ?? (template.elderShare === undefined ? own.elderShare : undefined);
      regions.set(
        id,
        withElderShare({ ...template, id, name, place, ...(code && { code }), population }, elderShare, name),
      );
    } catch (error) {
      if (!(error instanceof EpirefitError)) throw error;
      skipped.push({ place: name, cause: error.message });
    }
  }
  const [first] = regions.values();
  if (first) await refuseCapacityAlone(template, first, 'The template');
  return { regions: [...regions.values()], skipped };
}
