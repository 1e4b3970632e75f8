import { once } from '../../base/once.js';
import { RunContext } from '../data/context.js';
import type { RunInput } from '../data/input.js';
import type { FlowMembers } from '../future/ensemble/members.js';
import { type Ensemble, ensembleStep, memberStep } from '../future/flows.js';
import type { Forecast } from '../future/outputs/forecast.js';
import { forecastStep } from '../future/outputs/forecast.js';
import { memberWarnings } from '../future/outputs/members.js';
import type { Outlook } from '../future/outputs/outlook.js';
import { outlookStep } from '../future/outputs/outlook.js';
import { sanityChecked } from '../future/outputs/sanity-check.js';
import type { Scenarios } from '../future/scenarios/scenarios.js';
import { scenarioStep } from '../future/scenarios/scenarios.js';
import type { Tracking } from '../future/tracking/tracking.js';
import { trackingStep, untracked } from '../future/tracking/tracking.js';
import type { StageResult } from '../models/fit/stage.js';
import { stageResult } from '../models/fit/stage.js';
import type { Phases } from '../past/phases.js';
import { phaseStep } from '../past/phases.js';
import { fitAllStages } from '../past/stages.js';
import type { Regimes } from '../present/flags/regimes.js';
import { regimeStep } from '../present/flags/regimes.js';
import type { NamedSummary, StepSummary } from '../publish/summaries.js';
import {
  forecastSummary,
  memberSummary,
  outlookSummary,
  phaseSummary,
  regimeSummary,
  scenarioSummary,
  stageSummary,
  trackingSummary,
} from '../publish/summaries.js';
import type { DataWarning } from '../series/counts.js';
import { notMade } from '../series/counts.js';
import type { StepName } from './order.js';
import { STEP_NAMES } from './order.js';

/** What each step finds. */
export interface Results {
  stages: StageResult[];
  regimes: Regimes;
  tracking: Tracking;
  phases: Phases;
  members: FlowMembers[];
  ensemble: Ensemble;
  forecast: Forecast;
  /** Null if it could not be made, and the same if the region has no plans. */
  outlook: Outlook | null;
  scenarios: Scenarios | null;
}

/** A run. Each step is taken once, when its result is first asked for, so a backtest pays only for what leads to its forecast. */
export interface Refit extends Readonly<Results> {
  readonly input: RunInput;
  readonly context: RunContext;
  /** Of the lesser steps that broke. */
  readonly broken: Partial<Record<StepName, DataWarning>>;
}

interface Work<Result> {
  take(run: Refit): Result;
  /** What stands in for a lesser step that breaks. Without this, the run fails. */
  otherwise?(warning: DataWarning, run: Refit): Result;
  summarise(result: NonNullable<Result>, context: RunContext): StepSummary | NamedSummary[];
  /** Throws if the result must not be published. */
  check?(context: RunContext, result: Result): void;
}

const WORK: { [Name in StepName]: Work<Results[Name]> } = {
  stages: {
    take: ({ input }) => fitAllStages(input),
    summarise: (stages) => stages.map((result) => ({ step: result.stage, ...stageSummary(result) })),
  },
  regimes: {
    take: ({ context }) => regimeStep(context),
    otherwise: (warning) => ({ flags: null, warnings: [warning] }),
    summarise: regimeSummary,
  },
  tracking: {
    take: ({ context }) => trackingStep(context),
    otherwise: ({ message }, { context }) => untracked(context, { [context.driver]: message.replace(/\.$/, '') }),
    summarise: ({ report }, context) => trackingSummary(report, context.horizon().period),
  },
  phases: {
    take: ({ context, regimes }) => phaseStep(context, regimes.flags),
    otherwise: ({ message }) => ({
      reports: [stageResult('phases', 'failed', null, { warnings: [message] })],
      flags: null,
      phasing: null,
      curve: null,
    }),
    summarise: (phases, { history }) => phaseSummary(phases, history !== undefined),
  },
  members: { take: (run) => memberStep(run.context, run.tracking, () => run.phases.curve), summarise: memberSummary },
  ensemble: { take: ({ context, tracking, members }) => ensembleStep(context, tracking, members), summarise: () => [] },
  forecast: {
    take: ({ context, tracking, ensemble }) => forecastStep(context, tracking, ensemble),
    summarise: forecastSummary,
    check: sanityChecked,
  },
  outlook: {
    take: ({ context, tracking, ensemble }) => outlookStep(context, tracking, ensemble),
    otherwise: () => null,
    summarise: outlookSummary,
  },
  scenarios: {
    take: ({ context, tracking, ensemble }) =>
      context.region.scenarios.plans.length ? scenarioStep(context, tracking, ensemble) : null,
    otherwise: () => null,
    summarise: scenarioSummary,
  },
};

function taken<Name extends StepName>(run: Refit, name: Name): Results[Name] {
  const { take, otherwise }: Work<Results[Name]> = WORK[name];
  try {
    return take(run);
  } catch (error) {
    if (!otherwise) throw error;
    run.broken[name] = notMade(name, error);
    return otherwise(run.broken[name], run);
  }
}

/** The run of an input, which goes on from any results that are `known` already. */
export function refit(input: RunInput, known: Partial<Results> = {}): Refit {
  const run = { input, broken: {} } as Refit;
  Object.defineProperty(run, 'context', { get: once(() => new RunContext(input, run.stages)) });
  for (const name of STEP_NAMES) Object.defineProperty(run, name, { get: once(() => known[name] ?? taken(run, name)) });
  return run;
}

/** Takes some steps, refusing what may not be published, and tells what each found. */
export function takeSteps(run: Refit, names: readonly StepName[]): NamedSummary[] {
  return names.flatMap(<Name extends StepName>(step: Name) => {
    const [work, result]: [Work<Results[Name]>, Results[Name]] = [WORK[step], (run as Results)[step]];
    work.check?.(run.context, result);
    const broken = run.broken[step];
    if (!result) return broken ? { step, summary: 'left out', warnings: [broken.message] } : [];
    const summary = work.summarise(result, run.context);
    return Array.isArray(summary) ? summary : { step, ...summary };
  });
}

/** The steps of a run that stores nothing: those up to the outlook. */
export const TO_OUTLOOK: readonly StepName[] = STEP_NAMES.slice(0, STEP_NAMES.indexOf('outlook') + 1);

/** A run whose forecast could be published. */
export function checkedRefit(input: RunInput): Refit {
  const run = refit(input);
  takeSteps(run, TO_OUTLOOK);
  return run;
}

/** What a run warns of beside its notices, once its steps are taken. */
export function warningsOfSteps({ ensemble, forecast, regimes, broken }: Refit): DataWarning[] {
  const ofOutputs = [broken.outlook, broken.scenarios].flatMap((warning) => warning ?? []);
  return [...memberWarnings(ensemble.flows), ...forecast.warnings, ...ofOutputs, ...regimes.warnings];
}
