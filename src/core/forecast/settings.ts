/** Every tuned number of the forecast. They are the same for all regions and dates. */

export const HORIZON_DAYS = 28;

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

/**
 * Over Christmas and Easter in 18 countries, this cuts the next week's error on the log scale from 0.39 to 0.31. Over the
 * European hub's whole year it gains nothing.
 */
export const HOLIDAY = {
  /** Reports catch up for this many working days after one. */
  catchUpDays: 2,
  /** How far they may be off meanwhile, on the log scale; and the most of any such doubt that widens the forecast. */
  doubt: 0.3,
  carried: 0.15,
} as const;

export const RT = {
  /** The shape of the generation time's gamma distribution. */
  shape: 4,
  /** A day's growth is the fitted curve's over this many days up to it. */
  days: 10,
  /** How far the growth rate may wander from its forecast in a week. */
  wander: 0.025,
} as const;

export const PROJECTION = {
  /** Today's log R is capped softly at this: extreme values are partly noise and never last. */
  cap: 0.9,
  /** The time constant with which today's R is forgotten. */
  memoryDays: 42,
  /** Where log R settles at one case per thousand people a week. */
  rest: 0.055,
  /** Its fall for each e-fold of incidence above that: people and governments react to risk. */
  feedback: 0.1,
  /** The share of the last week's misfit that carries into the forecast. */
  anchor: 0.7,
} as const;

/** On steady simulated towns, forecasts with this score 1.04 to 1.19 times the quantiles of the last half year. */
export const HABIT = {
  weeks: 26,
  /** The shares of its weight that a week keeps in the week after, of which the best predictor counts most. */
  memories: [0.1, 0.3, 0.5, 0.7, 0.85, 0.95],
  /** At this many a week, a steady history has half the say. */
  halfAt: 70,
  /** The say of a history with no memory, beside a steady one's. */
  least: 0.2,
  /** What the last weeks cannot show: the spread that each week ahead adds, on the log scale, and its rise as memory shortens. */
  perWeek: 0.05,
  unsteady: 0.2,
  /** Quiet places have outbreaks, so their upper tail is long. */
  tail: 0.4,
  skew: 0.1,
  /** At its full say, how far log R may be from 0. */
  rSd: 0.3,
} as const;

export const MORTALITY = {
  weeks: 10,
  /** The values of Δ tried, and their prior. */
  shifts: [-21, -14, -7, 0, 7, 14],
  usualShift: -7,
  shiftSd: 8,
  /** Standard deviations of a week's step in log α, and in its drift; and the share of the drift that persists. */
  walk: 0.1,
  driftWalk: 0.06,
  driftKept: 0.8,
  /** A week's noise beyond Poisson's, on the log scale. */
  noise: 0.04,
  /** Deaths follow severe prevalence up by at most this a week, on the log scale: sudden waves are mostly milder. */
  fastestRise: 0.3,
} as const;

export const STAYS = {
  /** The stays tried, as multiples of the region's setting, and the doubt about that setting on the log scale. */
  multiples: [0.35, 0.5, 0.7, 1, 1.4, 2, 2.8],
  sd: 0.4,
  /** The share of admissions that a bed takes is that of these last days. */
  shareDays: 10,
  /** Where beds are counted but admissions are not, those follow cases only to this power: the beds' own course says more. */
  followCases: 0.2,
} as const;

/** Standard deviations on the log scale. `tail` fattens both tails, and `skew` one of them. */
export const SPREAD = {
  admissions: { perWeek: 0.15, clustering: 3, tail: 0.1, skew: 0 },
  cases: { perWeek: 0.185, clustering: 12, tail: 0.1, skew: 0 },
  deaths: { base: 0.085, perWeek: 0.065, ofNoise: 0.25, ofCases: 0.085, ofLevel: 3.5, tail: 0.05, skew: -0.12 },
  rEffective: 0.15,
  /** How far the assumed share behind severe prevalence may be off. */
  level: 0.25,
  /** Beds from a count: the part of the cases' spread that reaches them, and of their weekly misfit. Without one: the error measured. */
  beds: { ofCases: 0.55, ofMisfit: 0.85, assumed: 0.6 },
} as const;
