/**
 * A run's steps after the cleaning, in their order, for workflows, batches, backtests and `fit` alike. Those that name one
 * activity are taken together, so that each goes on from the last in memory. A workflow imports this file, so it must
 * import nothing.
 */
export const STEPS = [
  // A run of its own has this activity once for each of the model's stages.
  { name: 'stages', activity: 'fitStage' },
  { name: 'regimes', activity: 'checkRegimes' },
  { name: 'tracking', activity: 'track' },
  { name: 'phases', activity: 'fitPhases' },
  { name: 'members', activity: 'forecast' },
  { name: 'ensemble', activity: 'forecast' },
  { name: 'forecast', activity: 'forecast' },
  { name: 'outlook', activity: 'forecast' },
  { name: 'scenarios', activity: 'forecast' },
] as const;

export type StepName = (typeof STEPS)[number]['name'];

export type StepActivity = (typeof STEPS)[number]['activity'];

export const STEP_NAMES: readonly StepName[] = STEPS.map(({ name }) => name);

export const STEP_ACTIVITIES: readonly StepActivity[] = [...new Set(STEPS.map(({ activity }) => activity))];

export function stepsOf(activity: StepActivity): StepName[] {
  return STEPS.filter((step) => step.activity === activity).map(({ name }) => name);
}
