/**
 * A run's steps in their order, for workflows, batches, backtests and `fit` alike. A workflow imports this file, so it
 * must import nothing.
 */
export const STEPS = [
  // A run of its own has this activity once for each of the model's stages.
  { name: 'stages', activity: 'fitStage' },
  { name: 'regimes', activity: 'checkRegimes' },
  { name: 'tracking', activity: 'track' },
  { name: 'phases', activity: 'fitPhases' },
  { name: 'forecast', activity: 'forecast' },
  { name: 'outlook', activity: 'readOutlook' },
  { name: 'members', activity: 'forecastMembers' },
  { name: 'scenarios', activity: 'runScenarios', needsPlans: true },
] as const;

export type Step = (typeof STEPS)[number];
export type StepName = Step['name'];

export function stepsOf(hasPlans: boolean): Step[] {
  return STEPS.filter((step) => hasPlans || !('needsPlans' in step));
}
