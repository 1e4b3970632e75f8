import type { Day } from '../../base/dates.js';
import type { Region } from '../region/region.js';
import type { DataWarning, Observations } from '../series/counts.js';
import type { Holiday } from '../series/holidays.js';
import type { Driver } from '../series/names.js';
import type { SignalUse } from '../series/signals.js';
import type { UsualRevision } from './nowcast/chain-ladder.js';
import type { Corrections } from './nowcast/corrected.js';

/** What the panel model expects of a weekly flow's next weeks, on the log scale. Plain JSON. */
export interface PanelForecast {
  /** The last day of the last week that is known. */
  lastDay: Day;
  /** For each week after it: the regression's median, that with the trees if there are any, and the mean absolute error. */
  centres: number[];
  boostedCentres?: number[];
  meanErrors: number[];
  /** How many places it learnt from, and how far one of them stood alone. */
  places: number;
  alone: number;
  /** One for each of the region's signals. */
  signals?: SignalUse[];
}

export type PanelForecasts = Partial<Record<Driver, PanelForecast>>;

/** All that a run's results depend on. */
export interface RunInput {
  region: Region;
  asOf: Day;
  /** As published, but that any levels are effective counts: `scale` of them for each of their unit. */
  observations: Observations;
  scale?: number;
  corrections?: Corrections;
  holidays?: Holiday[];
  /** The date of the run, if that is later. Only how far a weekly forecast reaches depends on it. */
  today?: Day;
  panelForecasts?: PanelForecasts;
  /** How the panel model's places usually revise each flow. */
  revisions?: Partial<Record<Driver, UsualRevision[] | null>>;
}

export interface RunStart {
  input: RunInput;
  /** About the feeds on the day of the run. */
  notices: DataWarning[];
}
