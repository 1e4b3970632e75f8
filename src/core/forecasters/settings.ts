/** Every tuned number of the forecast. They are the same for all regions and dates. */

/** Standard deviations on the log scale. `tail` fattens both tails, and `skew` one of them. */
export const SPREAD = {
  admissions: { perWeek: 0.15, overdispersion: 3, tail: 0.1, skew: 0 },
  cases: { perWeek: 0.185, overdispersion: 12, tail: 0.1, skew: 0 },
  deaths: { base: 0.085, perWeek: 0.065, ofNoise: 0.25, ofCases: 0.085, ofLevel: 3.5, tail: 0.05, skew: -0.12 },
  /** Beds from a count: the part of the cases' spread that reaches them, and of their weekly misfit. Without one: the error measured. */
  beds: { ofCases: 0.55, ofResidual: 0.85, assumed: 0.6 },
} as const;
