import { expect, it } from 'vitest';
import { asFailure } from '../../activities/retries.js';
import { EpirefitError, Unavailable } from '../../src/base/errors.js';

const BY_HAND = { initialInterval: 1000, backoffCoefficient: 3, maximumAttempts: 5 };
const SCHEDULED = { ...BY_HAND, maximumInterval: 680_000, maximumAttempts: 10 };
const next = (error, retryPolicy, attempt = 1, [began, ended] = [0, 0]) => {
  const failure = asFailure(
    error,
    {
      retryPolicy,
      attempt,
      scheduledTimestampMs: 0,
      currentAttemptScheduledTimestampMs: 1000 * began,
    },
    1000 * ended,
  );
  return failure.nonRetryable ? 'gives up' : failure.nextRetryDelay;
};
const busy = (seconds) => new Unavailable('Busy.', '', seconds);

it("waits the longer of its own pause and the server's, as long as the caller would wait at all", () =>
  expect([
    next(busy(60), BY_HAND),
    next(busy(1), SCHEDULED, 6),
    next(busy(900), BY_HAND),
    next(busy(900), SCHEDULED),
    next(busy(Infinity), {}),
  ]).toEqual([60_000, 243_000, 'gives up', 900_000, 'gives up']));

it('does not retry a fault in the code or the data, but does a lost connection', () =>
  expect(
    [new TypeError('x'), new EpirefitError('data', 'x'), new Error('Connection terminated')].map((error) =>
      next(error, SCHEDULED),
    ),
  ).toEqual(['gives up', 'gives up', undefined]));

it("counts the time that a server's silence took against the caller's patience", () =>
  expect([
    next(busy(), BY_HAND, 1, [0, 30]),
    next(busy(), BY_HAND, 4, [13.5, 13.6]),
    next(busy(), BY_HAND, 2, [11, 21]),
    next(busy(), BY_HAND, 3, [24, 34]),
    next(busy(), SCHEDULED, 5, [160, 190]),
    next(busy(), SCHEDULED, 9, [1964, 1994]),
  ]).toEqual(['gives up', undefined, undefined, 'gives up', undefined, 'gives up']));
