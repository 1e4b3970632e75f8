import { range } from '../../../../base/numbers.js';
import { TUNED } from '../../../settings/tuned.js';
import { logged } from '../../../statistics/log-scale.js';
import { rounded } from './common-factor.js';
import type { Feature } from './features.js';
import { columnsOf, countingError, FEATURES, priorOf } from './features.js';
import type { CommonFactor, Place } from './place.js';
import type { Prior } from './regression.js';
import { huberWeights, residualsOf, robustRidge } from './regression.js';
import type { SignalFeatures } from './signal-features.js';
import { SIGNAL_FEATURES } from './signal-features.js';
import type { SignalModel } from './signals.js';
import { stacked } from './stacking.js';
import type { Tree } from './trees.js';
import { boost } from './trees.js';

/** The direct forecast of one horizon (Marcellino, Stock and Watson, 2006). */
export interface HorizonModel {
  coefficients: number[];
  /** For each signal, those of its regression on the first's residuals. Empty if it has earned no weight. */
  signals: number[][];
  /** Fitted to the residuals of both. They also know a place's size. */
  trees: Tree[];
}

/** A place to train on, and what each of the signals says of it. */
export interface TrainingPlace {
  place: Place;
  signals: readonly SignalFeatures[];
  /** The same of a signal that never moves. It still tells the flow's own trend again, which must earn no signal a weight. */
  flat?: SignalFeatures;
}

function priorsOf<Of>(
  features: Readonly<Record<string, Feature<Of>>>,
  ahead: number,
  [shared, own]: [shared: number, own: number],
): Prior[] {
  const { damping, penaltyDecay } = TUNED.panel.fitting;
  const reach = { once: 1, fading: (1 - damping ** ahead) / (1 - damping), steadily: ahead };
  return Object.entries(features).map(([name, { acts, isShared }]) => ({
    value: priorOf(name) * reach[acts] || 0,
    precision: (isShared ? shared : own) / (acts === 'once' ? 1 : ahead ** penaltyDecay),
  }));
}

export function trainHorizon(
  places: readonly TrainingPlace[],
  common: CommonFactor,
  models: readonly SignalModel[],
  ahead: number,
): HorizonModel {
  const last = common.growth.length - 1;
  const isFar = ahead > TUNED.panel.fitting.lastTreeHorizon;
  const [every, least] = [isFar ? 3 : 1, logged(TUNED.panel.fitting.leastCount)];
  const examples = places.flatMap((of, i) => {
    const { place } = of;
    return range(0, last - ahead)
      .filter(
        (t) => (t + i) % every === 0 && place.counts[t] >= 0 && place.counts[t + ahead] >= 0 && place.level[t] > least,
      )
      .map((t) => ({ place, common, t, ahead, of }));
  });
  const each = (of: (example: (typeof examples)[number]) => number): Float64Array => new Float64Array(examples.map(of));
  const columns = columnsOf(FEATURES, examples);
  const changes = each(({ place, t }) => logged(place.counts[t + ahead]) - place.level[t]);
  const weights = each(({ t }) => every * 0.5 ** ((last - t) / TUNED.panel.fitting.halfLife));
  const scales = each((example) => Math.sqrt(TUNED.panel.fitting.weeklyVariance * ahead + countingError(example) ** 2));
  const priors = priorsOf(FEATURES, ahead, [
    TUNED.panel.fitting.sharedPenalty * places.length,
    TUNED.panel.fitting.ownPenalty,
  ]);
  const coefficients = rounded(robustRidge(columns, changes, weights, scales, priors));
  let errors = residualsOf(columns, coefficients, changes);

  const columnsFor = (signalOf: (place: TrainingPlace) => SignalFeatures): Float64Array[] =>
    columnsOf(
      SIGNAL_FEATURES,
      examples.map(({ place, t, of }) => ({ place, common, t, ahead, signal: signalOf(of) })),
    );
  const control = places[0].flat && columnsFor(({ flat }) => flat as SignalFeatures);
  const candidates = models.map(({ lag }, s) => ({
    columns: columnsFor(({ signals }) => signals[s]),
    control: lag === null ? undefined : control,
  }));
  const signals = stacked(
    candidates,
    {
      targets: errors,
      weights: huberWeights(errors, weights, scales),
      folds: examples.map(
        ({ t }) => Math.floor((last - t) / TUNED.panel.signals.blockWeeks) % TUNED.panel.signals.folds,
      ),
    },
    priorsOf(SIGNAL_FEATURES, ahead, [
      TUNED.panel.signals.sharedPenalty * places.length,
      TUNED.panel.signals.ownPenalty,
    ]),
    TUNED.panel.signals.weightPenalty * places.length,
  ).map(rounded);
  for (const [s, own] of signals.entries()) if (own.length) errors = residualsOf(candidates[s].columns, own, errors);

  const treeWeights = weights.map((weight, r) => weight / scales[r]);
  const trees = isFar ? [] : boost([...columns, each(countingError)], errors, treeWeights);
  return { coefficients, signals, trees };
}
