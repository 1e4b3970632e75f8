import pino, { type Logger } from 'pino';
import { EpirefitError } from '../base/errors.js';

export type { Logger };

/** JSON lines on standard error. EPIREFIT_LOG_LEVEL overrides the level. */
export function createLogger(usualLevel: string): Logger {
  const level = process.env.EPIREFIT_LOG_LEVEL?.toLowerCase() || usualLevel;
  if (level !== 'silent' && !(level in pino.levels.values)) {
    throw new EpirefitError(
      'settings',
      `EPIREFIT_LOG_LEVEL is "${level}".`,
      'Set it to debug, info, warn, error or silent.',
    );
  }
  return pino(
    { level, timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (label) => ({ level: label }) } },
    process.stderr,
  );
}
