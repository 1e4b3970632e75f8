import type { Day } from '../../base/dates.js';
import { lastWeekdayLike, weekday } from '../../base/dates.js';
import { messageOf } from '../../base/errors.js';
import { groupBy } from '../../base/groups.js';
import { lowest } from '../../base/numbers.js';
import { clean, usableSnapshots } from '../data/clean/clean.js';
import type { Evidence } from '../data/clean/draft.js';
import { usualRevisions } from '../data/nowcast/chain-ladder.js';
import { historyOfVersions, knownBy } from '../data/nowcast/history.js';
import type { PlaceReleases } from '../future/members/panel/places.js';
import { isSound, largestFirst, sampleOf, sizeOf } from '../future/members/panel/places.js';
import { signalOn } from '../future/members/panel/signal-weeks.js';
import type { PanelModel } from '../future/members/panel/training.js';
import { trainPanelModel } from '../future/members/panel/training.js';
import { editsOf, unedited } from '../region/edits.js';
import { optionsFor } from '../region/feeds.js';
import type { Region } from '../region/region.js';
import type { DataWarning } from '../series/counts.js';
import { lastKnowableDay } from '../series/future.js';
import type { Driver } from '../series/names.js';
import { COUNTED, DRIVERS } from '../series/names.js';
import { AS_COUNTED, AS_EFFECTIVE, scaleOf } from '../series/observation.js';
import { type Version, versionDayFor } from '../series/revisions.js';
import { Series } from '../series/series.js';
import type { Signal } from '../series/signals.js';
import { stepOf } from '../series/step.js';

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

/** What a region says of its feed's counts. It bears on every place, so that one model serves all who say the same. */
export type TrainingSettings = Pick<Evidence, 'edits' | 'incompleteDays'>;

export function trainingSettingsOf(region: Region, flow: Driver): TrainingSettings {
  // A replacement is of one place's count, so in the others that day is left out.
  const spans = editsOf(region).flatMap(({ from, to, series = flow }) => (series === flow ? { from, to } : []));
  return { ...(spans.length && { edits: spans }), incompleteDays: optionsFor(region, flow).incompleteDays };
}

interface Place extends Evidence {
  signals: readonly Signal[];
}

/** What is known of a place's flow, without any count dated after `lastDay`. Each has a scale of its own, as each has its own noise. */
function evidenceOf(name: Driver, versions: Version[], lastDay: Day, settings: TrainingSettings): Evidence {
  const all = historyOfVersions({ [name]: versions })[name] ?? [];
  const counts = all[0]?.counts.filter(({ day }) => day <= lastDay) ?? [];
  const snapshots = [{ day: counts.at(-1)?.day ?? NaN, counts }, ...knownBy(all, lastDay).slice(1)];
  const scale = COUNTED.includes(name)
    ? AS_COUNTED
    : scaleOf(AS_EFFECTIVE.unit, unedited(counts, settings.edits ?? []));
  return { name, counts, snapshots, completeness: all[0]?.completeness, scale, ...settings };
}

function lastDayOf({ counts }: Evidence): Day {
  return counts[counts.length - 1].day;
}

/** The places whose counts are weekly and end on the commonest weekday. */
function weeklyAmong(places: readonly Place[]): Place[] {
  const weekly = places.filter(({ counts }) => stepOf(counts) === 'week');
  const byWeekday = [...groupBy(weekly, (place) => weekday(lastDayOf(place)))].sort(([a], [b]) => a - b);
  return byWeekday.length ? lowest(byWeekday, ([, own]) => -own.length)[1] : [];
}

/** Cleans each place as a run would clean it, and trains on the cleaned series. */
function trainedOn(places: readonly Place[]): PanelModel {
  const lastDay = Math.max(...places.map(lastDayOf));
  const sample = sampleOf(
    places.map((place) => {
      const snapshots = usableSnapshots(place);
      return { place, snapshots, ...sizeOf(snapshots[0]?.counts ?? [], lastDay) };
    }),
  );
  const revisions = usualRevisions(sample.map(({ snapshots }) => snapshots)) ?? null;
  const parts = sample.map(({ place }) => {
    const cleaned = clean({ ...place, revisions });
    // They are ranked again, so that their order owes nothing to a count that is left out.
    return { cleaned, signals: place.signals, ...sizeOf(new Series(cleaned, lastDay).counts, lastDay) };
  });
  return trainPanelModel(parts.sort(largestFirst), lastDay, revisions);
}

/**
 * Trains the panel model on a feed's sound places, as they stand `today` or as they were known on `asOf`. `places` may
 * instead say why they could not be read. A failure is no error, since the other members can do without this one.
 */
export function trainingStep(
  flow: Driver,
  places: readonly PlaceReleases[] | string,
  today: Day,
  asOf?: Day,
  settings: TrainingSettings = {},
): Training {
  if (typeof places === 'string') return untrained(places);
  const until =
    asOf === undefined ? Infinity : Math.min(...places.map(({ versions }) => versionDayFor(versions, asOf)));
  const lastDay = asOf ?? lastKnowableDay(today);
  const known = places.flatMap((place) => {
    const versions = place.versions.filter(({ published }) => published <= until);
    const isAccepted = versions.length === place.versions.length ? place.isAccepted : undefined;
    const judged = versions.map((one) => ({ ...one, counts: unedited(one.counts, settings.edits ?? []) }));
    return versions.length && isSound(flow, { versions: judged, isAccepted })
      ? { versions, signals: (place.signals ?? []).map((signal) => signalOn(signal, lastDay)) }
      : [];
  });
  const panel = weeklyAmong(
    known.map(({ versions, signals }) => ({ ...evidenceOf(flow, versions, lastDay, settings), signals })),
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
    const model = trainedOn(panel);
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
    const message = `Training on the feed's places failed, so the forecast rests on this place's own history. ${problem}`;
    return problem ? { kind: 'unpooled', series, date: null, message } : [];
  });
}
