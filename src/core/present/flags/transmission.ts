import { toDate } from '../../../base/dates.js';
import { roundTo } from '../../../base/numbers.js';
import type { DataWarning } from '../../series/counts.js';
import type { Series } from '../../series/series.js';
import type { WeeklyTotals } from '../rt/weekly-totals.js';
import type { Dynamics } from './dynamics.js';
import { directionOf, type Flag, verbOf } from './flag.js';
import { LogLinearFit } from './log-linear.js';

const HISTORY_DAYS = 70;
/** The onsets tried, in days before the day of the test. */
const YOUNGEST_ONSET = 10;
const OLDEST_ONSET = 36;
/** In standard errors. High, because every day tests many onsets. */
const THRESHOLD = 3.2;
const SMALLEST_CHANGE = Math.log(1.25);
/** Cases take this long after a change to settle on their new trend. */
const SETTLING_DAYS = 21;
/** A change must go on showing for this many days; longer if it is so abrupt that a fault in reporting is likelier. */
const CONFIRMING_DAYS = 1;
/** The lull between two generations can pass for a fall, so a fall must show a day longer for each day of one beyond this. */
const SHORT_GENERATION_DAYS = 8;
const ABRUPT = { size: Math.log(2.5), confirmingDays: 7 };
const MIN_WEEKLY_CASES = 50;
const LOWEST_R = 0.1;

/**
 * Each day, tests the trend of the phase so far against the same trend plus the answer to a step in transmission or
 * in growth, at the onset that fits best.
 */
export function transmissionFlags(
  { stepResponse, ratioAt, scale, generationDays = 0 }: Dynamics,
  incidence: Series,
  weekly: WeeklyTotals,
): { steps: Flag[]; warnings: DataWarning[] } {
  const warnings: DataWarning[] = [];
  const response = stepResponse(OLDEST_ONSET);
  const flags: Flag[] = [];
  let phaseFrom = weekly.totals.findIndex((total) => total >= MIN_WEEKLY_CASES);
  let showing = { sign: 0, since: 0 };
  for (let now = phaseFrom; now >= 0 && now < incidence.daily.length; now++) {
    if (Number.isNaN(weekly.totals[now]) && incidence.reported[now]) showing = { sign: 0, since: now };
    if (!incidence.reported[now] || Number.isNaN(weekly.totals[now])) continue;
    const trend = new LogLinearFit(weekly, now, Math.max(phaseFrom, now - HISTORY_DAYS));
    const { ends } = trend;
    if (ends.length < 4 || Math.max(weekly.totals[now], weekly.totals[ends[3]]) < MIN_WEEKLY_CASES) continue;

    // No step can explain more than the trend leaves unexplained, which on most days is too little to look for one.
    const worthTrying = trend.rss > THRESHOLD ** 2;
    let best = { size: 0, z: 0, slope: 0, onset: 0 };
    // Two weeks must have ended before the change showed, or there is no trend to compare with.
    for (
      let onset = Math.max(now - OLDEST_ONSET, ends[ends.length - 2] - 5);
      worthTrying && onset <= now - YOUNGEST_ONSET;
      onset++
    ) {
      const fit = trend.withShape(weekly.logs, response, onset);
      if (Math.abs(fit.z) > Math.abs(best.z)) best = { ...fit, onset };
    }
    const sign = Math.abs(best.z) > THRESHOLD && Math.abs(best.size) > SMALLEST_CHANGE * scale ? Math.sign(best.z) : 0;
    if (sign !== showing.sign) showing = { sign, since: now };
    const isAbrupt = Math.abs(best.size) > ABRUPT.size * scale;
    const confirmingDays =
      (isAbrupt ? ABRUPT.confirmingDays : CONFIRMING_DAYS) +
      (sign < 0 ? Math.max(generationDays - SHORT_GENERATION_DAYS, 0) : 0);
    if (!sign || now - showing.since < confirmingDays) continue;

    const onset = toDate(incidence.firstDay + best.onset);
    const size = Math.exp(best.size);
    const before = ratioAt(best.slope);
    const flaggedOn = toDate(incidence.firstDay + now);
    phaseFrom = best.onset + SETTLING_DAYS;
    showing = { sign: 0, since: now };
    if (before * size < LOWEST_R) {
      const message = `Up to ${flaggedOn}, ${incidence.name} fell faster than even an end to transmission could explain. Reporting has probably broken down.`;
      warnings.push({ kind: 'collapse', series: incidence.name, date: flaggedOn, message });
      phaseFrom = now + SETTLING_DAYS;
      continue;
    }
    flags.push({
      kind: 'transmission',
      direction: directionOf(best.size),
      flaggedOn,
      onset,
      size: roundTo(size, 2),
      evidence: roundTo(Math.abs(best.z), 1),
      explanation: `Transmission ${verbOf(best.size)} around ${onset}.`,
    });
  }
  return { steps: flags, warnings };
}
