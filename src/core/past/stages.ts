import { EpirefitError } from '../../base/errors.js';
import { RunContext } from '../data/context.js';
import type { RunInput } from '../data/input.js';
import type { Checkpoint } from '../models/fit/region-model.js';
import { notApplicable, type StageInput, type StageResult, stageResult } from '../models/fit/stage.js';
import { stagesOf } from '../region/region.js';
import { notMade } from '../series/counts.js';
import { Series } from '../series/series.js';
import { runningCounts } from '../series/totals.js';
import { heldUntilComplete } from './complete.js';
import { seasonalStage } from './season-reports.js';

const inputs = new WeakMap<RunContext, StageInput>();

function stageInputOf(context: RunContext): StageInput {
  const { driver, start, asOf, stages: earlier } = context;
  const input = inputs.get(context) ?? {
    driver,
    counts: {
      cases: runningCounts(context.series()),
      deaths: context.whyNoModel('deaths') ? [] : runningCounts(context.series('deaths')),
      isolation: context.series('isolation').counts,
    },
    incidence: (until) => new Series(context.input.series[driver], Math.min(until, asOf)),
    start,
    asOf,
    earlier,
  };
  inputs.set(context, input);
  return input;
}

/** Fits one stage of the region's model, or takes one step of a long one. One that breaks has failed, and the run goes on. */
export function stageStep(context: RunContext, stage: string, checkpoint?: unknown): StageResult | Checkpoint {
  const why = context.whyNoModel();
  if (why) return notApplicable(stage, null, `The compartment model is not fitted: ${why}.`);
  try {
    if (context.isSeasonal) return seasonalStage(context, stage);
    const result = context.model.fitStage(stage, stageInputOf(context), checkpoint);
    return 'checkpoint' in result ? result : heldUntilComplete(context, result);
  } catch (error) {
    if (error instanceof EpirefitError) throw error;
    return stageResult(stage, 'failed', null, { warnings: [notMade(`stage ${stage}`, error).message] });
  }
}

/** Every stage in turn, for the commands that need no services. */
export function fitAllStages(input: RunInput): StageResult[] {
  const stages: StageResult[] = [];
  const context = new RunContext(input, stages);
  for (const stage of stagesOf(input.region).stages) {
    let result = stageStep(context, stage);
    while ('checkpoint' in result) result = stageStep(context, stage, result.checkpoint);
    stages.push(result);
  }
  return stages;
}
