import type { Day } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { HISTORY_WEEKS } from '../../core/data/nowcast/history.js';
import type { PlaceReleases, Sized } from '../../core/future/members/panel/places.js';
import { JUDGED, SAMPLE, sampleOf, sizeOf } from '../../core/future/members/panel/places.js';
import type { Parsing } from '../../core/region/feeds.js';
import { MOST_WEEKS_AHEAD } from '../../core/series/horizon.js';
import type { Driver } from '../../core/series/names.js';
import type { Version } from '../../core/series/revisions.js';
import { withoutSecrets } from './credentials.js';
import type { OpenBytes } from './formats/decode.js';
import { asProblem } from './problems.js';
import type { FeedFile } from './read.js';
import { readFeed } from './read.js';

/** Whether a place, by any of its names, had its newest release accepted. Undefined if it is no stored region. */
export type Acceptance = (names: readonly string[]) => boolean | undefined;

/** A place to train on, and all that its file calls it. */
export type OtherPlace = PlaceReleases & { names: string[] };

/** A place's versions of a flow. A file that has none of its own is a single version. */
function versionsOf(file: FeedFile, place: string, flow: Driver): Version[] {
  try {
    const { observations, versions, completeness } = file.select({ place });
    const own = versions[flow] ?? [];
    const all = own.length > 1 ? own : [{ published: -Infinity, counts: observations[flow] }];
    return observations[flow].length
      ? all.with(-1, { ...all[all.length - 1], completeness: completeness[flow] ?? [] })
      : [];
  } catch (error) {
    // A place that cannot be read is not trained on. If it is a region, its own run says why.
    asProblem(error);
    return [];
  }
}

function lastDayOf(versions: readonly Version[]): Day {
  return versions.at(-1)?.counts.at(-1)?.day ?? -Infinity;
}

/** The places of a file that are worth training on. They are read twice, so that only those need memory. */
async function sampleIn(
  open: OpenBytes,
  request: Parsing,
  flow: Driver,
  isAccepted: Acceptance,
): Promise<Map<string, OtherPlace>> {
  const file = await readFeed(open, request);
  const all = file.places();
  const ranked = (): (Sized & (typeof all)[number])[] =>
    all.flatMap((one) => {
      const versions = versionsOf(file, one.place, flow);
      return versions.length ? { ...one, ...sizeOf(versions[versions.length - 1].counts, lastDayOf(versions)) } : [];
    });
  return new Map(
    (all.length > SAMPLE.most ? sampleOf(ranked()) : all).flatMap(({ place, name, names }): [string, OtherPlace][] => {
      const versions = versionsOf(file, place, flow);
      const called = [...new Set([place, name, ...names])];
      return versions.length ? [[place, { versions, isAccepted: isAccepted(called), names: called }]] : [];
    }),
  );
}

/** Puts the last weeks of earlier files before the newest, as far back as revisions are learnt. */
async function addEarlier(
  others: Map<string, PlaceReleases>,
  earlier: readonly OpenBytes[],
  request: Parsing,
  flow: Driver,
): Promise<void> {
  const lastDay = Math.max(...[...others.values()].map(({ versions }) => lastDayOf(versions)));
  const [oldest, from] = [HISTORY_WEEKS, JUDGED.weeks + MOST_WEEKS_AHEAD].map((weeks) => lastDay - 7 * weeks);
  for (const open of earlier) {
    const file = await readFeed(open, { ...request, places: [...others.keys()] }).catch(asProblem);
    if (file instanceof EpirefitError) continue;
    const then = [...others].map(([place, other]) => ({ other, versions: versionsOf(file, place, flow).slice(-1) }));
    const reached = Math.max(...then.map(({ versions }) => lastDayOf(versions)));
    if (reached > -Infinity && reached < oldest) return;
    for (const { other, versions } of then) {
      // Of several releases with the same last week, only the newest is learnt from, and only the last few are judged.
      if (other.versions.length > JUDGED.releases && lastDayOf(versions) === lastDayOf(other.versions.slice(0, 1)))
        continue;
      other.versions = [
        ...versions.map((one) => ({ ...one, counts: one.counts.filter(({ day }) => day > from) })),
        ...other.versions,
      ];
    }
  }
}

/** A weekly flow in the places of a feed, or why they cannot be read. There are none if it has but one. `releases` are its files, newest first. */
export async function readOtherPlaces(
  [newest, ...earlier]: readonly OpenBytes[],
  request: Parsing,
  flow: Driver,
  isAccepted: Acceptance = () => undefined,
): Promise<OtherPlace[] | string> {
  const others = await sampleIn(newest, request, flow, isAccepted).catch(asProblem);
  if (others instanceof EpirefitError) return withoutSecrets(others.message);
  if (others.size < 2) return [];
  if ([...others.values()].every(({ versions }) => versions.length === 1))
    await addEarlier(others, earlier, request, flow);
  return [...others.values()];
}
