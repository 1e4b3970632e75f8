import type { RunInput } from '../data/input.js';
import type { Forecast } from '../future/outputs/forecast.js';
import { forecastStep } from '../future/outputs/forecast.js';
import type { MemberForecast } from '../future/outputs/members.js';
import { memberStep } from '../future/outputs/members.js';
import type { Outlook } from '../future/outputs/outlook.js';
import { outlookStep } from '../future/outputs/outlook.js';
import { sanityChecked } from '../future/outputs/sanity-check.js';
import type { Scenarios } from '../future/scenarios/scenarios.js';
import { scenarioStep } from '../future/scenarios/scenarios.js';
import type { Tracking } from '../future/tracking/tracking.js';
import { trackingStep } from '../future/tracking/tracking.js';
import type { StageResult } from '../models/fit/stage.js';
import type { Phases } from '../past/phases.js';
import { phaseStep } from '../past/phases.js';
import { fitAllStages } from '../past/stages.js';
import { RunContext } from '../present/context.js';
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
import type { StepName } from './order.js';
import { STEPS } from './order.js';

/** What each step finds. */
export interface Results {
  stages: StageResult[];
  regimes: Regimes;
  tracking: Tracking;
  phases: Phases;
  forecast: Forecast;
  outlook: Outlook;
  members: MemberForecast[];
  scenarios: Scenarios;
}

/** A run. Each step is taken when its result is first asked for, so a backtest pays only for what leads to its forecast. */
export interface Refit extends Readonly<Results> {
  readonly input: RunInput;
  readonly context: RunContext;
}

interface Work<Result> {
  take(run: Refit): Result;
  summarise(result: Result): StepSummary | NamedSummary[];
  /** Throws if the result must not be published. */
  check?(context: RunContext, result: Result): void;
}

const WORK: { [Name in StepName]: Work<Results[Name]> } = {
  stages: {
    take: ({ input }) => fitAllStages(input),
    summarise: (stages) => stages.map((result) => ({ step: result.stage, ...stageSummary(result) })),
  },
  regimes: { take: ({ context }) => regimeStep(context), summarise: regimeSummary },
  tracking: {
    take: ({ context, regimes }) => trackingStep(context, regimes.phaseStarts),
    summarise: ({ report }) => trackingSummary(report),
  },
  phases: { take: ({ context, regimes }) => phaseStep(context, regimes.flags), summarise: phaseSummary },
  forecast: {
    take: ({ context, tracking }) => forecastStep(context, tracking),
    summarise: forecastSummary,
    check: sanityChecked,
  },
  outlook: { take: ({ context, tracking }) => outlookStep(context, tracking), summarise: outlookSummary },
  members: {
    take: ({ context, tracking, phases }) => memberStep(context, tracking, phases.curve),
    summarise: memberSummary,
  },
  scenarios: { take: ({ context, tracking }) => scenarioStep(context, tracking), summarise: scenarioSummary },
};

/** The run of an input, which goes on from any results that are `known` already. */
export function refit(input: RunInput, known: Partial<Results> = {}): Refit {
  const run = { input } as Refit;
  const found: Record<string, unknown> = { ...known };
  const define = (name: string, make: (from: Refit) => unknown): void => {
    Object.defineProperty(run, name, { get: () => (found[name] ??= make(run)) });
  };
  define('context', ({ stages }) => new RunContext(input, stages));
  for (const { name } of STEPS) define(name, WORK[name].take);
  return run;
}

/** Takes some steps, refusing what may not be published, and tells what each found. */
export function takeSteps(run: Refit, names: readonly StepName[]): NamedSummary[] {
  return names.flatMap(<Name extends StepName>(step: Name) => {
    const [work, result]: [Work<Results[Name]>, Results[Name]] = [WORK[step], (run as Results)[step]];
    work.check?.(run.context, result);
    const summary = work.summarise(result);
    return Array.isArray(summary) ? summary : { step, ...summary };
  });
}

/** The steps of a run that stores nothing: those up to the outlook. */
export const TO_OUTLOOK: readonly StepName[] = STEPS.map(({ name }) => name).slice(
  0,
  STEPS.findIndex(({ name }) => name === 'outlook') + 1,
);

/** A run whose forecast could be published. */
export function checkedRefit(input: RunInput): Refit {
  const run = refit(input);
  takeSteps(run, TO_OUTLOOK);
  return run;
}

/** What the `data_warnings` view would list after the same run. */
export function dataWarningsOf(notices: readonly DataWarning[], { forecast, regimes }: Refit): DataWarning[] {
  return [...notices, ...forecast.warnings, ...regimes.warnings];
}
