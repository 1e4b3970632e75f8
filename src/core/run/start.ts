import { type Day, type IsoDate, toDate, toDay } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { hashOf } from '../../base/hash.js';
import { scaledHistory, withEffectiveCounts } from '../data/effective-counts.js';
import { weekEndsOf } from '../data/horizon.js';
import type { RunInput, RunStart } from '../data/input.js';
import { nowcastStep } from '../data/nowcast/corrections.js';
import type { History } from '../data/nowcast/history.js';
import { knownBy } from '../data/nowcast/history.js';
import { freezeOf, withoutFrozen } from '../data/silence.js';
import { staleness } from '../data/staleness.js';
import { bedNotices } from '../future/clinical/bed-notices.js';
import { panelForecastsOf, panelModelsFor } from '../future/members/panel/forecasts.js';
import { signalOn } from '../future/members/panel/signal-weeks.js';
import { isOpenEnded, unitOf } from '../region/feeds.js';
import { pathogenNotices } from '../region/pathogen-notices.js';
import type { Region } from '../region/region.js';
import { type DataWarning, driverOf, type Observations, upTo } from '../series/counts.js';
import type { Holiday } from '../series/holidays.js';
import { FLOWS, SERIES } from '../series/names.js';
import { FEED_KEYS } from '../series/roles.js';
import type { Shortfalls } from '../series/shortfalls.js';
import type { Signal } from '../series/signals.js';
import { refuseDistantStart } from '../settings/sizes.js';
import type { Trainings } from './training.js';
import { trainingWarnings } from './training.js';

/** The as-of day of a run: the last day up to `cutOff` of the flow that it fits. */
export function lastDataDay(observations: Observations, cutOff: Day = Infinity): Day {
  const known = upTo(observations, cutOff);
  const last = known[driverOf(known)].at(-1);
  if (last) return last.day;
  const driver = driverOf(observations);
  const [first] = observations[driver];
  throw first
    ? new EpirefitError(
        'data',
        `The ${driver} begin on ${toDate(first.day)}, after ${toDate(cutOff)}.`,
        'Ask for a later date.',
      )
    : new EpirefitError(
        'data',
        'The feed has no cases and no admissions.',
        'Give a feed of either as "feed" (or --data), and one of deaths alone as "deathFeed" (or --deaths).',
      );
}

/** What is known of a region on the day of a run. */
export interface Known {
  observations: Observations;
  history: History;
  holidays: Holiday[];
  trainings?: Trainings;
  /** What a stored run learnt from other places. It stands in for the trainings, which may have been pruned since. */
  learnt?: Pick<RunInput, 'panelForecasts' | 'revisions'>;
  shortfalls?: Shortfalls;
  signals?: readonly Signal[];
  warnings: readonly DataWarning[];
}

/** A run's input as of a day, with its late reports corrected and its weekly flows given to the panel model. */
function inputOf(
  region: Region,
  asOf: Day,
  { observations, history: released, holidays, trainings = {}, learnt, shortfalls, signals: all = [] }: Known,
  today: Day,
): RunInput {
  const input: RunInput = withEffectiveCounts({
    region,
    asOf,
    today,
    observations: upTo(observations, asOf),
    holidays,
  });
  const history = scaledHistory(released, input.scale);
  const given = Object.fromEntries(
    Object.entries(trainings).map(([series, { model }]) => [series, model ?? undefined]),
  );
  const signals = all.map((signal) => signalOn(signal, today));
  const heard = { ...input, observations: withoutFrozen(region, input.observations) };
  const panelModels = learnt ? {} : panelModelsFor(heard, given, { history, shortfalls }, signals);
  const revisions =
    learnt?.revisions ??
    Object.fromEntries(Object.entries(panelModels).map(([series, model]) => [series, model.revisions]));
  const usual = Object.fromEntries(Object.entries(revisions).map(([series, own]) => [series, { revisions: own }]));
  const corrections = nowcastStep(heard, { history, usual, shortfalls });
  const panelForecasts = learnt?.panelForecasts ?? panelForecastsOf({ ...heard, corrections }, panelModels, signals);
  return { ...input, corrections, panelForecasts, revisions };
}

/** Cuts what is known at a date, and adds to the feeds' own warnings whether they had gone stale by then. */
export function startOfRun(region: Region, known: Known, cutOff: IsoDate): RunStart {
  const today = toDay(cutOff);
  refuseDistantStart(region.start, known.observations[driverOf(known.observations)][0]?.day ?? -Infinity);
  const history = Object.fromEntries(
    Object.entries(known.history).map(([series, own]) => [series, knownBy(own, today)]),
  );
  const soFar = upTo(known.observations, today);
  // A total that stands still is not forecast from ever further away.
  const usableTo = freezeOf(region, soFar, driverOf(soFar))?.usableTo ?? today;
  const asOf = lastDataDay(known.observations, Math.min(usableTo, today));
  const input = inputOf(region, asOf, { ...known, history }, today);
  const late = Object.values(input.corrections ?? {}).flatMap(({ warning }) => warning ?? []);
  const stale = staleness(region, { ...soFar, levels: input.observations.levels }, today);
  return {
    input,
    notices: [
      ...known.warnings,
      ...trainingWarnings(known.trainings ?? {}),
      ...stale,
      ...late,
      ...pathogenNotices(region),
      ...bedNotices(region, input.observations, input.asOf),
    ],
  };
}

function settingsAndData(region: Region, asOf: Day, observations: Observations, scale?: number): unknown[] {
  const incidental: readonly string[] = [...FEED_KEYS, 'place', 'code', 'hubTarget', 'name', 'timeZone'];
  const settings = Object.fromEntries(Object.entries(region).filter(([key]) => !incidental.includes(key)));
  const data = SERIES.map((series) =>
    observations[series].map(({ day, value, days }) => `${day} ${value} ${days}`).join(),
  );
  const incompleteDays = FEED_KEYS.flatMap((key) => region[key]?.incompleteDays ?? []);
  return [
    settings,
    Boolean(region.isolationFeed),
    incompleteDays,
    asOf,
    data,
    ...(scale ? [scale, unitOf(region)] : []),
  ];
}

/** A hash of a region's own settings and data. Where the data came from is no part of it. */
export function ownFingerprintOf(region: Region, asOf: Day, published: Observations): string {
  return hashOf([...settingsAndData(region, asOf, upTo(published, asOf)), unitOf(region)]);
}

/** A hash of all that the results depend on: that, what was learnt from other places and releases, and the day. */
export function fingerprintOf(input: RunInput, version: string): string {
  const { region, asOf, today = asOf, observations, corrections, panelForecasts } = input;
  const reach = FLOWS.map((series) => weekEndsOf(observations[series], asOf, today));
  const watchedTo = isOpenEnded(region, driverOf(observations)) ? [today] : [];
  const own = settingsAndData(region, asOf, observations, input.scale);
  return hashOf([version, ...own, corrections, panelForecasts, reach, ...watchedTo]);
}
