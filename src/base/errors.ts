import { withAddressesShown } from './addresses.js';

/**
 * - `settings`: a region file, flag or environment variable is wrong.
 * - `data`: a feed is broken, ambiguous or past a limit.
 * - `not-found`: no such region, run or schedule.
 * - `unavailable`: a feed or service cannot be reached now. The only kind that is worth retrying.
 */
export type ErrorKind = 'settings' | 'data' | 'not-found' | 'unavailable';

/** A failure with a known cause. Its message ends with the remedy, and anyone may read it. */
export class EpirefitError extends Error {
  override readonly name = 'EpirefitError';

  constructor(
    readonly kind: ErrorKind,
    cause: string,
    remedy = '',
  ) {
    super(withAddressesShown(`${cause} ${remedy}`.trim()));
  }
}

/** A fault that may pass. */
export class Unavailable extends EpirefitError {
  constructor(
    cause: string,
    remedy: string,
    /** How long to wait at least before trying again. Infinity where trying has been given up. */
    readonly retryAfterSeconds?: number,
  ) {
    super('unavailable', cause, remedy);
  }
}

/** A failure with a known cause is a result, to be told; any other is thrown. */
export function asRefusal(error: unknown): EpirefitError {
  if (error instanceof EpirefitError) return error;
  throw error;
}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return withAddressesShown(error instanceof Error ? error.message : String(error));
}

/** The `code` of a system or Postgres error. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}
