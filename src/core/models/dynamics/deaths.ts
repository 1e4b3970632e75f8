/** From admission to the report of a death. */
export const DAYS_TO_DEATH = 10;

/** Deaths on day t follow severe prevalence on day t + Δ. These are the values of Δ that are tried, and its normal prior. */
export const DEATH_SHIFT = { values: [-21, -14, -7, 0, 7, 14], usual: -7, sd: 8 } as const;
