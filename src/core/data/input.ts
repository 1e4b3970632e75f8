import type { Day } from '../../base/dates.js';
import type { Region } from '../region/region.js';
import type { DataWarning } from '../series/counts.js';
import type { Driver, SeriesName } from '../series/names.js';
import type { SignalUse } from '../series/signals.js';
import type { Cleaned } from './clean/clean.js';
import type { Published } from './clean/region.js';

/** Weekly values, oldest first, of which the last is of the week that ends on `lastDay`. Null is unknown. */
export interface WeeklyLogs {
  lastDay: Day;
  logs: (number | null)[];
}

/** What the pretrained member reads beside a place's own weeks. */
export interface Companions {
  /** The level that the feed's places have in common, and that of the signal which tells most of the trend. */
  others?: WeeklyLogs;
  signal?: WeeklyLogs;
  /** The counts up to the last known week, where a signal has filled in their earlier years. */
  borrowed?: (number | null)[];
}

/** What the panel model expects of a weekly flow's next weeks, on the log scale. Plain JSON. */
export interface PanelForecast {
  /** The last day of the last week that is known. */
  lastDay: Day;
  /** For each week after it: the regression's median, and that with the trees if there are any. */
  centres: number[];
  boostedCentres?: number[];
  /** One for each of the region's signals. */
  signals?: SignalUse[];
  companions?: Companions;
}

export type PanelForecasts = Partial<Record<Driver, PanelForecast>>;

export type CleanedSeries = Record<SeriesName, Cleaned>;

/** All that a run's results depend on. Plain JSON. */
export interface RunInput {
  region: Region;
  asOf: Day;
  /** The date of the run. Only how far a forecast reaches depends on it, and how long a line list has been silent. */
  today: Day;
  /** The flow that it rests on. */
  driver: Driver;
  series: CleanedSeries;
  /** What was learnt from the feed's places: how their counts are usually revised, and where each weekly flow is heading. */
  revisions: Published['revisions'];
  panelForecasts: PanelForecasts;
}

export interface RunStart {
  input: RunInput;
  /** About the feeds on the day of the run. */
  notices: DataWarning[];
}
