import type { Info } from '@temporalio/activity';
import { ApplicationFailure } from '@temporalio/activity';
import { msToNumber } from '@temporalio/common';
import { EpirefitError, messageOf, Unavailable } from '../src/base/errors.js';
import { range, sum } from '../src/base/numbers.js';
import { isLasting } from '../src/store/database.js';

/** However hurried the caller, it waits this long for a server that fails, and longer for one that asks it to. */
const LEAST_PATIENCE_MS = { unasked: 45_000, asked: 120_000 };
/** The attempts themselves take time too. */
const SLACK = 1.1;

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

/** The sum of the retry policy's pauses, which is how long the caller means to wait. */
function patienceOf(info: Info): number {
  const attempts = info.retryPolicy?.maximumAttempts;
  return attempts ? sum(range(1, attempts - 1).map((attempt) => usualPause(info, attempt))) : Infinity;
}

/**
 * The pause before the next attempt, where it is not the usual one: a server may ask for more. It is Infinity if that
 * attempt would end later than the caller would wait in all, supposing that it takes as long as this one did.
 */
function pauseFor(info: Info, { retryAfterSeconds = 0 }: Unavailable, now: number): number | undefined {
  const [asked, usual] = [1000 * retryAfterSeconds, usualPause(info, info.attempt)];
  const [begun, took] = [
    info.currentAttemptScheduledTimestampMs - info.scheduledTimestampMs,
    now - info.currentAttemptScheduledTimestampMs,
  ];
  if (asked > usual) return begun + asked > Math.max(patienceOf(info), LEAST_PATIENCE_MS.asked) ? Infinity : asked;
  if (begun + usual + 2 * took > Math.max(patienceOf(info) * SLACK, LEAST_PATIENCE_MS.unasked)) return Infinity;
  return asked ? usual : undefined;
}

/** Only passing faults are retried, and no sooner than a server has asked. */
export function asFailure(error: unknown, info: Info, now = Date.now()): unknown {
  const message = messageOf(error);
  if (error instanceof NotYet)
    return ApplicationFailure.create({ message, type: 'waiting', nextRetryDelay: Math.ceil(1000 * error.seconds) });
  if (!(error instanceof EpirefitError))
    return isLasting(error) ? ApplicationFailure.nonRetryable(message, 'data') : error;
  const pause = error instanceof Unavailable ? pauseFor(info, error, now) : undefined;
  const nonRetryable = error.kind !== 'unavailable' || pause === Infinity;
  return ApplicationFailure.create({
    message,
    type: error.kind,
    nonRetryable,
    nextRetryDelay: nonRetryable ? undefined : pause,
  });
}
