import type { Day } from '../../base/dates.js';
import { range, sum } from '../../base/numbers.js';
import { bedStep } from '../clinical/bed-fit.js';
import { ASSUMED_SHARE_SD, admittedShareOf, isShareAssumed } from '../clinical/beds.js';
import type { Fits } from '../clinical/projection.js';
import { ClinicalProjection } from '../clinical/projection.js';
import { DAYS_TO_DEATH } from '../dynamics/deaths.js';
import { type Estimate, type StageReport, stageResult } from '../fit/stage.js';
import { describeResiduals } from '../fit/uncertainty.js';
import { fitFlow, forecastProjection } from '../forecasters/compartment/flows.js';
import { fitMortality, type Mortality, overShifts } from '../forecasters/compartment/mortality.js';
import { seriesOf } from '../forecasters/compartment/parameters.js';
import { TRACKING } from '../forecasters/compartment/problem.js';
import type { Projection } from '../forecasters/compartment/projection.js';
import type { WindowFit } from '../forecasters/compartment/window-fit.js';
import { DEATHS_FOR_A_SHIFT } from '../phases/deaths.js';
import { growthEstimates } from '../rt/rt.js';
import type { RunContext } from '../run/context.js';
import type { Driver } from '../series/names.js';
import { countOn, silence } from '../series/treat.js';

export interface Tracking extends Omit<Fits, 'windowFit'> {
  report: StageReport;
  /** Null when the fit failed, and the forecast is the baseline. */
  windowFit: WindowFit | null;
  /** Real severe cases for each of the model's, whose share of infections is fixed at the paper's. */
  severeScale: number;
}

function logNormal(parameter: string, value: number, sd: number, highest = Infinity): Estimate {
  return {
    parameter,
    value,
    lower: value * Math.exp(-1.96 * sd),
    upper: Math.min(value * Math.exp(1.96 * sd), highest),
  };
}

function assumedIf(isPrior: boolean, estimate: Estimate): Estimate {
  return isPrior ? { ...estimate, assumed: true } : estimate;
}

/** Rt, growth and the model's own reproduction number, all read from the flow's growth curve. */
function presentEstimates(context: RunContext, flow: Driver): Estimate[] {
  const { present } = context.growth(flow);
  const [value, lower, upper] = [0, -1.96, 1.96].map((z) => context.tracked.rAtGrowth(present.mean + z * present.sd));
  return [...growthEstimates(present, context.generationDays), { parameter: 'rEffective', value, lower, upper }];
}

