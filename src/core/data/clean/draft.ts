import type { Day } from '../../../base/dates.js';
import type { Edit } from '../../region/edits.js';
import type { Region } from '../../region/region.js';
import type { Completeness } from '../../series/completeness.js';
import type { Count } from '../../series/counts.js';
import type { SeriesName } from '../../series/names.js';
import type { Observation, Scale } from '../../series/observation.js';
import { type Finding, hasRate, type Point, type Status } from '../../series/points.js';
import { stepOf, type TimeStep } from '../../series/step.js';
import type { UsualRevision } from '../nowcast/chain-ladder.js';
import type { Snapshot } from '../nowcast/history.js';
import type { Nowcast } from '../nowcast/totals.js';

/** All that is known of a series before it is cleaned, in its own unit. */
export interface Evidence {
  name: SeriesName;
  counts: readonly Count[];
  scale?: Scale;
  /** What its release shows of counts that are not whole. */
  completeness?: readonly Completeness[];
  /** The series as it stands and as it stood in the releases before, and how its feed's places are usually revised. */
  snapshots?: readonly (Snapshot | undefined)[];
  revisions?: UsualRevision[] | null;
  /** The counts that it follows from, as deaths do from cases. */
  drivers?: readonly Count[];
  /** What a person has said of it. */
  edits?: readonly Edit[];
  incompleteDays?: number;
  region?: Pick<Region, 'pathogen' | 'generationDays' | 'reportedUntil'>;
  isHoliday?(day: Day): boolean;
}

/** A series while it is cleaned. Its values and its snapshots are effective counts. */
export interface Draft extends Evidence {
  step: TimeStep;
  observation: Observation;
  points: Point[];
  region: NonNullable<Evidence['region']>;
  snapshots: readonly (Snapshot | undefined)[];
  /** Null if the releases show that nothing comes late, and undefined if they are too few to tell. */
  nowcast?: Nowcast | null;
}

export type Rated = Point & { value: number };

const WITHOUT_VALUE: readonly Status[] = ['partial', 'left out', 'unknown'];

export function mark(point: Point, status: Status, finding: Finding, reason: string): void {
  Object.assign(point, { status, finding, reason }, WITHOUT_VALUE.includes(status) && { value: null, sd: 0 });
}

export function ratedIn({ points }: Draft): Rated[] {
  return points.filter(hasRate);
}

/** Whether a count was published as whole weeks or months. No later report catches up on one that is. */
export function isWholePeriod({ end, days, finding }: Point): boolean {
  const hasCaughtUp = finding === 'irregular' || finding === 'catch-up';
  return days >= 7 && !hasCaughtUp && stepOf([{ day: end, days, value: 0 }]) !== 'day';
}
