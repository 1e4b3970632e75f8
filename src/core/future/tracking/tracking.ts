import { range } from '../../../base/numbers.js';
import type { RunContext } from '../../data/context.js';
import { REPORTING_RATIO_SD } from '../../models/dynamics/tracked-model.js';
import { type Limit, withinLimits } from '../../models/fit/borne.js';
import { reportOf, type StageReport, stageResult } from '../../models/fit/stage.js';
import { describeResiduals } from '../../models/fit/uncertainty.js';
import { LEAST_DAYS } from '../../present/rt/growth-curve.js';
import { generationForRt, whyNoTrend } from '../../present/rt/present.js';
import type { Driver, Flow } from '../../series/names.js';
import { DRIVERS } from '../../series/names.js';
import { countOn, pastTotals } from '../../series/series.js';
import { bedStep } from '../clinical/bed-fit.js';
import { ASSUMED_SHARE_SD } from '../clinical/beds.js';
import type { Fits } from '../clinical/projection.js';
import { fitMortality } from '../members/compartment/mortality.js';
import { forecastProjection, isAbsurd, LOOKAHEAD_DAYS } from '../members/compartment/projection.js';
import type { WindowFit } from '../members/compartment/window-fit.js';
import { fitWindow } from '../members/compartment/window-fit.js';
import { assumedIf, logNormal, mortalityEstimates, presentEstimates, severityOf } from './estimates.js';

export interface Tracking extends Omit<Fits, 'windowFit'> {
  report: StageReport;
  /** Why a flow could not be tracked. */
  causes: Partial<Record<Flow, string>>;
  /** Null when the fit failed, and the forecast is the other members'. */
  windowFit: WindowFit | null;
  /** Real severe cases for each of the model's, whose share of infections is fixed at the paper's. Null where nothing tells. */
  severeScale: number | null;
}

/** What rests on the level of infections, which the forecast does not need. */
function limitsOf({ converged, iterations, reportingRatio }: WindowFit): Limit[] {
  const parameters = ['reportingRatio', 'trackedAlpha'];
  if (!converged)
    return [
      { parameters: [...parameters, 'trackedDelta'], cause: `the fit did not converge in ${iterations} iterations` },
    ];
  return reportingRatio > 0.999
    ? [{ parameters, cause: 'the data ask for more reports than infections, so check "population"' }]
    : [];
}

function rtWarnings(context: RunContext, flow: Driver): string[] {
  const why = whyNoTrend(context, flow);
  if (why) return [`There are too few ${flow} for an Rt: ${why}.`];
  return (pastTotals(context.series(flow), 1)[0] ?? 0) < 20
    ? [`With under 20 ${flow} a week, Rt is very uncertain.`]
    : [];
}

/** Fits the model core to a flow's last weeks, or says why it cannot. */
function fitFlow(context: RunContext, flow: Driver): WindowFit | string {
  const series = context.series(flow);
  const windowFit = context.whyNoModel(flow) ?? series.silence ?? fitWindow(context.tracked, series);
  if (typeof windowFit === 'string') return windowFit;
  return isAbsurd(windowFit, forecastProjection(context, windowFit), context.horizon(flow).furthest + LOOKAHEAD_DAYS)
    ? `no possible course of the model gives these ${flow}; check the population`
    : windowFit;
}

/** Fits the cases and the admissions, of which the first that can be leads, and then the deaths to whichever is nearer to them. */
function fitFlows(context: RunContext): { fits?: Fits; causes: Tracking['causes'] } {
  const causes: Tracking['causes'] = {};
  const flows = DRIVERS.slice(DRIVERS.indexOf(context.driver)).filter(
    (flow) => flow === context.driver || context.has(flow),
  );
  const [windowFit, admissions = null] = flows.flatMap((flow) => {
    const fit = fitFlow(context, flow);
    if (typeof fit !== 'string') return fit;
    causes[flow] = fit;
    return [];
  });
  if (!windowFit) return { causes };
  if (!context.has('deaths')) return { fits: { windowFit, admissions, mortality: null }, causes };
  const deaths = context.series('deaths');
  const why = context.whyNoModel('deaths') ?? deaths.silence;
  const mortality = why ? null : fitMortality(deaths, forecastProjection(context, admissions ?? windowFit).severe);
  if (!mortality) causes.deaths = why ?? 'there are too few days of them';
  return { fits: { windowFit, admissions, mortality }, causes };
}

