/** Every tuned number of the weekly forecast. They are the same for all places, viruses and dates. */

/** Daily counts have no pool: it helped some of their scores, and hurt others. */
export const POOL = {
  /** The weeks of history that are learnt from, and the weeks ahead. */
  weeks: 8 * 52,
  ahead: 9,
  /** Further ahead than this there are no trees, and the regression learns from every third week, since neighbouring ones overlap. */
  near: 5,
  /** Added to a count before its logarithm is taken. */
  offset: 3,
  /** The models learn from at most this many places, of all sizes. */
  places: 100,
  /** A week of the past counts half as much after this many. */
  halfLife: 130,
  /** A place's growth counts toward the common one by at most this beyond the median. */
  clip: 0.5,
} as const;

/** Variances a week, on the log scale. */
export const FILTER = {
  level: 0.01,
  slope: 0.004,
  /** The share of a place's own slope that lasts a week. */
  slopeKept: 0.65,
  /** The same two for a place that is alone, whose slope is all of its growth. */
  alone: { slope: 0.015, slopeKept: 0.85 },
  /** A count's noise: the proportional part, and the rest over Poisson's. */
  noise: 0.006,
  dispersion: 1.3,
} as const;

export const SEASON = {
  /** The standard deviation, in weeks, over which the broad season and its turbulence are smoothed. */
  broad: 3,
  turbulence: 1.5,
  /** For how many years no season at all counts. */
  none: 0.35,
} as const;

export const REGRESSION = {
  /** How firmly a coefficient is held to its prior: one that places share the evidence for, by place; and the others. */
  holdShared: 10,
  holdOwn: 100,
  holdSpread: 30,
  /** The share of a week's growth that lasts into the next, in the priors. */
  growthKept: 0.72,
} as const;

export const TREES = {
  count: 30,
  depth: 3,
  rate: 0.16,
  /** The fewest weeks in a leaf, the values that a feature is cut at, and the shares of the features and of the weeks that a tree may use. */
  leaf: 200,
  bins: 32,
  features: 0.5,
  rows: 0.25,
  /** Errors beyond this count no more, on the log scale. */
  huber: 0.3,
} as const;

export const AVERAGE = {
  /** The say of the trees beside the regression, and of the compartment model beside both. */
  trees: 0.7,
  model: 0.12,
  /** That of the compartment model for a place that is alone. */
  modelAlone: 0.3,
  /** The share of a revision's variance that reaches the forecast. */
  revisions: 0.3,
  /** A quantile's distance from the median, in mean errors for each normal score, and how much fatter the tails are. */
  width: 1.09,
  tail: 0.034,
  /** How much wider they are for a place that is alone, whose few past errors flatter it. */
  widerAlone: 0.15,
} as const;
