/** The part of `TUNED` that the panel members read. It was chosen on the weekly benchmarks, and is on the log scale. */
export const PANEL = {
  /** The growth that the places share. */
  factor: {
    /** A place's growth is winsorised at this distance from the week's median. */
    clip: 0.5,
    /** The variance of a large place's growth about the common one. */
    ownVariance: 0.04,
    /** The prior precisions that shrink a week's growth and its shared part toward zero, and that halve its weight in the season. */
    growthPrecision: 5,
    sharedPrecision: 25,
    seasonPrecision: 50,
  },
  /** The same weeks of other years. */
  season: {
    /** The standard deviation, in weeks, of the kernel that smooths the seasonal growth. */
    growthWidth: 3,
    /** The estimate is shrunk toward zero, as if so many years had shown no season. */
    shrinkage: 0.35,
  },
  /** The variances a week of each place's Kalman filter. */
  filter: {
    level: 0.01,
    slope: 0.004,
    /** The share of a place's own slope that lasts a week. */
    damping: 0.65,
    /** The same two for a place that is alone, whose slope is all of its growth. */
    alone: { slope: 0.015, damping: 0.85 },
    /** A count's noise: the proportional part, and the rest as a multiple of Poisson's. */
    noise: 0.006,
    overdispersion: 1.3,
    firstSlope: 0.02,
    /** Reports come late far oftener than they are withdrawn, so a count that is lower than expected has this much more revision variance. */
    whenLow: 3,
  },
  /** In weeks, of a place's moving averages. */
  halfLives: { long: 52, short: 8, wave: 6 },
  /** The ridge regressions. */
  fitting: {
    /** The half-life of a week's weight. */
    halfLife: 130,
    /** Beyond this horizon there are no trees, and the regression takes every third week, since neighbouring examples overlap. */
    lastTreeHorizon: 5,
    /** Ridge penalties: for each place where places share the evidence for a coefficient, and for the others. */
    sharedPenalty: 7,
    ownPenalty: 100,
    /** A penalty falls with the horizon to this power, where its coefficient grows with it. */
    penaltyDecay: 1.4,
    /** The share of a week's growth that lasts into the next, in the priors. */
    damping: 0.72,
    /** The variance that each week ahead adds to an example's usual error. */
    weeklyVariance: 0.03,
    /** A place whose level is lower than this count gives no example. */
    leastCount: 0.5,
  },
  /** The boosted trees. */
  trees: {
    count: 30,
    depth: 3,
    learningRate: 0.16,
    /** The fewest training examples in a leaf, and the bins that a feature is cut into. */
    leaf: 200,
    bins: 32,
    /** The shares of the features and of the examples that each tree is given. */
    features: 0.5,
    rows: 0.25,
    /** The threshold of Huber's loss, on the log scale. */
    huber: 0.3,
  },
  /** The signals' regressions. */
  signals: {
    /** As above, and for each place the penalty on a signal's weight. */
    sharedPenalty: 3,
    ownPenalty: 40,
    weightPenalty: 0.5,
    /** Neighbouring weeks are alike, so a fold is made of blocks of so many. */
    folds: 5,
    blockWeeks: 13,
  },
  /** The earlier years that a signal fills in. */
  backcast: {
    /** A flow with this many weeks of its own needs none, and a signal must add at least so many. */
    enoughWeeks: 130,
    leastAdded: 26,
    /** The share of the flow's variance that the signal may leave unexplained: at first, and after a year together. */
    unexplained: { first: 0.05, later: 0.3 },
    /** The fewest degrees of freedom that can show that. */
    leastDegrees: 24,
    /** The newest weeks are not compared, since the two may be revised on different days. */
    newest: 1,
    /** A place's level is matched on the first so many weeks that the two share. */
    matchedWeeks: 13,
  },
  /** How far a place that is weeks behind is taken to have moved with the others. */
  carried: 0.6,
  /** Each predictor's coefficient before any data. NaN leaves one out. */
  priors: {
    lastInnovation: 0.1,
    slope: 0.8,
    sharedGrowth: 0.45,
    sharedGrowthLag1: 0.2,
    sharedGrowthLags2To3: 0,
    season: 0.5,
    calendar: 0.6,
    ownSeason: 0.3,
    seasonNow: -0.2,
    calendarNow: -0.3,
    aboveOthers: -0.15,
    aheadOfOthers: 0,
    overLongMean: -0.05,
    peak: -0.1,
    depletion: -0.1,
    depletedRise: 0,
    ownDepletion: 0,
    ownSeasonNow: 0,
    ownCalendar: 0,
  },
};
