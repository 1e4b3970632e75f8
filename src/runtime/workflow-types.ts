/** What workflows take and give. Histories hold these, so fields may be added but never changed or removed. */

export interface RefitInput {
  region: string;
  /** Replays this date (YYYY-MM-DD), with the data as they were known then. By default, today with the newest data. */
  asOf?: string;
  /** Refits even if the data and settings are unchanged. */
  force?: boolean;
  /** Sends no alerts. */
  quiet?: boolean;
  /** Set by a schedule: the instant that it fired for. */
  scheduledAt?: string;
  /** Set by a schedule that sums up its batch in one alert: its id. The run's own alerts wait for that. */
  heldFor?: string;
  /** Set by a parent that has just fetched and ingested the feeds. */
  ingested?: boolean;
  /** Set by the same: one activity may take all the steps. */
  atOnce?: boolean;
  /** Set by a workflow that refits other regions too. */
  sharesWorkflow?: boolean;
}

export interface StepProgress {
  step: string;
  summary: string;
  warnings: string[];
}

export interface RefitProgress {
  finished: StepProgress[];
  current: string | null;
}

export interface RefitResult {
  region: string;
  runId: number;
  asOf: string;
  /** `superseded` means that this date is taken by a run with newer data or settings or, for a replay, by a live run. */
  outcome: 'published' | 'unchanged' | 'superseded';
  steps: StepProgress[];
}

/** The tally of a workflow that runs many refits. */
export interface Summary {
  published: number;
  unchanged: number;
  failed: number;
  /** The first hundred. The `runs` view has them all. */
  failures: { region: string; asOf?: string; cause: string }[];
}

export interface BatchInput extends Pick<RefitInput, 'asOf' | 'force' | 'scheduledAt' | 'heldFor'> {
  /** Only these regions; by default, all. */
  regions?: string[];
  /** Only the regions that read this feed. */
  feed?: string;
  /** How many regions to refit at once. Raise it with the number of workers. */
  concurrency?: number;
  /** How many regions each child workflow refits in turn; by default, one. */
  regionsPerChild?: number;
  /** Set by a batch for a part of it: only the regions that read some feed of each list, and none of `noneOf`. */
  someOf?: string[][];
  noneOf?: string[];
  /** Where an earlier run of this workflow left off. */
  resume?: { phase: 'feeds' | 'regions'; after: string; summary: Summary };
}

export interface BackfillInput {
  region: string;
  from: string;
  to: string;
  force?: boolean;
  /** The tally so far, from an earlier run of this workflow. */
  resume?: Summary;
}

export interface ScheduleInput {
  /** A region's id, * for all regions, or the name of a group's schedule. */
  schedule: string;
  /** A group's regions. */
  regions?: string[];
  /** It fires at an interval, so a late firing is for now rather than for its own date. */
  isInterval?: boolean;
  /** One alert stands for each of its batches, after any submission has been written. */
  sumsUp?: boolean;
  concurrency?: number;
  regionsPerChild?: number;
  asOf?: string;
}
