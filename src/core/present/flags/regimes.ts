import { toDay } from '../../../base/dates.js';
import type { RunContext } from '../../data/context.js';
import type { DataWarning } from '../../series/counts.js';
import { growthOf } from '../rt/present.js';
import { WeeklyTotals } from '../rt/weekly-totals.js';
import { crossingFlags, withoutAnnounced } from './crossing.js';
import { dynamicsOf } from './dynamics.js';
import type { Flag } from './flag.js';
import { fatalityFlags, isolationFlags } from './levels.js';
import { transmissionFlags } from './transmission.js';

export interface Regimes {
  /** Null if they could not be found, so that those on record stand. */
  flags: Flag[] | null;
  /** Apparent changes that were put down to reporting. */
  warnings: DataWarning[];
}

/** Replays the data day by day: each flag rests only on what had been reported by the day it was raised. */
export function regimeStep(context: RunContext): Regimes {
  const [incidence, deaths] = [context.series(), context.series('deaths')];
  if (incidence.step === 'month') return { flags: [], warnings: [] };
  const dynamics = dynamicsOf(context);
  const growth = growthOf(context);
  const { weekly } = growth;
  const { steps, warnings } = transmissionFlags(dynamics, incidence, weekly);
  const crossings = crossingFlags(
    dynamics,
    growth,
    steps,
    warnings.flatMap(({ date }) => (date ? [toDay(date)] : [])),
  );
  const flags = [
    ...withoutAnnounced(steps, crossings),
    ...crossings,
    ...(deaths.step === 'month' ? [] : fatalityFlags(incidence, weekly, deaths, new WeeklyTotals(deaths))),
    ...isolationFlags(context.series('isolation').counts),
  ];
  return {
    flags: flags.sort((a, b) => toDay(a.flaggedOn) - toDay(b.flaggedOn)),
    warnings,
  };
}
