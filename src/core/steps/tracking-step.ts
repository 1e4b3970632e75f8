import type { Day } from '../../base/dates.js';
import { range, sum } from '../../base/numbers.js';
import { type Estimate, type StageReport, stageResult } from '../fit/stage.js';
import { describeResiduals } from '../fit/uncertainty.js';
import { rSpread } from '../forecast/bands.js';
import { admittedShareOf, DAYS_TO_DEATH, isShareAssumed } from '../forecast/beds.js';
import { fitMortality, type Mortality, overShifts } from '../forecast/mortality.js';
import { perCase } from '../forecast/path.js';
import { expectedSteering, type Projection, project } from '../forecast/projection.js';
import { growthEstimates, growthOn } from '../forecast/rt.js';
import { HORIZON_DAYS, MORTALITY, SPREAD, TRACKING } from '../forecast/settings.js';
import { fitTrack, isAbsurd, type Track } from '../forecast/tracking.js';
import { DEATHS_FOR_A_SHIFT } from '../phases/deaths.js';
import { LONGEST_PAUSE } from '../series/counts.js';
import type { Treated } from '../series/treat.js';
import { countOn } from '../series/treat.js';
import type { RunContext } from './context.js';

export interface Tracking {
  report: StageReport;
  /** Null when the fit failed, and the forecast is the baseline. */
  track: Track | null;
  mortality: Mortality | null;
  /** Real severe cases for each of the model's, whose share of infections is fixed at the paper's. */
  severeScale: number;
}

/** Deaths and beds look this far past a day at severe prevalence. */
export const LOOKAHEAD_DAYS = Math.max(...MORTALITY.shifts) + DAYS_TO_DEATH;

export function forecastProjection(context: RunContext, track: Track): Projection {
  return project(
    context.tracked,
    track,
    context.asOf + HORIZON_DAYS + LOOKAHEAD_DAYS,
    expectedSteering(context.tracked, track),
  );
}

function logNormal(parameter: string, value: number, spread: number, highest = Infinity): Estimate {
  return {
    parameter,
    value,
    lower: value * Math.exp(-1.96 * spread),
    upper: Math.min(value * Math.exp(1.96 * spread), highest),
  };
}

function assumedIf(isPrior: boolean, estimate: Estimate): Estimate {
  return isPrior ? { ...estimate, assumed: true } : estimate;
}

function mortalityEstimates(mortality: Mortality, severeScale: number, died: number): Estimate[] {
  const logAlpha = overShifts(mortality, (link) => link.logAlpha);
  const variance = overShifts(mortality, (link) => link.variance + (link.logAlpha - logAlpha) ** 2);
  const shifts = mortality.links.filter((link) => link.weight > 0.025).map((link) => link.shift);
  const value = Math.round(overShifts(mortality, (link) => link.shift));
  return [
    // α is per severe case, whose number rests on an assumed share.
    logNormal('trackedAlpha', Math.exp(logAlpha) / severeScale, Math.sqrt(variance + SPREAD.level ** 2)),
    // The values tried are a week apart.
    assumedIf(died < DEATHS_FOR_A_SHIFT, {
      parameter: 'trackedDelta',
      value,
      lower: Math.min(value, ...shifts) - 3,
      upper: Math.max(value, ...shifts) + 3,
    }),
  ];
}

/** Why a series is too old to fit; undefined if it is not. */
function silence({ name, lastReport, openFrom }: Treated): string | undefined {
  const days = openFrom - 1 - lastReport;
  return days > LONGEST_PAUSE ? `there has been no usable report of ${name} for ${days} days` : undefined;
}

function failed(cause: string): Tracking {
  const warnings = [
    `Tracking failed: ${cause}. The forecast is the baseline, which repeats the last week and has no Rt or beds.`,
  ];
  return {
    report: stageResult('tracking', 'failed', null, { converged: false, warnings }),
    track: null,
    mortality: null,
    severeScale: 1,
  };
}

/** Refits the model core to the last weeks. Transmission may jump where a phase starts. */
export function trackingStep(context: RunContext, phaseStarts: readonly Day[]): Tracking {
  const cases = context.workdays(context.driver);
  const deaths = context.workdays('deaths');
  const track = silence(context.series(context.driver)) ?? fitTrack(context.tracked, cases, phaseStarts);
  if (typeof track === 'string') return failed(track);
  const projection = forecastProjection(context, track);
  if (isAbsurd(track, projection, context.asOf + HORIZON_DAYS + LOOKAHEAD_DAYS))
    return failed('no possible course of the model gives these cases; check the population');
  const noDeaths = silence(context.series('deaths'));
  const mortality = noDeaths ? null : fitMortality(deaths, projection.severe);

  const died = mortality ? range(track.from + DAYS_TO_DEATH, track.to).filter((day) => countOn(deaths, day) >= 0) : [];
  const atRisk = sum(died.map((day) => projection.cases(day - DAYS_TO_DEATH)));
  const dead = died.length ? sum(died.map((day) => countOn(deaths, day))) : undefined;
  const severeShare = admittedShareOf(context.region.beds, atRisk, dead);
  const severeScale = Math.max(severeShare, 1e-6) * (track.reportingRatio / context.tracked.caseShare);

  const warnings: string[] = [];
  if (!track.converged) warnings.push(`The fit did not converge in ${track.iterations} iterations.`);
  if (track.reportingRatio > 0.999) warnings.push('reportingRatio sits on its bound of 1: check the population.');
  if (track.week < 20) warnings.push('With under 20 cases a week, R_ef is barely identifiable.');
  if (!context.observations.deaths.length) warnings.push('The feed has no deaths so far, so none are forecast.');
  else if (!mortality)
    warnings.push(
      `Deaths could not be tracked: ${noDeaths ?? 'there are too few days of them'}. Their forecast is the baseline.`,
    );

  const days = range(track.from, track.to).filter((day) => !Number.isNaN(countOn(cases, day)));
  const report = stageResult('tracking', 'fitted', track, {
    estimates: [
      ...growthEstimates(growthOn(track, projection, track.to), context.generationDays),
      logNormal('rEffective', Math.exp(track.logR), rSpread(track, 0)),
      // Only a wave that depletes the susceptible can move it.
      assumedIf(
        Math.abs(Math.log(track.reportingRatio / (TRACKING.reportingRatio * perCase(cases.name)))) <
          TRACKING.reportingRatioSd,
        logNormal('reportingRatio', track.reportingRatio, TRACKING.reportingRatioSd, 1),
      ),
      assumedIf(
        isShareAssumed(context.region.beds, atRisk, dead),
        logNormal('severeShare', severeShare, SPREAD.level, 1),
      ),
      ...(mortality ? mortalityEstimates(mortality, severeScale, dead ?? 0) : []),
    ],
    converged: track.converged,
    iterations: track.iterations,
    residuals: describeResiduals(
      days.map((day) => projection.cases(day) - countOn(cases, day)),
      days.map((day) => countOn(cases, day)),
    ),
    warnings,
  });
  return { report, track, mortality, severeScale };
}
