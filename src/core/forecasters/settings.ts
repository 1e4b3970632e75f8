/** Every tuned number of the forecast. They are the same for all regions and dates. */

export const TRACKING = {
  windowDays: 84,
  /** Days that the model runs before the window, so that its compartments settle. */
  burnInDays: 21,
  /** The last knot lies this far before the last report: later infections are not in the data yet. */
  blindDays: 3,
  /** Standard deviation of a week's step in log transmission. */
  walk: 0.45,
  /** The same for admissions, which changes in testing do not move. */
  admissionsWalk: 0.25,
  /** How many times larger that is in the week of a phase change. */
  phaseWalk: 2,
  /** The least day-to-day noise assumed, on the log scale. */
  noiseFloor: 0.1,
  /** Degrees of freedom of the Student's t loss. */
  tail: 3,
  /** The prior of reported cases per infection, and its standard deviation on the log scale. */
  reportingRatio: 1 / 3,
  reportingRatioSd: 0.3,
  /** Admissions per reported case, where nothing tells. */
  admittedShare: 0.05,
  /** The main model's mean generation time. */
  generationDays: 18.6,
} as const;

/** Standard deviations on the log scale. `tail` fattens both tails, and `skew` one of them. */
export const SPREAD = {
  admissions: { perWeek: 0.15, overdispersion: 3, tail: 0.1, skew: 0 },
  cases: { perWeek: 0.185, overdispersion: 12, tail: 0.1, skew: 0 },
  deaths: { base: 0.085, perWeek: 0.065, ofNoise: 0.25, ofCases: 0.085, ofLevel: 3.5, tail: 0.05, skew: -0.12 },
  rEffective: 0.15,
  /** How far the assumed share behind severe prevalence may be off. */
  level: 0.25,
  /** Beds from a count: the part of the cases' spread that reaches them, and of their weekly misfit. Without one: the error measured. */
  beds: { ofCases: 0.55, ofResidual: 0.85, assumed: 0.6 },
} as const;
