import type { Day } from '../../base/dates.js';
import { lastWeekdayLike } from '../../base/dates.js';
import { messageOf } from '../../base/errors.js';
import { historyOfVersions } from '../data/nowcast/history.js';
import type { Peer } from '../future/members/panel/places.js';
import { isSound } from '../future/members/panel/places.js';
import { signalOn } from '../future/members/panel/signal-weeks.js';
import type { PanelModel } from '../future/members/panel/training.js';
import { panelOf, trainPanelModel } from '../future/members/panel/training.js';
import type { DataWarning } from '../series/counts.js';
import { lastKnowableDay } from '../series/future.js';
import type { Driver } from '../series/names.js';
import { DRIVERS } from '../series/names.js';
import { type Version, versionDayFor } from '../series/revisions.js';
import { learntScale, scaled } from '../series/units.js';

/** What training on a feed's places came to. Plain JSON. */
export interface Training {
  /** Null where the feed has but one place, or training failed. */
  model: PanelModel | null;
  /** The last day that it knows anything of: a count's, or a version's. */
  knownOn: Day;
  /** The days on which the file's own versions were published. */
  published?: Day[];
  problem?: string;
}

export function untrained(problem?: string): Training {
  return { model: null, knownOn: 0, problem };
}

/** Each place has a scale of its own, as each has its own noise. */
function asEffectiveCounts(versions: readonly Version[]): Version[] {
  const scale = learntScale(versions[versions.length - 1].counts);
  return versions.map((one) => ({ ...one, counts: scaled(one.counts, scale) }));
}

/**
 * Trains the panel model on a feed's sound places, as they stand `today` or as they were known on `asOf`. `peers` may
 * instead say why they could not be read. A failure is no error, since the other members can do without this one.
 */
export function trainingStep(flow: Driver, peers: readonly Peer[] | string, today: Day, asOf?: Day): Training {
  if (typeof peers === 'string') return untrained(peers);
  const until = asOf === undefined ? Infinity : Math.min(...peers.map(({ versions }) => versionDayFor(versions, asOf)));
  const lastDay = asOf ?? lastKnowableDay(today);
  const known = peers.flatMap((peer) => {
    const versions = peer.versions.filter(({ published }) => published <= until);
    const isAccepted = versions.length === peer.versions.length ? peer.isAccepted : undefined;
    return versions.length && isSound(flow, { versions, isAccepted })
      ? {
          versions: flow === 'levels' ? asEffectiveCounts(versions) : versions,
          signals: (peer.signals ?? []).map((signal) => signalOn(signal, lastDay)),
        }
      : [];
  });
  const panel = panelOf(
    known.map(({ versions, signals }) => ({ snapshots: historyOfVersions({ [flow]: versions })[flow] ?? [], signals })),
    lastDay,
  );
  if (!panel.length) return untrained();
  const news = known.flatMap(({ versions, signals }) => [
    ...versions.map((one) => one.published),
    // A signal that has no versions of its own brings news with its last value.
    ...signals.flatMap((signal) =>
      signal.versions.map((one) => Math.max(one.published, one.counts.at(-1)?.day ?? NaN)),
    ),
  ]);
  const published = [...new Set(news)].filter(Number.isFinite);
  try {
    const model = trainPanelModel(panel);
    return { model, knownOn: Math.max(model.lastDay, ...published), published };
  } catch (error) {
    return untrained(`It broke: ${messageOf(error)}. Please report this, with the feed.`);
  }
}

/** The last day up to `cutOff` on which a feed learnt anything. All replays from then to `cutOff` share one model. */
export function lastNewsDay({ model, published = [] }: Training, cutOff: Day): Day {
  return Math.max(lastWeekdayLike(model?.lastDay ?? cutOff, cutOff), ...published.filter((day) => day <= cutOff));
}

export type Trainings = Partial<Record<Driver, Training>>;

export function trainingWarnings(trainings: Trainings): DataWarning[] {
  return DRIVERS.flatMap((series) => {
    const problem = trainings[series]?.problem;
    const message = `Training on the feed's places failed, so the forecast rests on this place's own history and the compartment model. ${problem}`;
    return problem ? { kind: 'unpooled', series, date: null, message } : [];
  });
}
