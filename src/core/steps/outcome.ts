export type RunOutcome = 'published' | 'unchanged' | 'superseded';

/** A run that has come to publish. Ids rise in the order in which runs were opened. */
export interface Contender {
  id: number;
  fingerprint: string;
  forced: boolean;
  /** Null if it made no forecast. */
  method: string | null;
}

/** Decides between a run and the one already published for its date. */
export function outcomeOf(run: Contender, rival: Contender | undefined): RunOutcome {
  if (rival?.fingerprint === run.fingerprint && !run.forced) return 'unchanged';
  // A run that was opened later read newer data or settings. One with no forecast skipped its fit for a twin that has gone.
  return (rival && rival.id > run.id) || !run.method ? 'superseded' : 'published';
}
