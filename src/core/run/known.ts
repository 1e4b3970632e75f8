import { type IsoDate, toDay } from '../../base/dates.js';
import type { Holiday } from '../data/clean/holidays.js';
import { type DatedRelease, type FeedReleases, type Released, releasedBy } from '../data/releases/dated.js';
import type { KnownSignal } from '../data/releases/signals.js';
import { type StartWithSignals, withSignalsTold } from '../publish/signals.js';
import type { Region } from '../region/region.js';
import type { DataWarning, Observations } from '../series/counts.js';
import { DRIVERS, type Driver } from '../series/names.js';
import { stepOf } from '../series/step.js';
import { type Known, startOfRun } from './start.js';
import type { Training, Trainings } from './training.js';

/** What Postgres, files and archives each supply for a place. */
export interface Source<R extends DatedRelease = DatedRelease> {
  feeds: readonly FeedReleases<R>[];
  signals?: readonly KnownSignal[];
  holidaysOf(region: Region, observations: Observations): Promise<{ holidays: Holiday[]; warnings: DataWarning[] }>;
  /** The model that is trained on all places in a release. */
  trainingOn?(series: Driver, release: R): Training | Promise<Training>;
}

export type KnownFrom<R extends DatedRelease> = Known & Released<R> & { signals: readonly KnownSignal[] };

/** What is known of a place: all that its source has or, in a replay, what it had for the date `asOf`. */
export async function knownOn<R extends DatedRelease>(
  region: Region,
  source: Source<R>,
  asOf?: IsoDate,
): Promise<KnownFrom<R>> {
  const released = releasedBy(source.feeds, asOf === undefined ? undefined : toDay(asOf));
  const { holidays, warnings } = await source.holidaysOf(region, released.observations);
  const trainings: Trainings = {};
  for (const series of DRIVERS) {
    const release = released.releases[series];
    if (release && source.trainingOn && stepOf(released.observations[series]) === 'week')
      trainings[series] = await source.trainingOn(series, release);
  }
  const { signals = [] } = source;
  return { ...released, holidays, trainings, signals, warnings: [...released.warnings, ...warnings] };
}

/** The start of a run on a date, with what it made of its signals. */
export function startFrom(region: Region, known: KnownFrom<DatedRelease>, cutOff: IsoDate): StartWithSignals {
  return withSignalsTold(startOfRun(region, known, cutOff), known.signals);
}
