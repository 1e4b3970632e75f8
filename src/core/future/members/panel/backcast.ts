import { mean, range, roundTo, sum } from '../../../../base/numbers.js';
import { TUNED } from '../../../settings/tuned.js';
import { logged, unlogged } from '../../../statistics/log-scale.js';
import { firstKnown, type WeeklySeries } from './weeks.js';

// A flow with a short history borrows its earlier years from a signal that has followed it closely since: a backcast by a
// bridge equation on the log scale (Baffigi, Golinelli and Parigi, 2004). Both series are over the same weeks.

interface Pair {
  flow: WeeklySeries;
  signal: WeeklySeries;
}

/** The logarithms of the flow and of the signal, in the weeks that both know. */
function overlapOf({ flow, signal }: Pair, newest = 0): [flow: number[], signal: number[]] {
  const weeks = range(0, flow.counts.length - 1 - newest).filter((t) => flow.counts[t] >= 0 && signal.counts[t] >= 0);
  return [weeks.map((t) => logged(flow.counts[t])), weeks.map((t) => logged(signal.counts[t]))];
}

/** The flow's change for each of the signal's, and the share that this leaves unexplained. Undefined unless it is fit for a backcast. */
export function bridgeOf(pairs: readonly Pair[]): { slope: number; unexplained: number } | undefined {
  const short = pairs.filter(({ flow, signal }) => {
    const [own, other] = [firstKnown(flow), firstKnown(signal)];
    return (
      other >= 0 &&
      own - other >= TUNED.panel.backcast.leastAdded &&
      flow.counts.length - own < TUNED.panel.backcast.enoughWeeks
    );
  });
  const centred = short.map((pair) =>
    overlapOf(pair, TUNED.panel.backcast.newest).map((logs) => {
      const centre = mean(logs);
      return logs.map((value) => value - centre);
    }),
  );
  const products = (a: number, b: number): number =>
    sum(centred.map((one) => sum(one[a].map((value, t) => value * one[b][t]))));
  const weeks = centred.map(([own]) => own.length);
  const { first, later } = TUNED.panel.backcast.unexplained;
  const unexplained = 1 - products(0, 1) ** 2 / products(0, 0) / products(1, 1);
  const isFit =
    2 * short.length > pairs.length &&
    sum(weeks) - weeks.length >= TUNED.panel.backcast.leastDegrees &&
    products(0, 1) > 0 &&
    unexplained <= first + (later - first) * Math.min(mean(weeks) / 52, 1);
  // The ratio of their standard deviations keeps the size of the flow's waves, which a regression's slope would shrink.
  return isFit ? { slope: roundTo(Math.sqrt(products(0, 0) / products(1, 1)), 3), unexplained } : undefined;
}

/** The flow, with the weeks before its first filled in from the signal. It is the same object if there are none to fill. */
export function backcast({ flow, signal }: Pair, slope: number): WeeklySeries {
  const [own, other] = overlapOf({ flow, signal }).map((logs) =>
    mean(logs.slice(0, TUNED.panel.backcast.matchedWeeks)),
  );
  const first = firstKnown(flow);
  if (Number.isNaN(own) || firstKnown(signal) >= first) return flow;
  return {
    ...flow,
    counts: flow.counts.map((count, t) =>
      t < first ? unlogged(own + slope * (logged(signal.counts[t]) - other)) : count,
    ),
  };
}
