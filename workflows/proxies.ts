import {
  type ActivityOptions,
  ApplicationFailure,
  proxyActivities,
  proxyLocalActivities,
  rootCause,
} from '@temporalio/workflow';
import type { Activities } from '../activities/index.js';

/** Every activity heartbeats, so a dead worker is noticed in seconds however long the work may take. */
function activities(options: ActivityOptions): Activities {
  return proxyActivities<Activities>({ heartbeatTimeout: '10s', startToCloseTimeout: '30m', ...options });
}

/** Rides out about half an hour of Postgres or workers being down. Bad data and settings are never retried. */
const PERSISTENT = { initialInterval: '500ms', maximumInterval: '30s', maximumAttempts: 60 } as const;

export const steps = activities({ retry: PERSISTENT });

/**
 * The same activities, run by the worker that holds the workflow. That spares the server a round trip and four
 * writes for each, which is most of the cost of a batch. A worker's death repeats the run's steps, harmlessly.
 */
export const localSteps = proxyLocalActivities<Activities>({
  startToCloseTimeout: '10m',
  retry: PERSISTENT,
  localRetryThreshold: '2s',
});

export const longSteps = activities({ retry: PERSISTENT, startToCloseTimeout: '6h' });

/** A person is waiting: five tries at most, in about 40 seconds in all. */
export const hurriedFetch = activities({ retry: { initialInterval: '1s', backoffCoefficient: 3, maximumAttempts: 5 } });

/** Nobody is waiting: ten tries, with 40 minutes of pauses. */
export const patientFetch = activities({
  retry: { initialInterval: '1s', backoffCoefficient: 3, maximumInterval: '680s', maximumAttempts: 10 },
});

/** The forecast does not need this feed, and waits two minutes for it at most. */
export const optionalFetch = activities({
  scheduleToCloseTimeout: '2m',
  retry: { initialInterval: '1s', maximumAttempts: 3 },
});

export const delivery = activities({
  scheduleToCloseTimeout: '3d',
  retry: { initialInterval: '1s', maximumInterval: '15m' },
});

export function causeOf(error: unknown): string {
  return (rootCause(error) ?? String(error)).slice(0, 2000);
}

/** The kind that an activity gave its error; anything else is a fault that may pass. */
export function kindOf(error: unknown): 'settings' | 'data' | 'not-found' | 'unavailable' {
  for (let link = error; link instanceof Error; link = link.cause) {
    if (
      link instanceof ApplicationFailure &&
      (link.type === 'settings' || link.type === 'data' || link.type === 'not-found')
    )
      return link.type;
  }
  return 'unavailable';
}
