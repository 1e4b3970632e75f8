import type { Day } from '../../base/dates.js';
import { roundTo } from '../../base/numbers.js';
import type { BedSettings } from '../region/common.js';
import { weekDoubt } from '../series/treat.js';
import { admissionsOf, BEDS, occupancy } from './beds.js';
import { expectedDeaths, type Mortality, overShifts } from './mortality.js';
import type { Curve, Projection } from './projection.js';
import { countQuantiles, logNormalQuantiles } from './quantiles.js';
import type { Reported } from './reports.js';
import { type Band, expectedReports, forecastDays, reportBands, type Target } from './reports.js';
import { growthOn, rtQuantiles } from './rt.js';
import { HORIZON_DAYS, SPREAD } from './settings.js';
import type { Track } from './tracking.js';

/** How far ahead a day is: the week that follows the last report is 1. */
function weeksAhead(day: Day, lastReport: Day): number {
  return (day - lastReport + 3.5) / 7;
}

export function trackedBands(track: Track, projection: Projection, reported: Reported, asOf: Day): Band[] {
  const { perWeek, clustering } = SPREAD.cases;
  const doubt = weekDoubt(reported.treated, track.to);
  const reports = expectedReports(projection.cases, track.pattern, reported.treated, asOf);
  return reportBands(reports, reported, asOf, (expected, middle, days) => {
    // Reporting noise is correlated from day to day, so a week's total sheds only a part of it.
    const spread = Math.hypot(perWeek * weeksAhead(middle, track.to), track.pattern.noise * days ** -0.2, doubt);
    return countQuantiles(expected, spread, 1 + ((clustering - 1) * days) / 7, SPREAD.cases);
  });
}

export function rtBand(track: Track, projection: Projection, generationDays: number, asOf: Day): Band {
  const quantiles = forecastDays(asOf).map((day) => rtQuantiles(growthOn(track, projection, day), generationDays));
  return { target: 'rt', period: 'day', firstDay: asOf + 1, quantiles };
}

/** The error of the expected deaths on a day, before reporting and counting noise. */
function deathSpread(mortality: Mortality, day: Day): number {
  const { base, perWeek, ofCases, ofLevel } = SPREAD.deaths;
  const weeks = weeksAhead(day, mortality.centre + 3);
  const own = base ** 2 + (perWeek * weeks) ** 2 + ofLevel * overShifts(mortality, (link) => link.variance);
  // A region whose deaths have lately been hard to predict gets wider intervals.
  const record = Math.sqrt(0.3 + overShifts(mortality, (link) => link.surprise));
  return Math.min(Math.sqrt(own * record + (ofCases * SPREAD.cases.perWeek * weeks ** 2) ** 2), 1.5);
}

export function deathBands(mortality: Mortality, projection: Projection, reported: Reported, asOf: Day): Band[] {
  const { pattern } = mortality;
  const doubt = weekDoubt(reported.treated, mortality.centre + 3);
  const reports = expectedReports(expectedDeaths(mortality, projection.severe), pattern, reported.treated, asOf);
  return reportBands(reports, reported, asOf, (expected, middle, days) => {
    const noise = pattern.noise * SPREAD.deaths.ofNoise ** (Math.log(days) / Math.log(7));
    return countQuantiles(expected, Math.hypot(deathSpread(mortality, middle), noise, doubt), 1, SPREAD.deaths);
  });
}

/** The error of log R_ef, `days` after the last report. */
export function rSpread(track: Track, days: number): number {
  return Math.sqrt(SPREAD.rEffective ** 2 * (1 + days / 7) + 2 / (track.week + 5));
}

/** Severe prevalence, R_ef and beds: what no feed reports directly. */
export function hiddenBands(
  track: Track,
  mortality: Mortality | null,
  projection: Projection,
  severeScale: number,
  beds: BedSettings,
  asOf: Day,
): Band[] {
  const band = (target: Target, quantiles: (day: Day) => number[]): Band => ({
    target,
    period: 'day',
    firstDay: asOf + 1,
    quantiles: forecastDays(asOf).map(quantiles),
  });
  const unsureLevel = mortality ? overShifts(mortality, (link) => link.variance) : SPREAD.level ** 2;
  // People now in hospital were infected weeks ago, so errors in transmission reach a prevalence late and in part.
  const prevalence = (target: Target, curve: Curve, variance: number): Band =>
    band(target, (day) => {
      const spread = Math.sqrt(
        SPREAD.level ** 2 + variance + ((0.6 * SPREAD.cases.perWeek * (day - track.to)) / 7) ** 2,
      );
      return countQuantiles(curve(day), spread, 1, SPREAD.cases);
    });
  const admissions = admissionsOf(
    beds,
    projection.cases,
    mortality ? expectedDeaths(mortality, projection.severe) : undefined,
  );
  return [
    prevalence('severe', (day) => severeScale * projection.severe(day), unsureLevel),
    band('r_effective', (day) =>
      logNormalQuantiles(projection.rEffective(day), rSpread(track, day - track.to)).map((r) => roundTo(r, 3)),
    ),
    ...BEDS.map((bed) =>
      prevalence(bed, occupancy(beds, bed, admissions, track.from, asOf + HORIZON_DAYS), unsureLevel),
    ),
  ];
}
