import { editsFor, editsOf, unedited } from '../../region/edits.js';
import { optionsFor, unitOf } from '../../region/feeds.js';
import type { Region } from '../../region/region.js';
import type { CompletenessBySeries } from '../../series/completeness.js';
import { type Count, driverOf, type Observations } from '../../series/counts.js';
import { bySeries, type Flow, isFlow, type SeriesName } from '../../series/names.js';
import { Observation, scaleOf } from '../../series/observation.js';
import type { UsualRevision } from '../nowcast/chain-ladder.js';
import type { History } from '../nowcast/history.js';
import { type Cleaned, clean } from './clean.js';
import { breaksOf, during, type Holiday, holidayWarnings } from './holidays.js';
import { type Freeze, freezeOf } from './silence.js';

/** A region's counts as they are published, and what else is known of them. None of it may have come after them. */
export interface Published {
  observations: Observations;
  history?: History;
  completeness?: CompletenessBySeries;
  holidays?: Holiday[];
  /** How the counts of the feed's places are usually revised. */
  revisions?: Partial<Record<Flow, UsualRevision[] | null>>;
}

/** Each of a region's series, cleaned. */
export function cleanRegion(region: Region, published: Published): Record<SeriesName, Cleaned> {
  const { observations, history = {}, completeness = {}, holidays = [], revisions = {} } = published;
  const driver = driverOf(observations);
  const edits = bySeries((name) => editsFor(editsOf(region), name, driver));
  const untouched = (name: SeriesName): readonly Count[] => unedited(observations[name], edits[name]);
  const scale = scaleOf(unitOf(region), untouched('levels'), untouched('denominator'));
  const isHoliday = holidays.length ? during(breaksOf(holidays)) : undefined;
  const series = bySeries((name) =>
    clean({
      name,
      region,
      counts: observations[name],
      edits: edits[name],
      ...(name === 'levels' && { scale }),
      ...(isFlow(name) &&
        observations[name].length && {
          snapshots: history[name],
          revisions: revisions[name],
          completeness: completeness[name],
          incompleteDays: optionsFor(region, name).incompleteDays,
          drivers: name === driver ? undefined : untouched(driver),
          isHoliday,
        }),
    }),
  );
  series[driver].warnings.push(...holidayWarnings(holidays, series[driver], observations[driver].at(-1)?.day ?? NaN));
  return series;
}

/** Whether the flow that a run rests on stands still. A person's edits and the unit bear on that as they do in the cleaning. */
export function freezeOfRegion(region: Region, observations: Observations): Freeze | undefined {
  const driver = driverOf(observations);
  if (observations[driver].at(-1)?.value !== 0) return undefined;
  const counts = unedited(observations[driver], editsFor(editsOf(region), driver, driver));
  return freezeOf(region, new Observation(scaleOf(unitOf(region), counts, observations.denominator)).toCounts(counts));
}
