import { type AlertActivities, alertActivities } from './alerts.js';
import type { Dependencies } from './dependencies.js';
import { type FeedActivities, feedActivities } from './feeds.js';
import { type FittingActivities, fittingActivities } from './fitting.js';
import { guarded } from './guard.js';
import { RunInputs } from './run-inputs.js';
import { type RunActivities, runActivities } from './runs.js';

/** Every activity takes and gives ids and short summaries, never series, and is safe to run twice. */
export type Activities = FeedActivities & RunActivities & FittingActivities & AlertActivities;

export function createActivities(dependencies: Dependencies): Activities {
  const inputs = new RunInputs(dependencies.database);
  return guarded(
    {
      ...feedActivities(dependencies),
      ...runActivities(dependencies, inputs),
      ...fittingActivities(dependencies, inputs),
      ...alertActivities(dependencies),
    },
    dependencies.log,
  );
}
