import { EpirefitError } from '../../base/errors.js';

export type RunOutcome = 'published' | 'unchanged' | 'superseded';

/** A run that has come to publish. Ids rise in the order in which runs were opened. */
export interface Contender {
  id: number;
  fingerprint: string;
  forced: boolean;
  /** Null if it made no forecast. */
  method: string | null;
}

/** Decides between a run and the one already published for its date. Throws if it only repeats a `retracted` one. */
export function outcomeOf(run: Contender, rival: Contender | undefined, retracted?: number): RunOutcome {
  if (rival?.fingerprint === run.fingerprint && !run.forced) return 'unchanged';
  if (retracted !== undefined && !run.forced)
    throw new EpirefitError(
      'data',
      `The data and settings are those of run ${retracted}, which was retracted.`,
      'Wait for a corrected release, change the settings, or publish it again with --force.',
    );
  // A run that was opened later read newer data or settings. One with no forecast skipped its fit for a twin that has gone.
  return (rival && rival.id > run.id) || !run.method ? 'superseded' : 'published';
}
