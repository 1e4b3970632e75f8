import type { Day } from '../../../base/dates.js';
import { listed, quote } from '../../../base/text.js';
import type { Region } from '../../region/region.js';
import { type DataWarning, LONGEST_PAUSE, type Observations } from '../../series/counts.js';
import type { SeriesName } from '../../series/names.js';
import { BED_NAMES, BEDS, type Bed, bedSettingsOf, type Flows, keysLacking, keysOf } from './beds.js';
import { capacityOf } from './overflow.js';

/** The flows and beds of which a region has counts. */
export type Counted = Flows & Record<Bed, boolean>;

/** What has a count since a day. */
export function countedSince(observations: Observations, day: Day): Counted {
  const has = (series: SeriesName): boolean => observations[series].some((count) => count.day >= day);
  return { admissions: has('admissions'), deaths: has('deaths'), ward: has('ward'), icu: has('icu') };
}

/** Why a kind of bed has no forecast, and the remedy; undefined if it has one. */
export function whyNoBeds(region: Region, bed: Bed, counted: Counted): [cause: string, remedy: string] | undefined {
  const keys = counted[bed] ? [] : keysLacking(region, bed, counted);
  if (!keys.length) return undefined;
  return [
    `${BED_NAMES[bed]} beds are not counted, and the region does not say how they fill.`,
    `Add ${listed(keys.map((key) => quote(`beds.${key}`)))}, or give a feed of occupied beds as "hospitalFeed".`,
  ];
}

/** Tells of beds that the region asks for in vain, and of what its pathogen adds to the values that it gives. */
export function bedNotices(region: Region, observations: Observations, asOf: Day): DataWarning[] {
  const counted = countedSince(observations, asOf - LONGEST_PAUSE);
  return BEDS.filter((bed) => !counted[bed]).flatMap((bed) => {
    const keys = keysOf(region, bed, counted);
    const unset = keys.filter((key) => region.beds[key] === undefined);
    const why = whyNoBeds(region, bed, counted);
    const isWanted = capacityOf(region.beds, bed) !== undefined || unset.length < keys.length;
    if (!isWanted || !unset.length) return [];
    const taken = listed(unset.map((key) => `${quote(key)} ${bedSettingsOf(region)[key]}`));
    const message = why
      ? `There is no forecast of ${BED_NAMES[bed]} beds or of their overflow: ${why.join(' ')}`
      : `The ${BED_NAMES[bed]} beds take ${taken} from the pathogen's file. Set your own under "beds".`;
    return { kind: 'beds', series: bed, date: null, message };
  });
}
