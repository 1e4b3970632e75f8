import { type Day, type IsoDate, toDate, toDay } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { hashOf } from '../../base/hash.js';
import type { Holiday } from '../data/clean/holidays.js';
import { cleanRegion, freezeOfRegion } from '../data/clean/region.js';
import type { PanelForecasts, RunInput, RunStart } from '../data/input.js';
import type { History } from '../data/nowcast/history.js';
import { knownBy } from '../data/nowcast/history.js';
import { staleness } from '../data/staleness.js';
import { bedNotices } from '../future/clinical/bed-notices.js';
import { panelForecastFor } from '../future/members/panel/forecasts.js';
import { signalOn } from '../future/members/panel/signal-weeks.js';
import { weightsId } from '../future/members/pretrained/in-use.js';
import { isOpenEnded, unitOf } from '../region/feeds.js';
import { pathogenNotices } from '../region/pathogen-notices.js';
import type { Region } from '../region/region.js';
import type { CompletenessBySeries } from '../series/completeness.js';
import { type DataWarning, driverOf, type Observations, upTo } from '../series/counts.js';
import { horizonOf } from '../series/horizon.js';
import { DRIVERS, SERIES } from '../series/names.js';
import { FEED_KEYS } from '../series/roles.js';
import { Series } from '../series/series.js';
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
  learnt?: Partial<Pick<RunInput, 'panelForecasts' | 'revisions'>>;
  completeness?: CompletenessBySeries;
  signals?: readonly Signal[];
  warnings: readonly DataWarning[];
}

/** A run's input as of a day: its cleaned series, and what the panel model makes of the weekly ones. */
function inputOf(region: Region, asOf: Day, known: Known, today: Day): RunInput {
  const { trainings = {}, learnt, signals = [] } = known;
  const observations = upTo(known.observations, asOf);
  const trained = DRIVERS.flatMap((flow) => (trainings[flow]?.model ? [[flow, trainings[flow].model.revisions]] : []));
  const revisions = learnt?.revisions ?? Object.fromEntries(trained);
  const series = cleanRegion(region, { ...known, observations, revisions });
  const forecasts = (): PanelForecasts => {
    const then = signals.map((signal) => signalOn(signal, today));
    const all = DRIVERS.map((flow) => [flow, panelForecastFor(series[flow], asOf, trainings[flow]?.model, then)]);
    return Object.fromEntries(all.filter(([, forecast]) => forecast));
  };
  const panelForecasts = learnt ? (learnt.panelForecasts ?? {}) : forecasts();
  return { region, asOf, today, driver: driverOf(observations), series, revisions, panelForecasts };
}

/** Cuts what is known at a date and cleans it, and adds to the feeds' own warnings what a reader should know of that. */
export function startOfRun(region: Region, known: Known, cutOff: IsoDate): RunStart {
  const today = toDay(cutOff);
  refuseDistantStart(region.start, known.observations[driverOf(known.observations)][0]?.day ?? -Infinity);
  const history = Object.fromEntries(
    Object.entries(known.history).map(([series, own]) => [series, knownBy(own, today)]),
  );
  const soFar = upTo(known.observations, today);
  // A total that stands still is not forecast from ever further away.
  const usableTo = freezeOfRegion(region, soFar)?.usableTo ?? today;
  const asOf = lastDataDay(known.observations, Math.min(usableTo, today));
  const input = inputOf(region, asOf, { ...known, history }, today);
  return {
    input,
    notices: [
      ...known.warnings,
      ...trainingWarnings(known.trainings ?? {}),
      ...staleness(region, soFar, today),
      ...SERIES.flatMap((name) => input.series[name].warnings),
      ...pathogenNotices(region, input.series[input.driver].step),
      ...bedNotices(region, upTo(soFar, asOf), asOf),
    ],
  };
}

function settingsOf(region: Region): unknown[] {
  const incidental: readonly string[] = [...FEED_KEYS, 'place', 'code', 'hubTarget', 'name', 'disease', 'timeZone'];
  const settings = Object.fromEntries(Object.entries(region).filter(([key]) => !incidental.includes(key)));
  const incompleteDays = FEED_KEYS.flatMap((key) => region[key]?.incompleteDays ?? []);
  return [settings, Boolean(region.isolationFeed), incompleteDays, unitOf(region)];
}

/** A hash of a region's own settings and data. Where the data came from is no part of it. */
export function ownFingerprintOf(region: Region, asOf: Day, published: Observations): string {
  return hashOf([settingsOf(region), asOf, upTo(published, asOf)]);
}

/** A hash of all that the results depend on: the release, the settings, the cleaned series, what was learnt from other places, and the day. */
export function fingerprintOf(
  { region, asOf, today, driver, series, panelForecasts }: RunInput,
  version: string,
): string {
  const data = SERIES.map((name) => {
    const { points, scale, nowcast } = series[name];
    const values = points.map(({ end, days, reported, value, sd }) => `${end} ${days} ${reported} ${value} ${sd}`);
    return [values.join(), scale, nowcast, points.length && horizonOf(new Series(series[name], asOf), today).ends];
  });
  return hashOf([
    version,
    weightsId(),
    settingsOf(region),
    asOf,
    data,
    panelForecasts,
    isOpenEnded(region, driver) && today,
  ]);
}

/** The input of some counts of which nothing else is known, as a paper's are. There may be none. */
export function inputOfCounts(region: Region, observations: Observations, asOf: Day): RunInput {
  return inputOf(region, asOf, { observations, history: {}, holidays: [], warnings: [] }, asOf);
}