function causeWarnings(
  context: RunContext,
  driver: Driver,
  { cases, admissions, deaths }: Tracking['causes'],
): string[] {
  return [
    cases && `Cases could not be tracked: ${cases}. Rt is that of the admissions.`,
    admissions && `Admissions could not be tracked: ${admissions}. Any forecast of them is the other members'.`,
    deaths && `Deaths could not be tracked: ${deaths}. Their forecast is the other members'.`,
    !context.has('deaths') && driver === 'cases' && 'The feed has no deaths so far, so none are forecast.',
  ].flatMap((text) => text || []);
}

/** Without the model there is still the growth curve, and a forecast from the other members. */
export function untracked(context: RunContext, causes: Tracking['causes']): Tracking {
  const flow = context.driver;
  const cause = String(causes[flow]);
  const series = context.series(flow);
  const isYoung = series.daily.length < LEAST_DAYS;
  const warnings = [
    `${isYoung ? 'The model is not fitted yet' : 'Tracking failed'}: ${cause}. The forecast is the other members', and has no beds or projected Rt.`,
    ...(series.silence ? [] : rtWarnings(context, flow)),
  ];
  const estimates = presentEstimates(context, flow);
  const report = stageResult('tracking', isYoung ? 'waiting' : 'failed', null, {
    estimates,
    converged: false,
    warnings,
  });
  return { report, causes, windowFit: null, admissions: null, mortality: null, severeScale: null };
}

/** What the model is not for has its growth curve, and the other members' forecast. */
function withoutModel(context: RunContext, why: string): Tracking {
  const flow = context.driver;
  const { observation, daily } = context.series(flow);
  const estimates = presentEstimates(context, flow);
  const isOfRt = generationForRt(context) !== undefined;
  const lack =
    whyNoTrend(context) &&
    (observation.isCount ? whyNoTrend(context) : 'the last weeks are too few or too near to zero');
  const warnings = [
    // What a pathogen would add is told once, among the run's notices.
    context.history &&
      `There are no beds, deaths, scenarios or projected Rt, which come from the compartment model: ${why}.`,
    context.history && !isOfRt && 'There is no Rt, since several generations pass within a month.',
    lack && `There is no ${isOfRt ? 'Rt' : 'trend'}, since ${lack}.`,
  ].flatMap((text) => text || []);
  const ofGrowth = daily.length < LEAST_DAYS ? 'waiting' : estimates.length ? 'fitted' : 'not_applicable';
  const report = stageResult('tracking', context.history ? 'not_applicable' : ofGrowth, null, { estimates, warnings });
  return { report, causes: { [flow]: why }, windowFit: null, admissions: null, mortality: null, severeScale: null };
}

/** Refits the model core to the last weeks. */
export function trackingStep(context: RunContext): Tracking {
  const why = context.whyNoModel();
  if (why) return withoutModel(context, why);
  const { fits, causes } = fitFlows(context);
  if (!fits) return untracked(context, causes);
  const { windowFit } = fits;
  const driver = windowFit.series;
  const warnings = [...rtWarnings(context, driver), ...causeWarnings(context, driver, causes)];
  const [projection, clinical] = [forecastProjection(context, windowFit), fits.admissions ?? windowFit];
  const { beds, ...ofBeds } = bedStep(context, clinical);
  const { share, isAssumed, dead } = severityOf(context, fits, projection);
  const severeScale =
    share === undefined
      ? null
      : (clinical.series === 'admissions' ? 1 : Math.max(share, 1e-6)) *
        (clinical.reportingRatio / context.tracked.caseShare);

  const cases = context.series(driver);
  const days = range(windowFit.from, windowFit.to).filter((day) => !Number.isNaN(countOn(cases, day)));
  const report = stageResult('tracking', 'fitted', windowFit, {
    estimates: [
      ...presentEstimates(context, driver),
      // Only a wave that depletes the susceptible can move it.
      assumedIf(
        Math.abs(Math.log(windowFit.reportingRatio / context.tracked.usualRatio(driver))) < REPORTING_RATIO_SD,
        logNormal('reportingRatio', windowFit.reportingRatio, REPORTING_RATIO_SD, 1),
      ),
      ...(driver === 'cases' && share !== undefined
        ? [assumedIf(isAssumed, logNormal('severeShare', share, ASSUMED_SHARE_SD, 1))]
        : []),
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
  // Its days are too noisy to judge it by. A fit that is far from the last week has been refused already.
  return { report: reportOf(withinLimits(report, limitsOf(windowFit))), causes, ...fits, beds, severeScale };
}
