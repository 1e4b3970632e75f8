import { roundTo, sum } from '../../../../base/numbers.js';
import type { Signal, SignalUse } from '../../../series/signals.js';
import type { Example } from './features.js';
import type { Place } from './place.js';
import type { SignalFeatures } from './signal-features.js';
import { SIGNAL_FEATURES, signalFeaturesOf } from './signal-features.js';
import { weeksOfSignal, withEarlierYears } from './signals.js';
import type { PanelModel } from './training.js';
import type { WeeklySeries } from './weeks.js';

/** The horizon at which a signal's effect is told. */
const TOLD_AHEAD = 2;

/** What one place's signals add to a trained model. */
export class PlaceSignals {
  /** The place's weeks, with any earlier years that a signal has filled in. */
  readonly series: WeeklySeries;
  /** In the order of the model's signals, for those that have earned a weight. */
  readonly weeks: (WeeklySeries | undefined)[];
  private readonly features: SignalFeatures[] = [];

  constructor(
    private readonly model: PanelModel,
    private readonly own: WeeklySeries,
    private readonly signals: readonly Signal[],
  ) {
    this.weeks = model.signals.map((learnt, s) => {
      const signal = signals.find(({ name }) => name === learnt.name);
      const hasEarned = learnt.bridge || model.horizons.some((horizon) => horizon.signals[s].length);
      return signal && hasEarned ? weeksOfSignal(signal, learnt, model.lastDay) : undefined;
    });
    this.series = model.signals.reduce((flow, learnt, s) => withEarlierYears(flow, this.weeks[s], learnt), own);
  }

  /** What they add to the regression's level, on the log scale. */
  shift(example: Example): number {
    return sum(this.model.signals.map((_, s) => sum(this.terms(example, s))));
  }

  /** What became of each, in the forecast from week `t`. */
  uses(place: Place, t: number): SignalUse[] {
    const { common, signals, horizons } = this.model;
    return this.signals.map(({ name }): SignalUse => {
      const s = signals.findIndex((learnt) => learnt.name === name);
      const unused = (reason: string): SignalUse => ({ name, usedFor: [], effect: 1, reason });
      if (s < 0) return unused('it had no value to train on');
      const terms = horizons.slice(0, 2 * TOLD_AHEAD).map((_, i) => this.terms({ place, common, t, ahead: i + 1 }, s));
      const tells = Object.values(SIGNAL_FEATURES).flatMap((one, f) => (terms.some((own) => own[f]) ? one.tells : []));
      if (signals[s].bridge && this.series !== this.own) tells.push('season');
      if (!tells.length)
        return unused(
          signals[s].lag === null
            ? 'it is too old, and its seasons add nothing'
            : 'it has not helped past forecasts, or has no recent value here',
        );
      return { name, usedFor: [...new Set(tells)], effect: roundTo(Math.exp(sum(terms[TOLD_AHEAD - 1])), 3) };
    });
  }

  private terms(example: Example, s: number): number[] {
    const { common, signals, horizons } = this.model;
    const coefficients = horizons[example.ahead - 1].signals[s];
    if (!coefficients.length) return [];
    this.features[s] ??= signalFeaturesOf(example.place, common.sharedGrowth, this.weeks[s], signals[s]);
    const [features, at] = [Object.values(SIGNAL_FEATURES), { ...example, signal: this.features[s] }];
    return coefficients.map((coefficient, f) => coefficient * features[f].of(at));
  }
}
