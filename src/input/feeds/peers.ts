import { today } from '../../base/clock.js';
import type { Day } from '../../base/dates.js';
import { toDay } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import type { PanelModel } from '../../core/forecasters/panel/training.js';
import { panelOf, trainPanelModel } from '../../core/forecasters/panel/training.js';
import { historyOfVersions } from '../../core/nowcast/history.js';
import { WEEKLY } from '../../core/nowcast/settings.js';
import type { Parsing } from '../../core/region/feeds.js';
import { MOST_WEEKS_AHEAD } from '../../core/run/horizon.js';
import type { DataWarning } from '../../core/series/counts.js';
import { lastKnowableDay } from '../../core/series/future.js';
import type { Driver } from '../../core/series/names.js';
import type { Version } from '../../core/series/revisions.js';
import { versionDayFor } from '../../core/series/revisions.js';
import { withoutSecrets } from './credentials.js';
import type { OpenBytes } from './formats/decode.js';
import { asProblem } from './problems.js';
import { readFeed } from './read.js';

/** What all the places of a feed have taught. Plain JSON. */
export interface Pooled {
  /** Null where the feed has but one place, or cannot be read. */
  pool: PanelModel | null;
  /** The last day that it knows anything of: a count's, or a version's. */
  knownOn: Day;
  problem?: string;
}

export function unpooled(problem?: string): Pooled {
  return { pool: null, knownOn: 0, problem };
}

/** Each place's versions of a flow in one file. One that has none of its own is a single version. */
async function versionsIn(open: OpenBytes, request: Parsing, series: Driver): Promise<Map<string, Version[]>> {
  const file = await readFeed(open, request);
  return new Map(
    file.places().flatMap(({ place }): [string, Version[]][] => {
      try {
        const { observations, versions, shortfalls } = file.select({ place });
        const counts = observations[series];
        const own = versions[series] ?? [];
        const all = own.length > 1 ? own : [{ published: -Infinity, counts }];
        const newest = { ...all[all.length - 1], shortfalls: shortfalls[series] ?? [] };
        return counts.length ? [[place, all.with(-1, newest)]] : [];
      } catch (error) {
        // A place that cannot be read is no peer. If it is a region, its own run says why.
        asProblem(error);
        return [];
      }
    }),
  );
}

function lastDayIn(places: ReadonlyMap<string, readonly Version[]>): Day {
  return Math.max(...[...places.values()].map((own) => own.at(-1)?.counts.at(-1)?.day ?? -Infinity));
}

/** Puts the versions of earlier files before those of the newest, as far back as revisions are learnt. */
async function addEarlier(
  places: Map<string, Version[]>,
  earlier: readonly OpenBytes[],
  request: Parsing,
  series: Driver,
): Promise<void> {
  const oldest = lastDayIn(places) - 7 * (WEEKLY.releases + MOST_WEEKS_AHEAD);
  for (const open of earlier) {
    const then = await versionsIn(open, request, series).catch(asProblem);
    if (then instanceof EpirefitError) continue;
    if (then.size && lastDayIn(then) < oldest) return;
    for (const [place, own] of then) places.get(place)?.unshift(...own.slice(-1));
  }
}

/** Pools a weekly flow over a feed's places, as of a day or else as it stands. `releases` are its files, newest first. */
export async function poolIn(
  [newest, ...earlier]: readonly OpenBytes[],
  request: Parsing,
  series: Driver,
  asOf?: Day,
): Promise<Pooled> {
  const places = await versionsIn(newest, request, series).catch(asProblem);
  if (places instanceof EpirefitError) return unpooled(withoutSecrets(places.message));
  if (places.size < 2) return unpooled();
  if ([...places.values()].every((own) => own.length === 1)) await addEarlier(places, earlier, request, series);
  const all = [...places.values()];
  const published = asOf === undefined ? Infinity : Math.min(...all.map((own) => versionDayFor(own, asOf)));
  const known = all.map((own) => own.filter((version) => version.published <= published));
  const panel = panelOf(
    known.map((own) => historyOfVersions({ [series]: own })[series] ?? []),
    asOf ?? lastKnowableDay(toDay(today('UTC'))),
  );
  if (!panel.length) return unpooled();
  const pool = trainPanelModel(panel);
  return { pool, knownOn: Math.max(pool.lastDay, ...known.map((own) => own.at(-1)?.published ?? 0)) };
}

export function unpooledWarning(series: Driver, problem: string): DataWarning {
  const message = `The feed's other places could not be read, so the forecast does without them. ${problem}`;
  return { kind: 'unpooled', series, date: null, message };
}
