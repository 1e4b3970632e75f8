import type { RunInput } from '../data/input.js';
import type { Checkpoint } from '../models/fit/region-model.js';
import { notApplicable, type StageResult } from '../models/fit/stage.js';
import { RunContext } from '../present/context.js';
import { excludedBy } from '../region/edits.js';
import type { Count } from '../series/counts.js';
import { bySeries, isFlow } from '../series/names.js';
import { treat } from '../series/treat.js';
import { heldUntilComplete } from './complete.js';
import { seasonalStage } from './season-reports.js';

/** The stages fit running totals, so an excluded day's count stays in every later total: only its own point goes. */
function withoutPoints(counts: readonly Count[], excluded: (day: number) => boolean): Count[] {
  let held = { value: 0, days: 0 };
  return counts.flatMap(({ day, value, days }) => {
    held = { value: held.value + value, days: held.days + days };
    if (excluded(day)) return [];
    const count = { day, ...held };
    held = { value: 0, days: 0 };
    return [count];
  });
}

/** Fits one stage of the region's model, or takes one step of a long one. */
export function stageStep(context: RunContext, stage: string, checkpoint?: unknown): StageResult | Checkpoint {
  if (context.whyNoModel)
    return notApplicable(stage, null, `The compartment model is not fitted: ${context.whyNoModel}.`);
  if (context.isSeasonal) return seasonalStage(context, stage);
  const { region, start, asOf, stages: earlier } = context;
  const excluded = excludedBy(region);
  // The model's cases are whatever it is fitted to.
  const known = { ...context.observations, cases: context.observations[context.driver] };
  const observations = region.exclude.length
    ? bySeries((series) => (isFlow(series) ? withoutPoints(known[series], excluded) : known[series]))
    : known;
  const result = context.model.fitStage(
    stage,
    {
      observations,
      treatedCases: (until) => treat(context.driver, known.cases, Math.min(until, asOf), excluded),
      start,
      asOf,
      earlier,
    },
    checkpoint,
  );
  if ('checkpoint' in result) return result;
  const warnings = result.warnings.map((warning) => warning.replaceAll('cases', context.driver));
  return heldUntilComplete(context, { ...result, warnings });
}

/** Every stage in turn, for the commands that need no services. */
export function fitAllStages(input: RunInput): StageResult[] {
  const stages: StageResult[] = [];
  const context = new RunContext(input, stages);
  for (const stage of context.model.stages) {
    let result = stageStep(context, stage);
    while ('checkpoint' in result) result = stageStep(context, stage, result.checkpoint);
    stages.push(result);
  }
  return stages;
}
