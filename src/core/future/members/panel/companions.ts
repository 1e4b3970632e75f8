import { lowest, roundTo } from '../../../../base/numbers.js';
import type { Companions } from '../../../data/input.js';
import type { SignalUse } from '../../../series/signals.js';
import { periodsRead } from '../pretrained/history.js';
import { commonLevel } from './common-factor.js';
import type { PlaceSignals } from './signal-effects.js';
import { FURTHEST_LAG } from './signals.js';
import type { PanelModel } from './training.js';
import { lastKnown, type WeeklySeries } from './weeks.js';

/** As much of some weeks as the network reads, as plain JSON. */
function kept(values: Float64Array, decimals: number): (number | null)[] {
  const from = Math.max(values.findIndex(Number.isFinite), values.length - periodsRead('week'));
  return Array.from(values.subarray(from), (value) => (Number.isNaN(value) ? null : roundTo(value, decimals) || 0));
}

/** What a feed's places and a place's signals have for the network. A signal is passed on only if it has helped past forecasts. */
export function companionsOf(
  { lastDay, places, common, signals }: PanelModel,
  own: WeeklySeries,
  { series, weeks }: PlaceSignals,
  uses: readonly SignalUse[],
): Companions {
  const helpful = uses.filter(({ usedFor }) => usedFor.includes('trend'));
  const best = helpful.length ? lowest(helpful, ({ effect }) => -Math.abs(Math.log(effect))) : undefined;
  const signal = weeks[signals.findIndex(({ name }) => name === best?.name)];
  return {
    ...(places > 1 && { others: { lastDay, logs: kept(commonLevel(common), 3) } }),
    ...(signal && { signal: { lastDay: lastDay + 7 * FURTHEST_LAG, logs: kept(signal.counts.map(Math.log1p), 2) } }),
    ...(series !== own && { borrowed: kept(series.counts.subarray(0, lastKnown(own) + 1), 0) }),
  };
}
