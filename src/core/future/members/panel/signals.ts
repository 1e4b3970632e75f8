import type { Day } from '../../../../base/dates.js';
import { lowest, median } from '../../../../base/numbers.js';
import { clean } from '../../../data/clean/clean.js';
import type { UsualRevision } from '../../../data/nowcast/chain-ladder.js';
import { usualRevisions } from '../../../data/nowcast/chain-ladder.js';
import type { Snapshot } from '../../../data/nowcast/history.js';
import { AS_EFFECTIVE } from '../../../series/observation.js';
import type { Signal } from '../../../series/signals.js';
import { backcast, bridgeOf } from './backcast.js';
import type { CommonGrowth } from './common-factor.js';
import { commonGrowth } from './common-factor.js';
import { signalSnapshots } from './signal-weeks.js';
import type { Span, WeeklySeries } from './weeks.js';
import { firstKnown, lastKnown, weeklySeries, weeksBetween } from './weeks.js';

/** A signal tells of the trend if its last week is at most this many from the flow's, either way. */
export const FURTHEST_LAG = 2;

/** What is learnt of a signal from a feed's places together. Plain JSON. */
export interface SignalModel {
  name: string;
  /** How many weeks before the flow's its last week usually is. Null if it is too old to tell of the trend. */
  lag: number | null;
  /** How many weeks it has before the flow's first. */
  offset: number;
  revisions: UsualRevision[] | null;
  common: CommonGrowth;
  /** Where it fills in the flow's earlier years: the flow's change for each of its own. */
  bridge?: number;
}

/** A signal, and each place's weeks of it, which are undefined where a place has none. */
export interface PanelSignal {
  model: SignalModel;
  series: (WeeklySeries | undefined)[];
}

/** A signal's weeks go on past the flow's, in case it is published sooner. */
function signalSpan({ lastDay, weeks }: Span): Span {
  return { lastDay: lastDay + 7 * FURTHEST_LAG, weeks: weeks + FURTHEST_LAG };
}

function cleanedWeeks(
  snapshots: readonly (Snapshot | undefined)[],
  revisions: UsualRevision[] | null,
  span: Span,
): WeeklySeries {
  return weeklySeries(
    clean({ name: 'levels', scale: AS_EFFECTIVE, counts: snapshots[0]?.counts ?? [], snapshots, revisions }),
    span,
  );
}

/** The signal in the flow's weeks. */
function alongside(flow: WeeklySeries, signal: WeeklySeries): { flow: WeeklySeries; signal: WeeklySeries } {
  return { flow, signal: weeksBetween(signal, -flow.counts.length - FURTHEST_LAG, -FURTHEST_LAG) };
}

/** One place's weeks of a signal that a model has learnt; undefined if it has none. */
export function weeksOfSignal(signal: Signal, model: SignalModel, lastDay: Day): WeeklySeries | undefined {
  const span = signalSpan({ lastDay, weeks: model.common.growth.length - FURTHEST_LAG });
  const snapshots = signalSnapshots(signal, span);
  return snapshots.length ? cleanedWeeks(snapshots, model.revisions, span) : undefined;
}

export function withEarlierYears(
  flow: WeeklySeries,
  signal: WeeklySeries | undefined,
  { bridge }: SignalModel,
): WeeklySeries {
  return signal && bridge ? backcast(alongside(flow, signal), bridge) : flow;
}

/** The weeks from the first that any of some series knows. */
function weeksKnown(all: readonly WeeklySeries[]): number {
  const firsts = all.map(firstKnown).filter((first) => first >= 0);
  return Math.max(all[0].counts.length - Math.min(...firsts), 1);
}

/**
 * Learns each signal that some place has. `flows` are the places' own weeks over the longest `span` that may be used. They come
 * back without the weeks that no place knows, and with their earlier years where a signal can stand in for those.
 */
export function withSignals(
  flows: readonly WeeklySeries[],
  signals: readonly (readonly Signal[])[],
  span: Span,
): { flows: WeeklySeries[]; signals: PanelSignal[] } {
  const names = [...new Set(signals.flat().map(({ name }) => name))].sort();
  const found = names.flatMap((name) => {
    const snapshots = signals.map((own) => {
      const signal = own.find((one) => one.name === name);
      return signal ? signalSnapshots(signal, signalSpan(span)) : [];
    });
    const revisions = usualRevisions(snapshots) ?? null;
    const series = snapshots.map((own) => (own.length ? cleanedWeeks(own, revisions, signalSpan(span)) : undefined));
    const pairs = series.flatMap((one, i) => (one ? alongside(flows[i], one) : []));
    return pairs.length ? { name, revisions, series, bridge: bridgeOf(pairs) } : [];
  });
  const best = found.length ? lowest(found, ({ bridge }) => bridge?.unexplained ?? 1) : undefined;
  const filled = flows.map((flow, i) =>
    best?.bridge && best.series[i] ? backcast(alongside(flow, best.series[i]), best.bridge.slope) : flow,
  );
  const weeks = weeksKnown(filled);
  return {
    flows: filled.map((flow) => weeksBetween(flow, -weeks)),
    signals: found.map((one) => {
      const { name, revisions, bridge } = one;
      const length = Math.max(weeksKnown(one.series.filter((own) => own !== undefined)), weeks + FURTHEST_LAG);
      const series = one.series.map((own) => own && weeksBetween(own, -length));
      const behind = one.series.flatMap((own, i) => (own ? lastKnown(flows[i]) - lastKnown(own) : []));
      const lag = Math.max(Math.ceil(median(behind)), -FURTHEST_LAG) || 0;
      const model = {
        name,
        lag: lag > FURTHEST_LAG ? null : lag,
        offset: length - FURTHEST_LAG - weeks,
        revisions,
        common: commonGrowth(series.filter((own) => own !== undefined)),
        ...(one === best && bridge && { bridge: bridge.slope }),
      };
      return { model, series };
    }),
  };
}
