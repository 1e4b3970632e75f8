import { addDays, type IsoDate } from '../../base/dates.js';
import { isLikely, type Overflow, overflowSentence } from '../forecast/beds.js';
import type { Flag } from '../regimes/flag.js';
import type { Role } from '../region/roles.js';
import type { DataWarning } from '../series/counts.js';

export type AlertKind = 'regime_change' | 'overflow' | 'quarantine' | 'stale' | 'failed_run';

export interface Alert {
  kind: AlertKind;
  /** What makes this event itself. One key never alerts twice. */
  key: unknown;
  text: string;
}

/** A feed whose newest release is in quarantine. */
export interface Quarantine {
  role: Role;
  snapshot: string;
  cause: string;
}

/** What a run has made true of its region. */
export interface Published {
  asOf: IsoDate;
  /** The flags that it added to the record. */
  flags: readonly Flag[];
  overflows: readonly Overflow[];
  /** Those of the forecast that it displaced. */
  earlierOverflows: readonly Overflow[];
  notices: readonly DataWarning[];
  quarantines: readonly Quarantine[];
}

/** Flags raised longer ago than this are history, not news. */
const NEWS_DAYS = 14;

function quarantineAlert({ role, snapshot, cause }: Quarantine): Alert {
  return { kind: 'quarantine', key: [role, snapshot], text: `The ${role} feed is in quarantine. ${cause}` };
}

export function newsOfRun({ asOf, flags, overflows, earlierOverflows, notices, quarantines }: Published): Alert[] {
  const wasLikely = ({ bed }: Overflow): boolean => earlierOverflows.some((old) => old.bed === bed && isLikely(old));
  return [
    ...flags
      .filter(({ flaggedOn }) => flaggedOn > addDays(asOf, -NEWS_DAYS))
      .map(
        ({ kind, direction, onset, explanation }): Alert => ({
          kind: 'regime_change',
          key: [kind, direction, onset],
          text: explanation,
        }),
      ),
    ...overflows
      .filter((overflow) => isLikely(overflow) && !wasLikely(overflow))
      .map((overflow): Alert => ({ kind: 'overflow', key: [overflow.bed, asOf], text: overflowSentence(overflow) })),
    // Series that stop together are one event.
    ...notices
      .filter(({ kind }) => kind === 'stale')
      .map(({ date, message }): Alert => ({ kind: 'stale', key: date, text: message })),
    ...quarantines.map(quarantineAlert),
  ];
}

/** A failure that a quarantine explains is told as that quarantine alone. */
export function newsOfFailure(cause: string, today: IsoDate, quarantines: readonly Quarantine[]): Alert[] {
  const alerts = quarantines.map(quarantineAlert);
  if (alerts.some(({ text }) => text === cause)) return alerts;
  return [
    ...alerts,
    { kind: 'failed_run', key: [today, cause], text: `The refit failed, and the last forecast stays. ${cause}` },
  ];
}
