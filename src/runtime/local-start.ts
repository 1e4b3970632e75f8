import { refuseFuture, today } from '../base/clock.js';
import type { IsoDate } from '../base/dates.js';
import type { StartWithSignals } from '../core/publish/signals.js';
import type { Region } from '../core/region/region.js';
import { knownOn, startFrom } from '../core/run/known.js';
import { readFeeds } from '../input/regions/source.js';

/** The start of a run that needs no services, as of a date or else today. */
export async function readStart(region: Region, asOf?: IsoDate): Promise<StartWithSignals> {
  refuseFuture(asOf, region.timeZone);
  const known = await knownOn(region, await readFeeds(region, asOf), asOf);
  return startFrom(region, known, asOf ?? today(region.timeZone));
}
