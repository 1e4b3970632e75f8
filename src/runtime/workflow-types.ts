/** What workflows take and give. */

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
  /** Set when a request is started again: the time at which it was made. A run that has ended since then is not repeated. */
  since?: string;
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

export interface BatchInput extends Pick<RefitInput, 'asOf' | 'force' | 'scheduledAt' | 'heldFor' | 'since'> {
  /** Only these regions; by default, all. */
  regions?: string[];
  /** Only the regions that read this feed. */
  feed?: string;
  /** How many regions to refit at once. Raise it with the number of workers. */
  concurrency?: number;
  /** Set by a batch for a part of it: only the regions that read some feed of each list, and none of `noneOf`. */
  someOf?: string[][];
  noneOf?: string[];
  /** Where an earlier run of this workflow left off. */
  resume?: { phase: 'feeds' | 'regions'; after: string; summary: Summary };
}

export interface BackfillInput extends Pick<RefitInput, 'region' | 'force' | 'since'> {
  from: string;
  to: string;
  /** The tally so far, from an earlier run of this workflow. */
  resume?: BackfillSummary;
}

export interface BackfillSummary extends Summary {
  /** The first date that is replayed: the one asked for or, if the data begin later, their first. */
  from: string;
}

export interface ScheduleInput extends Pick<RefitInput, 'since'> {
  /** The id of its row in Postgres, which has its settings. */
  schedule: string;
}
