import type { Day } from '../../base/dates.js';
import { range, sum } from '../../base/numbers.js';
import { bedStep } from '../clinical/bed-fit.js';
import { admittedShareOf, DAYS_TO_DEATH, isShareAssumed } from '../clinical/beds.js';
import type { Fits } from '../clinical/projection.js';
import { Outlook } from '../clinical/projection.js';
import { type Estimate, type StageReport, stageResult } from '../fit/stage.js';
import { describeResiduals } from '../fit/uncertainty.js';
import { forecastProjection, silence, trackFlow } from '../forecasters/compartment/flows.js';
import { fitMortality, type Mortality, overShifts } from '../forecasters/compartment/mortality.js';
import { seriesOf } from '../forecasters/compartment/parameters.js';
import type { Projection } from '../forecasters/compartment/projection.js';
import type { Track } from '../forecasters/compartment/window-fit.js';
import { SPREAD, TRACKING } from '../forecasters/settings.js';
import { rSpread } from '../outputs/targets.js';
import { DEATHS_FOR_A_SHIFT } from '../phases/deaths.js';
import { growthEstimates, growthOn } from '../rt/rt.js';
import type { RunContext } from '../run/context.js';
import type { Driver } from '../series/names.js';
import { countOn } from '../series/treat.js';

export interface Tracking extends Omit<Fits, 'track'> {
  report: StageReport;
  /** Null when the fit failed, and the forecast is the baseline. */
  track: Track | null;
  /** Real severe cases for each of the model's, whose share of infections is fixed at the paper's. */
  severeScale: number;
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
  { track, mortality, admissions }: Fits,
  projection: Projection,
): { share: number; isAssumed: boolean; dead: number } {
  const deaths = context.series('deaths');
  const died = mortality ? range(track.from + DAYS_TO_DEATH, track.to).filter((day) => countOn(deaths, day) >= 0) : [];
  const dead = sum(died.map((day) => countOn(deaths, day)));
  if (seriesOf(track) === 'admissions') return { share: 1, isAssumed: false, dead };
  if (admissions) return { share: Math.min((admissions.week + 1) / (track.week + 20), 1), isAssumed: false, dead };
  const atRisk = sum(died.map((day) => projection.cases(day - DAYS_TO_DEATH)));
  const known = [context.region.beds, atRisk, died.length ? dead : undefined] as const;
  return { share: admittedShareOf(...known), isAssumed: isShareAssumed(...known), dead };
}

function trackWarnings({ converged, iterations, reportingRatio, week }: Track, name: Driver): string[] {
  return [
    converged ? '' : `The fit did not converge in ${iterations} iterations.`,
    reportingRatio > 0.999 ? 'reportingRatio sits on its bound of 1: check the population.' : '',
    week < 20 ? `With under 20 ${name} a week, Rt and R_ef are barely identifiable.` : '',
  ].filter(Boolean);
}

/** Fits the admissions beside the cases, and then the deaths to whichever is nearer to them. */
function fitsAfter(context: RunContext, track: Track, phaseStarts: readonly Day[], warnings: string[]): Fits {
  const { observations } = context;
  const driver = seriesOf(track);
  const fitted =
    driver === 'cases' && observations.admissions.length ? trackFlow(context, 'admissions', phaseStarts) : null;
  if (typeof fitted === 'string')
    warnings.push(`Admissions could not be tracked: ${fitted}. Any forecast of them is the baseline.`);
  const admissions = typeof fitted === 'string' ? null : fitted;
  const deaths = context.series('deaths');
  const noDeaths = silence(deaths);
  const mortality = noDeaths ? null : fitMortality(deaths, forecastProjection(context, admissions ?? track).severe);
  if (!observations.deaths.length && driver === 'cases')
    warnings.push('The feed has no deaths so far, so none are forecast.');
  else if (observations.deaths.length && !mortality)
    warnings.push(
      `Deaths could not be tracked: ${noDeaths ?? 'there are too few days of them'}. Their forecast is the baseline.`,
    );
  return { track, admissions, mortality };
}

function failed(cause: string, hasProspect: boolean): Tracking {
  const instead = hasProspect
    ? 'that of the statistical models alone, which'
    : 'the baseline, which repeats the last week and';
  const warnings = [`Tracking failed: ${cause}. The forecast is ${instead} has no Rt or beds.`];
  return {
    report: stageResult('tracking', 'failed', null, { converged: false, warnings }),
    track: null,
    mortality: null,
    severeScale: 1,
  };
}

/** Refits the model core to the last weeks. Transmission may jump where a phase starts. */
export function trackingStep(context: RunContext, phaseStarts: readonly Day[]): Tracking {
  const own = trackFlow(context, context.driver, phaseStarts);
  const hasOther = context.driver === 'cases' && context.observations.admissions.length > 0;
  const track = typeof own === 'string' && hasOther ? trackFlow(context, 'admissions', phaseStarts) : own;
  if (typeof track === 'string') return failed(String(own), context.prospect(context.driver) !== undefined);
  const driver = seriesOf(track);
  const warnings = trackWarnings(track, driver);
  if (typeof own === 'string') warnings.push(`Cases could not be tracked: ${own}. Rt is that of the admissions.`);
  const fits = fitsAfter(context, track, phaseStarts, warnings);
  const outlook = new Outlook(context, fits);
  const { projection, clinical, hasAdmissions } = outlook;
  const { beds, ...ofBeds } = bedStep(context, outlook);
  const { share, isAssumed, dead } = severityOf(context, fits, projection);
  const severeScale =
    (hasAdmissions ? 1 : Math.max(share, 1e-6)) * (clinical.track.reportingRatio / context.tracked.caseShare);

  const cases = context.series(driver);
  const days = range(track.from, track.to).filter((day) => !Number.isNaN(countOn(cases, day)));
  const report = stageResult('tracking', 'fitted', track, {
    estimates: [
      ...growthEstimates(growthOn(track, projection, track.to), context.generationDays),
      logNormal('rEffective', Math.exp(track.logR), rSpread(track, 0)),
      // Only a wave that depletes the susceptible can move it.
      assumedIf(
        Math.abs(Math.log(track.reportingRatio / context.tracked.usualRatio(driver))) < TRACKING.reportingRatioSd,
        logNormal('reportingRatio', track.reportingRatio, TRACKING.reportingRatioSd, 1),
      ),
      ...(driver === 'cases' ? [assumedIf(isAssumed, logNormal('severeShare', share, SPREAD.level, 1))] : []),
      ...(fits.mortality ? mortalityEstimates(fits.mortality, severeScale, dead) : []),
      ...ofBeds.estimates,
    ],
    converged: track.converged,
    iterations: track.iterations,
    residuals: describeResiduals(
      days.map((day) => projection.cases(day) - countOn(cases, day)),
      days.map((day) => countOn(cases, day)),
    ),
    warnings: [...warnings, ...ofBeds.warnings],
  });
  return { report, ...fits, beds, severeScale };
}
