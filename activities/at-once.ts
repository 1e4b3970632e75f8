import { STEP_NAMES } from '../src/core/run/order.js';
import type { RefitResult } from '../src/runtime/workflow-types.js';
import type { RunRequest } from '../src/store/open-run.js';
import { saveSteps } from '../src/store/steps.js';
import type { Dependencies } from './dependencies.js';
import type { RunInputs } from './run-inputs.js';
import type { RunActivities } from './runs.js';

export interface AtOnceActivities {
  /** Opens, fits and publishes a run. Null if its model is too slow for that: it is then only opened. */
  refitAtOnce(request: RunRequest): Promise<{ result: RefitResult; alerts: string[] } | null>;
}

/** The same steps as a run of its own takes one by one. Each activity costs Temporal's worker more than most steps do. */
export function atOnceActivities(
  { database, compute }: Dependencies,
  inputs: RunInputs,
  runs: RunActivities,
): AtOnceActivities {
  return {
    async refitAtOnce(request) {
      const { runId, asOf, unchanged, isSlow, steps } = await runs.openRun(request);
      if (isSlow) return null;
      if (!unchanged) {
        const { stored, summaries } = await compute.run('steps', await inputs.of(runId), {}, STEP_NAMES);
        await saveSteps(database, runId, stored);
        steps.push(...summaries);
      }
      const { outcome, alerts, ...published } = await runs.publish(runId);
      return {
        result: { region: request.region, runId, asOf, outcome, steps: [...steps, { step: 'publish', ...published }] },
        alerts,
      };
    },
  };
}
