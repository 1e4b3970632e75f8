/** Every tuned number of the nowcast. They are the same for all regions and dates. */

export const DELAYS = {
  /** Reports may come this many weeks late. */
  weeks: 20,
  /** The weeks of releases that delays are learnt from. */
  historyWeeks: 26,
  /** A week's revisions count half as much after this many weeks: for the youngest days, and for each week of age more. */
  halfLife: 2,
  halfLifePerWeek: 0.4,
  /** A day's own count is trusted as much as the level around it once this many of its reports are expected. */
  credibility: 30,
  /** The doubt about a trend across the last weeks, as a growth rate a day. */
  trendSd: 0.03,
} as const;

/** A feed is revised as a habit if nearly all of its last weeks moved by this share, and at least so many. */
export const REVISING = { weeks: 8, share: 0.01, ofWeeks: 0.85, least: 2, due: 3 } as const;

export const ERRORS = {
  /** How many earlier nowcasts are checked against what came. */
  weeks: 12,
  /** The proportional error of what is still to come, before any record; and for how many nowcasts that counts. */
  relativeError: 0.25,
  priorWeight: 3,
  /** What no record shows: delays may change, as a share of what is still to come. */
  drift: 0.15,
  tail: 0.1,
} as const;

/**
 * The test finds seven in ten incomplete tails in large German states, and few in small ones. It errs on 2% of complete
 * real series, and on 10% of very steep simulated falls.
 */
export const TAIL = {
  /** The days that are tested, and the reports of a weekly feed. */
  days: 42,
  weeks: 9,
  /** No epidemic turns down by more than this a day, on the log scale. */
  steepestTurn: 0.12,
  /** The last report must lack at least this share. */
  leastMissing: 0.4,
  /** By how much late reports must explain the end better than any true fall, in chi-square. */
  evidence: 2,
  /** Days are left out until this share of their reports is in. */
  enough: 0.9,
  longest: 14,
  /** A last report with under this share of the one before has barely begun. */
  barely: 0.05,
} as const;

/** A corrected day is fitted only once this share of its reports is in: before, it is mostly the correction's trend. */
export const LEAST_KNOWN = 0.3;

/** The sites that have not reported may differ from those that have: the error of what is added for them, as a share of it. */
export const SCALED_ERROR = 0.2;

/** Counts that are published by the week. */
export const WEEKLY = {
  /** The weeks of age for which a count may still change, and the releases that this is learnt from. */
  ages: 8,
  releases: 12,
  /** A release counts half as much after this many weeks, or if its two counts add up to only this. */
  halfLife: 5,
  halfAt: 20,
  /** Added to a count before it is scaled, so that a zero can grow. */
  offset: 2,
  /** A larger change than this, on the log scale, counts for less. */
  outlier: 0.3,
  /** For how many releases a place's peers count beside its own, and no revision at all beside theirs. */
  usualWeight: 1.5,
  unrevised: 1,
} as const;

/**
 * When a recent week's count is left out. The factors were set on the first releases of five seasons of US and European
 * admissions: there, greater changes were nearly all corrected later, and many smaller ones stood.
 */
export const IMPLAUSIBLE = {
  /** The weeks that show how much a week usually changes, and the last of them that are judged. */
  historyWeeks: 104,
  judgedWeeks: 8,
  /** It must have fallen or risen by this factor, and by so many standard deviations. */
  fall: 4,
  rise: 5,
  z: 4,
  /** Added to a count before its logarithm is taken. */
  offset: 3,
  /** After a count below this, anything may come. */
  least: 10,
  /** The variance of the change between two counts, over Poisson's for one. */
  overdispersion: 2,
  /** The standard deviation of a week's change, until so many changes show it. */
  leastChanges: 5,
  priorSd: 0.35,
  /** So many zeros in a row are taken at their word, as four weeks of daily zeros are. */
  zeros: 4,
} as const;
