import { type Day, toDate, toDay } from '../../base/dates.js';
import { mean, range, sum } from '../../base/numbers.js';
import { whole } from '../../base/text.js';
import type { RunContext } from '../data/context.js';
import { allWithheld, borne } from '../models/fit/borne.js';
import type { FirstWave } from '../models/fit/region-model.js';
import { assumed, type Estimate, exactly, reportOf, type StageReport, stageResult } from '../models/fit/stage.js';
import { describeResiduals } from '../models/fit/uncertainty.js';
import { CROSSING_LAG } from '../present/flags/crossing.js';
import type { Flag, FlagKind } from '../present/flags/flag.js';
import { growthOf, hasRt } from '../present/rt/present.js';
import { valuesBetween } from '../series/counts.js';
import { dailyOf, type Series } from '../series/series.js';
import { weekEnding } from '../series/weeks.js';
import type { PhaseFit } from './chain-fit.js';
import { type DeathLink, fitDeathLink } from './deaths.js';
import { sizedFlags } from './flag-sizes.js';
import { KnownWeeks } from './known-weeks.js';
import type { PhaseInput } from './plan.js';
import { type FittedPhases, fitPhases, logRsOver } from './plan.js';
import { seasonReports } from './season-reports.js';
import type { Phasing, StagedCurve, StagedRun } from './staged-run.js';

export interface Phases {
  /** The stretches of steady transmission, as stages `phase1`, `phase2`, …, after any seasons. */
  reports: StageReport[];
  /** With the sizes that those give. Null if they could not be found. */
  flags: Flag[] | null;
  /** Both null until there is something to fit. Nor is there a phasing to run on from an open phase that is withheld. */
  phasing: Phasing | null;
  curve: StagedCurve | null;
}

/** With fewer cases than this, a phase's transmission is only its prior. */
const LEAST_CASES = 10;
/** What a phase's R_ef may be off by through the model's fixed delays, on the log scale. */
const MODEL_ERROR = 0.05;
/** The same for a phase of the first wave, whose stages give no error for it. */
const FIRST_WAVE_ERROR = 0.15;
/** The open phase's log R_ef lies within this of the growth curve's, in a series whose counts are not small. */
const AGREEMENT = 0.15;
/** Flags come and go for some weeks after their onsets, and move the phases with them. On real counts few do after ten. */
const SETTLING_DAYS = 70;
/** A curve that is this far from the last week is warned of. */
const MISSED = { factor: 1.5, beyond: 30 };

/** The share in isolation over some days: the index's mean if there is one, else what the settings and stages say. */
function isolatedShareOver(context: RunContext, from: Day, to: Day, wave?: FirstWave): number {
  const index = valuesBetween(context.series('isolation').counts, from, to);
  return Math.min(
    index.length >= 3
      ? mean(index)
      : Math.max(wave?.isolatedShare?.(to) ?? 0, context.model.isolatedShare(context.values, to)),
    0.95,
  );
}

/** R_ef as its mean over the phase, with an interval that holds each of `logRs`; and the ε that gives it. */
function transmissionEstimates(logR: number, logRs: readonly number[], error: number, unprotected: number): Estimate[] {
  const reach = 1.96 * error;
  const [value, lower, upper] = [logR, Math.min(logR - reach, ...logRs), Math.max(logR + reach, ...logRs)].map(
    Math.exp,
  );
  const epsilon = value / unprotected;
  return [
    { parameter: 'phaseEpsilon', value: epsilon, lower: epsilon * Math.exp(-reach), upper: epsilon * Math.exp(reach) },
    { parameter: 'phaseR', value, lower, upper },
  ];
}

/** In the first wave, ε is the stages' own. */
function stagedEpsilon({ stages }: RunContext, wave: FirstWave | undefined, day: Day): Estimate | undefined {
  const name = wave?.protectionOn?.(day);
  if (name === null) return exactly('phaseEpsilon', 1);
  const staged = stages.find(({ stage }) => stage === name)?.estimates[0];
  return staged && { ...staged, parameter: 'phaseEpsilon' };
}

function missedLastWeek(run: StagedRun, incidence: Series): string[] {
  const week = new KnownWeeks(incidence, { from: incidence.lastReport - 6, to: incidence.lastReport });
  const [[reported], [modelled]] = [week.totals, week.of((day) => run.on('cases', day))];
  const [less, more] = [Math.min(reported, modelled), Math.max(reported, modelled)];
  return more > MISSED.factor * less + MISSED.beyond
    ? [
        `The staged curve misses the last week, with ${whole(modelled)} ${incidence.name} against ${whole(reported)}. The forecast does not rest on it.`,
      ]
    : [];
}

