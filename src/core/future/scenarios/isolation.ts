import { mean } from '../../../base/numbers.js';
import type { RunContext } from '../../data/context.js';
import type { Count } from '../../series/counts.js';
import { onTheirDates, valuesBetween } from '../../series/counts.js';
import { weekEnding } from '../../series/weeks.js';
import type { ScenarioSettings } from '../../settings/plan-schema.js';

/** How many are in isolation, and how many stay at home anyway. */
export interface Isolation {
  now: number;
  baseline: number;
}

/** An index is today's if it has this many values in so many days. */
const CURRENT = { values: 3, days: 14 };
/** A share that was fitted or set holds this long after the last dated change. */
const LASTING_DAYS = 90;

/** An index never falls to zero, quarantine or none: its lowest week is taken for ordinary life. */
function baselineOf(index: readonly Count[]): number {
  const known = index.filter(({ value }) => value > 0);
  const weeks = known.map(({ day }) => weekEnding(onTheirDates(known), day));
  return weeks.length ? Math.min(...weeks.map(({ total, days }) => total / days)) : 0;
}

/** Undefined where only an old figure is known. */
export function isolationOf(
  context: RunContext,
  { isolatedNow, isolatedBaseline }: Partial<ScenarioSettings>,
): Isolation | undefined {
  const [{ asOf, model, values }, index] = [context, context.series('isolation').counts];
  const baseline = isolatedBaseline ?? baselineOf(index);
  if (isolatedNow !== undefined) return { now: isolatedNow, baseline };
  const recent = valuesBetween(index, asOf - CURRENT.days + 1, asOf);
  if (recent.length >= CURRENT.values) return { now: Math.min(mean(recent), 0.95), baseline };
  if (index.length) return undefined;
  const now = Math.min(model.isolatedShare(values, asOf), 0.95);
  const isOld = !model.changes?.some((day) => day <= asOf && day >= asOf - LASTING_DAYS);
  return now && isOld ? undefined : { now, baseline };
}

/** Of those who move about in ordinary life, the share that a full release would free. */
export function releasable({ now, baseline }: Isolation): number {
  return Math.max(now - baseline, 0) / (1 - baseline);
}
