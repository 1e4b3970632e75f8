import type { Day } from '../../base/dates.js';
import { range, sum } from '../../base/numbers.js';
import { type Estimate, type StageReport, stageResult } from '../fit/stage.js';
import { describeResiduals } from '../fit/uncertainty.js';
import { rSpread } from '../forecast/bands.js';
import { admittedShareOf, DAYS_TO_DEATH, isShareAssumed } from '../forecast/beds.js';
import { fitMortality, type Mortality, overShifts } from '../forecast/mortality.js';
import { perCase } from '../forecast/path.js';
import type { Projection } from '../forecast/projection.js';
import { growthEstimates, growthOn } from '../forecast/rt.js';
import { SPREAD, TRACKING } from '../forecast/settings.js';
import type { Track } from '../forecast/tracking.js';
import { DEATHS_FOR_A_SHIFT } from '../phases/deaths.js';
import { countOn } from '../series/treat.js';
import type { RunContext } from './context.js';
import type { Hospital } from './hospital-step.js';
import { hospitalStep } from './hospital-step.js';
import { forecastProjection, silence, trackFlow } from './tracks.js';

export interface Tracking {
  report: StageReport;
  /** Null when the fit failed, and the forecast is the baseline. */
  track: Track | null;
  mortality: Mortality | null;
  /** Real severe cases for each of the model's, whose share of infections is fixed at the paper's. */
  severeScale: number;
  /** Runs of 0.1.0 have none. */
  hospital?: Hospital;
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

/** The share of the tracked flow that is admitted, and the deaths in the window. */
function severityOf(
  context: RunContext,
  track: Track,
  projection: Projection,
  mortality: Mortality | null,
  { admissions }: Hospital,
): { share: number; isAssumed: boolean; dead: number } {
  const deaths = context.series('deaths');
  const died = mortality ? range(track.from + DAYS_TO_DEATH, track.to).filter((day) => countOn(deaths, day) >= 0) : [];
  const dead = sum(died.map((day) => countOn(deaths, day)));
  if (context.driver === 'admissions') return { share: 1, isAssumed: false, dead };
  if (admissions) return { share: Math.min((admissions.week + 1) / (track.week + 20), 1), isAssumed: false, dead };
  const atRisk = sum(died.map((day) => projection.cases(day - DAYS_TO_DEATH)));
  const known = [context.region.beds, atRisk, died.length ? dead : undefined] as const;
  return { share: admittedShareOf(...known), isAssumed: isShareAssumed(...known), dead };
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
  const deaths = context.series('deaths');
  const track = trackFlow(context, context.driver, phaseStarts);
  if (typeof track === 'string') return failed(track);
  const projection = forecastProjection(context, track);

  const noDeaths = silence(context.series('deaths'));
  const mortality = noDeaths ? null : fitMortality(deaths, projection.severe);

  const { hospital, ...ofHospital } = hospitalStep(context, track, projection, mortality, phaseStarts);
  const { share: severeShare, isAssumed, dead } = severityOf(context, track, projection, mortality, hospital);
  const severeScale = Math.max(severeShare, 1e-6) * (track.reportingRatio / context.tracked.caseShare);

  const warnings = [...ofHospital.warnings];
  if (!track.converged) warnings.push(`The fit did not converge in ${track.iterations} iterations.`);
  if (track.reportingRatio > 0.999) warnings.push('reportingRatio sits on its bound of 1: check the population.');
  if (track.week < 20) warnings.push(`With under 20 ${cases.name} a week, Rt and R_ef are barely identifiable.`);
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
      assumedIf(isAssumed, logNormal('severeShare', severeShare, SPREAD.level, 1)),
      ...(mortality ? mortalityEstimates(mortality, severeScale, dead) : []),
      ...ofHospital.estimates,
    ],
    converged: track.converged,
    iterations: track.iterations,
    residuals: describeResiduals(
      days.map((day) => projection.cases(day) - countOn(cases, day)),
      days.map((day) => countOn(cases, day)),
    ),
    warnings,
  });
  return { report, track, mortality, severeScale, hospital };
}
