import { Context } from '@temporalio/activity';
import { EpirefitError } from '../src/base/errors.js';
import { reportOf } from '../src/core/fit/stage.js';
import {
  forecastSummary,
  phaseSummary,
  regimeSummary,
  type StepSummary,
  stageSummary,
  trackingSummary,
} from '../src/core/steps/summaries.js';
import type { Tracking } from '../src/core/steps/tracking-step.js';
import { loadFlags, loadSteps, type Steps, saveForecast, savePhases, saveStep } from '../src/store/steps.js';
import type { Dependencies } from './dependencies.js';
import { saveCheckpoint } from './guard.js';
import type { RunInputs } from './run-inputs.js';

export interface FittingActivities {
  fitStage(runId: number, stage: string): Promise<StepSummary>;
  checkRegimes(runId: number): Promise<StepSummary>;
  track(runId: number): Promise<StepSummary>;
  fitPhases(runId: number): Promise<StepSummary>;
  forecast(runId: number): Promise<StepSummary>;
  runScenarios(runId: number): Promise<StepSummary>;
}

function trackingOf({ tracking }: Steps): Tracking {
  if (!tracking) throw new EpirefitError('not-found', "The run's earlier steps are gone.", 'Run it again.');
  return tracking;
}

export function fittingActivities({ database, compute }: Dependencies, inputs: RunInputs): FittingActivities {
  const load = (runId: number): Promise<[string, Steps]> => Promise.all([inputs.of(runId), loadSteps(database, runId)]);

  return {
    async fitStage(runId, stage) {
      const [input, steps] = await load(runId);
      // On a repeat, this stage and later ones may be stored already.
      const stored = steps.stages.findIndex((result) => result.stage === stage);
      const earlier = stored < 0 ? steps.stages : steps.stages.slice(0, stored);
      const { info, cancellationSignal } = Context.current();
      let result = await compute.run('stage', input, earlier, stage, info.heartbeatDetails);
      while ('checkpoint' in result) {
        saveCheckpoint(result.checkpoint);
        cancellationSignal.throwIfAborted();
        result = await compute.run('stage', input, earlier, stage, result.checkpoint);
      }
      const { influences, caseVariances, handed } = result;
      const report = reportOf(result);
      await saveStep(database, runId, { stage, index: earlier.length }, [report], {
        influences,
        caseVariances,
        handed,
      });
      return stageSummary(report);
    },

    async checkRegimes(runId) {
      const [input, { stages }] = await load(runId);
      const regimes = await compute.run('regimes', input, stages);
      await saveStep(database, runId, 'regimes', [], regimes);
      return regimeSummary(regimes);
    },

    async track(runId) {
      const [input, { stages, phaseStarts }] = await load(runId);
      const { report, ...state } = await compute.run('tracking', input, stages, phaseStarts);
      await saveStep(database, runId, 'tracking', [report], state);
      return trackingSummary(report);
    },

    async fitPhases(runId) {
      const [[input, steps], flags] = await Promise.all([load(runId), loadFlags(database, runId)]);
      const phases = await compute.run('phases', input, steps.stages, flags, trackingOf(steps).track);
      await savePhases(database, runId, phases);
      return phaseSummary(phases);
    },

    async forecast(runId) {
      const [input, steps] = await load(runId);
      const forecast = await compute.run('forecast', input, steps.stages, trackingOf(steps));
      await saveForecast(database, runId, forecast);
      return forecastSummary(forecast);
    },

    async runScenarios(runId) {
      const [input, steps] = await load(runId);
      const { outcomes, warnings } = await compute.run('scenarios', input, steps.stages, trackingOf(steps));
      await saveStep(database, runId, 'scenarios', [], { outcomes });
      return { summary: outcomes.length ? `${outcomes.length - 1} plan(s) compared with no change` : 'none', warnings };
    },
  };
}
