import { Context } from '@temporalio/activity';
import { EpirefitError } from '../src/base/errors.js';
import {
  forecastSummary,
  phaseSummary,
  regimeSummary,
  type StepSummary,
  scenarioSummary,
  stageSummary,
  trackingSummary,
} from '../src/core/reporting/summaries.js';
import type { Tracking } from '../src/core/tracking/tracking.js';
import { regimeRows, scenarioRow, stageRow, storedForecast, trackingRow } from '../src/store/step-rows.js';
import { loadRegimes, loadSteps, type Steps, saveForecast, saveSteps } from '../src/store/steps.js';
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
      await saveSteps(database, runId, [stageRow(result, earlier.length)]);
      return stageSummary(result);
    },

    async checkRegimes(runId) {
      const [input, { stages }] = await load(runId);
      const regimes = await compute.run('regimes', input, stages);
      await saveSteps(database, runId, regimeRows(regimes));
      return regimeSummary(regimes);
    },

    async track(runId) {
      const [input, { stages, phaseStarts }] = await load(runId);
      const tracking = await compute.run('tracking', input, stages, phaseStarts);
      await saveSteps(database, runId, [trackingRow(tracking)]);
      return trackingSummary(tracking.report);
    },

    async fitPhases(runId) {
      const [[input, steps], regimes] = await Promise.all([load(runId), loadRegimes(database, runId)]);
      const phases = await compute.run('phases', input, steps.stages, regimes.flags);
      await saveSteps(database, runId, regimeRows(regimes, phases));
      return phaseSummary(phases);
    },

    async forecast(runId) {
      const [input, steps] = await load(runId);
      const forecast = await compute.run('forecast', input, steps.stages, trackingOf(steps));
      await saveForecast(database, runId, storedForecast(forecast, await loadRegimes(database, runId)));
      return forecastSummary(forecast);
    },

    async runScenarios(runId) {
      const [input, steps] = await load(runId);
      const scenarios = await compute.run('scenarios', input, steps.stages, trackingOf(steps));
      await saveSteps(database, runId, [scenarioRow(scenarios)]);
      return scenarioSummary(scenarios);
    },
  };
}