function phaseReport(
  context: RunContext,
  { run, chain, phases }: FittedPhases,
  index: number,
  wave: FirstWave | undefined,
  today: PhaseInput['today'],
): StageReport {
  const incidence = context.series();
  const { from, fit } = phases[index];
  const isOpen = index === phases.length - 1;
  const window = { from, to: isOpen ? context.asOf : phases[index + 1].from - 1 };
  const seen = { from, to: Math.min(window.to, incidence.lastReport) };
  const name = `phase${index + 1}`;
  const logRs = logRsOver(run, seen);
  const logR = mean(logRs);
  if (!Number.isFinite(logR))
    return stageResult(name, 'failed', window, {
      converged: false,
      warnings: [`No possible course of the model gives these ${incidence.name}; check the population.`],
    });

  const weeks = new KnownWeeks(incidence, seen);
  // Of those whom the run does not keep in isolation.
  const held = (fit && chain?.isolated) || 0;
  const susceptible =
    (mean(range(from, Math.max(from, seen.to)).map((day) => run.on('susceptibleShare', day))) - held) / (1 - held);
  const isolated = isolatedShareOver(context, from, window.to, wave);
  const [epsilon, r] = transmissionEstimates(
    logR,
    isOpen && today ? [...logRs, today.logR] : logRs,
    fit ? Math.hypot(fit.error, MODEL_ERROR) : FIRST_WAVE_ERROR,
    (context.values.r0 ?? context.tracked.r0) * susceptible * (1 - isolated),
  );
  const estimates = [(!fit && stagedEpsilon(context, wave, from)) || epsilon, r];
  const isPrior = fit !== undefined && sum(new KnownWeeks(incidence, { from, to: seen.to + 14 }).totals) < LEAST_CASES;
  const restsOnOpenStage =
    wave &&
    context.stages.some((one) => one.status === 'provisional' && one.window && toDay(one.window.from) <= window.to);
  const mayMove = context.asOf < window.to + SETTLING_DAYS || restsOnOpenStage;
  return stageResult(name, mayMove ? 'provisional' : 'fitted', window, {
    estimates: isPrior ? estimates.map(({ parameter, value }) => assumed(parameter, value)) : estimates,
    converged: fit?.converged ?? null,
    iterations: fit?.iterations ?? 0,
    residuals: weeks.totals.length
      ? describeResiduals(
          weeks.of((day) => run.on('cases', day)).map((total, i) => total - weeks.totals[i]),
          weeks.totals,
        )
      : null,
    warnings: isOpen ? missedLastWeek(run, incidence) : [],
  });
}

/** A phase without what the data do not bear. Its ε is relative to the first stage's R0, and goes with that. */
function bornePhase(
  { driver, stages: [first] }: RunContext,
  report: StageReport,
  fit: PhaseFit | undefined,
): StageReport {
  if (fit?.isOnBound)
    return allWithheld(
      report,
      `${driver} moved faster than transmission can explain, so reporting has probably changed`,
    );
  const lacksR0 = first.status === 'failed' || first.withheld?.r0 !== undefined;
  const limits = lacksR0
    ? [{ parameters: ['phaseEpsilon'], cause: `it rests on the R0 of the stage ${first.stage}` }]
    : [];
  // A phase of the first wave has no fit of its own, and its stages have been judged.
  return fit && report.status !== 'failed' ? reportOf(borne(report, limits)) : report;
}

function presentLogR(context: RunContext): PhaseInput['today'] {
  const { tracked } = context;
  const growth = growthOf(context);
  if (!hasRt(context)) return undefined;
  const week = weekEnding(dailyOf(growth.series), growth.series.lastReport).total;
  const reach = tracked.priorScale * Math.sqrt(AGREEMENT ** 2 + 4 / (week + 5));
  return { logR: Math.log(tracked.rAtGrowth(growth.present.mean)), reach };
}

/** Carries the staged fit on from the first wave to today, a phase at a time. */
export function phaseStep(context: RunContext, raised: readonly Flag[] | null): Phases {
  const flags = raised ?? [];
  const unphased = (): Phases => ({
    reports: [],
    flags: raised && sizedFlags(flags, [], context),
    phasing: null,
    curve: null,
  });
  if (context.whyNoModel()) return unphased();
  const wave = context.firstWave;
  const given = context.model.changes ?? [];
  const onsetsOf = (kind: FlagKind): Day[] =>
    flags.filter((flag) => flag.kind === kind).map(({ onset }) => toDay(onset));
  const onsets = [...onsetsOf('transmission'), ...onsetsOf('r_crossing').map((day) => day - CROSSING_LAG)];
  const today = presentLogR(context);
  const fitted = fitPhases({
    tracked: context.tracked,
    incidence: context.series(),
    wave,
    given,
    onsets,
    today,
    lastDay: context.lastDay,
  });
  if (!fitted) return unphased();

  const { run, chain, phases } = fitted;
  const found = new Set([
    ...onsets.map(toDate),
    ...context.stages.flatMap((stage) => (stage.found && stage.window ? [stage.window.from] : [])),
  ]);
  const links: DeathLink[] = [];
  const all = phases.map(({ from, fit }, i) => {
    const report = phaseReport(context, fitted, i, wave, today);
    if (found.has(toDate(from)) && !given.includes(from)) report.found = true;
    if (report.status === 'failed' || context.whyNoModel('deaths') || (!fit && wave?.deathShift !== undefined))
      return report;
    const to = (phases[i + 1]?.from ?? context.asOf + 1) - 1;
    const { link, estimates } = fitDeathLink(context.series('deaths'), (day) => run.on('severe', day), { from, to });
    // Deaths that are reported late have not reached the open phase yet.
    if (link.alpha !== null || i < phases.length - 1) links.push(link);
    return { ...report, estimates: [...report.estimates, ...estimates] };
  });
  const reports = all.map((report, i) => bornePhase(context, report, phases[i].fit));
  const rs = all.flatMap(({ estimates }, i) =>
    estimates
      .filter(({ parameter }) => parameter === 'phaseR')
      .map(({ value }) => ({ from: phases[i].from, r: value, isBorne: reports[i].status !== 'failed' })),
  );
  return {
    reports: [...seasonReports(context), ...reports],
    flags: raised && sizedFlags(flags, rs, context),
    phasing: reports[reports.length - 1].status === 'failed' ? null : { chain, links },
    curve: run.curve(links, context.driver),
  };
}
