import type { IsoDate } from '../../../base/dates.js';

export type FlagKind = 'transmission' | 'fatality' | 'isolation' | 'r_crossing';

export interface Flag {
  kind: FlagKind;
  direction: 'up' | 'down';
  /** The first day on which the data showed it. */
  flaggedOn: IsoDate;
  /** When it began, as estimated on that day. */
  onset: IsoDate;
  /** A factor for transmission and fatality, a difference in share for isolation, and the new R_ef for a crossing. Without a pathogen, a week's ratio to the one before stands for transmission and R_ef. */
  size: number;
  /** The change in standard errors. */
  evidence: number;
  explanation: string;
}

export function directionOf(change: number): Flag['direction'] {
  return change > 0 ? 'up' : 'down';
}

export function verbOf(change: number): string {
  return change > 0 ? 'rose' : 'fell';
}
