import type { Info } from '@temporalio/activity';
import { ApplicationFailure } from '@temporalio/activity';
import { msToNumber } from '@temporalio/common';
import { EpirefitError, messageOf, Unavailable } from '../src/base/errors.js';
import { range, sum } from '../src/base/numbers.js';
import { isLasting } from '../src/store/database.js';

/** However hurried the caller, a server may ask for this much patience. */
const LEAST_PATIENCE_MS = 120_000;

/** No fault: the activity's turn comes in so many seconds. */
export class NotYet extends Error {
  constructor(readonly seconds: number) {
    super('Waiting for its turn.');
  }
}

/** The retry policy's pause after an attempt. */
function usualPause({ retryPolicy }: Info, attempt: number): number {
  const { initialInterval = 1000, backoffCoefficient = 2, maximumInterval } = retryPolicy ?? {};
  return Math.min(
    msToNumber(initialInterval) * backoffCoefficient ** (attempt - 1),
    maximumInterval ? msToNumber(maximumInterval) : Infinity,
  );
}

/** The pause that a server's wish makes of the usual one; Infinity if it is longer than the caller would wait in all. */
function pauseFor(info: Info, seconds: number): number {
  const [asked, usual] = [1000 * seconds, usualPause(info, info.attempt)];
  const attempts = info.retryPolicy?.maximumAttempts || Infinity;
  if (asked <= usual || attempts === Infinity) return Math.max(asked, usual);
  const patience = Math.max(sum(range(1, attempts - 1).map((attempt) => usualPause(info, attempt))), LEAST_PATIENCE_MS);
  return info.currentAttemptScheduledTimestampMs - info.scheduledTimestampMs + asked > patience ? Infinity : asked;
}

/** Only passing faults are retried, and no sooner than a server has asked. */
export function asFailure(error: unknown, info: Info): unknown {
  const message = messageOf(error);
  if (error instanceof NotYet)
    return ApplicationFailure.create({ message, type: 'waiting', nextRetryDelay: Math.ceil(1000 * error.seconds) });
  if (!(error instanceof EpirefitError))
    return isLasting(error) ? ApplicationFailure.nonRetryable(message, 'data') : error;
  const pause =
    error instanceof Unavailable && error.retryAfterSeconds ? pauseFor(info, error.retryAfterSeconds) : undefined;
  const nonRetryable = error.kind !== 'unavailable' || pause === Infinity;
  return ApplicationFailure.create({
    message,
    type: error.kind,
    nonRetryable,
    nextRetryDelay: nonRetryable ? undefined : pause,
  });
}
