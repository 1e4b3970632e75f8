import { EpirefitError } from '../../base/errors.js';

export type RunOutcome = 'published' | 'unchanged' | 'superseded';

/** A run that has come to publish. Ids rise in the order in which runs were opened. */
export interface Contender {
  id: number;
  fingerprint: string;
  forced: boolean;
  /** Whether a date was asked for. */
  replay: boolean;
  /** Null if it made no forecast. */
  method: string | null;
}

/** Decides between a run and the one already published for its date. Throws if it only repeats a `retracted` one. */
export function outcomeOf(run: Contender, rival: Contender | undefined, retracted?: number): RunOutcome {
  if (rival?.fingerprint === run.fingerprint && !run.forced) return 'unchanged';
  if (rival && run.replay && !rival.replay) return 'superseded';
  if (retracted !== undefined && !run.forced)
    throw new EpirefitError(
      'data',
      `The region's data and settings are those of run ${retracted}, which was retracted.`,
      'Wait for a release that corrects them, change the settings, or publish it again with --force.',
    );
  // A run that was opened later read newer data or settings. One with no forecast skipped its fit for an identical run that has gone.
  const isOvertaken = rival && rival.id > run.id && rival.replay === run.replay;
  return isOvertaken || !run.method ? 'superseded' : 'published';
}
