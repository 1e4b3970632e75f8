import { range } from '../../../../base/numbers.js';
import { logged } from '../../../statistics/log-scale.js';
import { rounded } from './common-factor.js';
import type { Feature } from './features.js';
import { columnsOf, countingError, ERROR_FEATURES, FEATURES } from './features.js';
import type { CommonFactor, Place } from './place.js';
import type { Prior } from './regression.js';
import { huberWeights, residualsOf, ridge, robustRidge } from './regression.js';
import type { SignalFeatures } from './signal-features.js';
import { SIGNAL_FEATURES } from './signal-features.js';
import type { SignalModel } from './signals.js';
import { stacked } from './stacking.js';
import type { Tree } from './trees.js';
import { boost } from './trees.js';

/** Chosen on the weekly benchmarks. */
const FITTING = {
  /** The half-life of a week's weight. */
  halfLife: 130,
  /** Beyond this horizon there are no trees, and the regression takes every third week, since neighbouring examples overlap. */
  lastTreeHorizon: 5,
  /** Ridge penalties: for each place where places share the evidence for a coefficient, for the others, and for the error model. */
  sharedPenalty: 7,
  ownPenalty: 100,
  errorPenalty: 30,
  /** A penalty falls with the horizon to this power, where its coefficient grows with it. */
  penaltyDecay: 1.4,
  /** The share of a week's growth that lasts into the next, in the priors. */
  damping: 0.72,
  /** The variance that each week ahead adds to an example's usual error. */
  weeklyVariance: 0.03,
  /** A place whose level is lower than this count gives no example. */
  leastCount: 0.5,
} as const;

/** Chosen on the US benchmarks, with emergency visits and with noise as signals. */
const SIGNALS = {
  /** As above, and for each place the penalty on a signal's weight. */
  sharedPenalty: 3,
  ownPenalty: 40,
  weightPenalty: 0.5,
  /** Neighbouring weeks are alike, so a fold is made of blocks of so many. */
  folds: 5,
  blockWeeks: 13,
} as const;

/** The direct forecast of one horizon (Marcellino, Stock and Watson, 2006). */
export interface HorizonModel {
  coefficients: number[];
  /** For each signal, those of its regression on the first's residuals. Empty if it has earned no weight. */
  signals: number[][];
  /** Fitted to the residuals of both. */
  trees: Tree[];
  /** The coefficients of the mean absolute error. */
  meanError: number[];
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
  const { damping, penaltyDecay } = FITTING;
  const reach = { once: 1, fading: (1 - damping ** ahead) / (1 - damping), steadily: ahead };
  return Object.values(features).map(({ prior, acts, isShared }) => ({
    value: prior * reach[acts],
    precision: (isShared ? shared : own) / (acts === 'once' ? 1 : ahead ** penaltyDecay),
  }));
}

/** The trees also know a place's size, its volatility and how fast things move. */
export function treeInputs<T>(features: readonly T[], errorFeatures: readonly T[]): T[] {
  return [...features, ...errorFeatures.slice(1, 4)];
}

export function trainHorizon(
  places: readonly TrainingPlace[],
  common: CommonFactor,
  models: readonly SignalModel[],
  ahead: number,
): HorizonModel {
  const last = common.growth.length - 1;
  const isFar = ahead > FITTING.lastTreeHorizon;
  const [every, least] = [isFar ? 3 : 1, logged(FITTING.leastCount)];
  const examples = places.flatMap((of, i) => {
    const { place } = of;
    return range(0, last - ahead)
      .filter(
        (t) => (t + i) % every === 0 && place.counts[t] >= 0 && place.counts[t + ahead] >= 0 && place.level[t] > least,
      )
      .map((t) => ({ place, common, t, ahead, of }));
  });
  const each = (of: (example: (typeof examples)[number]) => number): Float64Array => new Float64Array(examples.map(of));
  const [columns, errorColumns] = [FEATURES, ERROR_FEATURES].map((features) => columnsOf(features, examples));
  const changes = each(({ place, t }) => logged(place.counts[t + ahead]) - place.level[t]);
  const weights = each(({ t }) => every * 0.5 ** ((last - t) / FITTING.halfLife));
  const scales = each((example) => Math.sqrt(FITTING.weeklyVariance * ahead + countingError(example) ** 2));
  const priors = priorsOf(FEATURES, ahead, [FITTING.sharedPenalty * places.length, FITTING.ownPenalty]);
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
      folds: examples.map(({ t }) => Math.floor((last - t) / SIGNALS.blockWeeks) % SIGNALS.folds),
    },
    priorsOf(SIGNAL_FEATURES, ahead, [SIGNALS.sharedPenalty * places.length, SIGNALS.ownPenalty]),
    SIGNALS.weightPenalty * places.length,
  ).map(rounded);
  for (const [s, own] of signals.entries()) if (own.length) errors = residualsOf(candidates[s].columns, own, errors);

  const errorPenalty = FITTING.errorPenalty + places.length;
  const meanError = ridge(
    errorColumns,
    errors.map((error, r) => Math.min(Math.abs(error), 4 * scales[r])),
    weights.map((weight, r) => weight / scales[r] ** 2),
    priorsOf(ERROR_FEATURES, ahead, [errorPenalty, errorPenalty]),
  );
  const treeWeights = weights.map((weight, r) => weight / scales[r]);
  const trees = isFar ? [] : boost(treeInputs(columns, errorColumns), errors, treeWeights);
  return { coefficients, signals, trees, meanError: rounded(meanError) };
}
