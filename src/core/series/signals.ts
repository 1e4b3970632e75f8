import type { Version } from './revisions.js';

/**
 * Another series of a place, which may tell of the one that is forecast: emergency visits, wastewater, another age group,
 * or a long history. It may be daily or weekly, and in any unit.
 */
export interface Signal {
  name: string;
  /** Oldest first, and only those that were known to the run. There are none if it could not be read. */
  versions: readonly Version[];
}

/** What a forecast made of a signal. Plain JSON. */
export interface SignalUse {
  name: string;
  /** Its last weeks, its earlier seasons, both or, if it was not used, neither. */
  usedFor: ('trend' | 'season')[];
  /** The factor by which it moved the median of the second week ahead: 1 if it was not used. */
  effect: number;
  /** Why it was not used, as a clause. */
  reason?: string;
}