function mortalityEstimates(mortality: Mortality, severeScale: number, died: number): Estimate[] {
  const logAlpha = overShifts(mortality, (link) => link.logAlpha);
  const variance = overShifts(mortality, (link) => link.variance + (link.logAlpha - logAlpha) ** 2);
  const shifts = mortality.links.filter((link) => link.weight > 0.025).map((link) => link.shift);
  const value = Math.round(overShifts(mortality, (link) => link.shift));
  return [
    // α is per severe case, whose number rests on an assumed share.
    logNormal('trackedAlpha', Math.exp(logAlpha) / severeScale, Math.sqrt(variance + ASSUMED_SHARE_SD ** 2)),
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
  { windowFit, mortality, admissions }: Fits,
  projection: Projection,
): { share: number; isAssumed: boolean; dead: number } {
  const deaths = context.series('deaths');
  const died = mortality
    ? range(windowFit.from + DAYS_TO_DEATH, windowFit.to).filter((day) => countOn(deaths, day) >= 0)
    : [];
  const dead = sum(died.map((day) => countOn(deaths, day)));
  if (seriesOf(windowFit) === 'admissions') return { share: 1, isAssumed: false, dead };
  if (admissions) return { share: Math.min((admissions.week + 1) / (windowFit.week + 20), 1), isAssumed: false, dead };
  const atRisk = sum(died.map((day) => projection.incidence(day - DAYS_TO_DEATH)));
  const known = [context.region.beds, atRisk, died.length ? dead : undefined] as const;
  return { share: admittedShareOf(...known), isAssumed: isShareAssumed(...known), dead };
}

function trackWarnings({ converged, iterations, reportingRatio, week }: WindowFit, name: Driver): string[] {
  return [
    converged ? '' : `The fit did not converge in ${iterations} iterations.`,
    reportingRatio > 0.999 ? 'reportingRatio sits on its bound of 1: check the population.' : '',
    week < 20 ? `With under 20 ${name} a week, Rt and R_ef are barely identifiable.` : '',
  ].filter(Boolean);
}

/** Fits the admissions beside the cases, and then the deaths to whichever is nearer to them. */
function fitsAfter(context: RunContext, windowFit: WindowFit, phaseStarts: readonly Day[], warnings: string[]): Fits {
  const { observations } = context;
  const driver = seriesOf(windowFit);
  const fitted =
    driver === 'cases' && observations.admissions.length ? fitFlow(context, 'admissions', phaseStarts) : null;
  if (typeof fitted === 'string')
    warnings.push(`Admissions could not be tracked: ${fitted}. Any forecast of them is the baseline.`);
  const admissions = typeof fitted === 'string' ? null : fitted;
  const deaths = context.series('deaths');
  const noDeaths = silence(deaths);
  const mortality = noDeaths ? null : fitMortality(deaths, forecastProjection(context, admissions ?? windowFit).severe);
  if (!observations.deaths.length && driver === 'cases')
    warnings.push('The feed has no deaths so far, so none are forecast.');
  else if (observations.deaths.length && !mortality)
    warnings.push(
      `Deaths could not be tracked: ${noDeaths ?? 'there are too few days of them'}. Their forecast is the baseline.`,
    );
  return { windowFit, admissions, mortality };
}

function failed(cause: string, hasProspect: boolean): Tracking {
  const instead = hasProspect
    ? 'that of the statistical models alone, which'
    : 'the baseline, which repeats the last week and';
  const warnings = [`Tracking failed: ${cause}. The forecast is ${instead} has no Rt or beds.`];
  return {
    report: stageResult('tracking', 'failed', null, { converged: false, warnings }),
    windowFit: null,
    mortality: null,
    severeScale: 1,
  };
}

/** Refits the model core to the last weeks. Transmission may jump where a phase starts. */
export function trackingStep(context: RunContext, phaseStarts: readonly Day[]): Tracking {
  const own = fitFlow(context, context.driver, phaseStarts);
  const hasOther = context.driver === 'cases' && context.observations.admissions.length > 0;
  const windowFit = typeof own === 'string' && hasOther ? fitFlow(context, 'admissions', phaseStarts) : own;
  if (typeof windowFit === 'string') return failed(String(own), context.panelForecast(context.driver) !== undefined);
  const driver = seriesOf(windowFit);
  const warnings = trackWarnings(windowFit, driver);
  if (typeof own === 'string') warnings.push(`Cases could not be tracked: ${own}. Rt is that of the admissions.`);
  const fits = fitsAfter(context, windowFit, phaseStarts, warnings);
  const clinicalProjection = new ClinicalProjection(context, fits);
  const { projection, clinical, hasAdmissions } = clinicalProjection;
  const { beds, ...ofBeds } = bedStep(context, clinicalProjection);
  const { share, isAssumed, dead } = severityOf(context, fits, projection);
  const severeScale =
    (hasAdmissions ? 1 : Math.max(share, 1e-6)) * (clinical.windowFit.reportingRatio / context.tracked.caseShare);

  const cases = context.series(driver);
  const days = range(windowFit.from, windowFit.to).filter((day) => !Number.isNaN(countOn(cases, day)));
  const report = stageResult('tracking', 'fitted', windowFit, {
    estimates: [
      ...presentEstimates(context, driver),
      // Only a wave that depletes the susceptible can move it.
      assumedIf(
        Math.abs(Math.log(windowFit.reportingRatio / context.tracked.usualRatio(driver))) < TRACKING.reportingRatioSd,
        logNormal('reportingRatio', windowFit.reportingRatio, TRACKING.reportingRatioSd, 1),
      ),
      ...(driver === 'cases' ? [assumedIf(isAssumed, logNormal('severeShare', share, ASSUMED_SHARE_SD, 1))] : []),
      ...(fits.mortality ? mortalityEstimates(fits.mortality, severeScale, dead) : []),
      ...ofBeds.estimates,
    ],
    converged: windowFit.converged,
    iterations: windowFit.iterations,
    residuals: describeResiduals(
      days.map((day) => projection.incidence(day) - countOn(cases, day)),
      days.map((day) => countOn(cases, day)),
    ),
    warnings: [...warnings, ...ofBeds.warnings],
  });
  return { report, ...fits, beds, severeScale };
}
