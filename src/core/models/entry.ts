import type { z } from 'zod';
import type { Day } from '../../base/dates.js';
import type { StageInput, StageResult, Values } from '../fit/stage.js';
import type { Model } from './model.js';

/** A long stage returns this between its steps. It is plain JSON, so that it can travel in a heartbeat. */
export interface Checkpoint {
  checkpoint: unknown;
}

/** A model bound to one region's settings. `values` override the settings with fitted values. */
export interface RegionModel {
  /** The model with the region's interventions, day 0 being `start`. */
  build(values: Values, start: Day): Model;
  /** The same disease in the whole population with no intervention: what tracking and scenarios run. */
  core(values: Values): Model;
  /** The share of susceptible people that the region's settings have in isolation on a day. */
  isolatedShare(values: Values, day: Day): number;
  /** The stages of the fit, in order. */
  stages: readonly string[];
  /** Whether a stage can take so long that it must heartbeat, and be resumed rather than repeated. */
  isSlow?: boolean;
  /** Fits one stage, or takes one more step of a long one. */
  fitStage(stage: string, input: StageInput, checkpoint?: unknown): StageResult | Checkpoint;
}

/** All that the rest of the product knows of a model. The catalog lists these. */
export interface ModelEntry<Schema extends z.ZodType> {
  /** A whole region: `commonSettings`, the model's name as the literal `model`, and its own keys. */
  schema: Schema;
  bind(region: z.output<Schema>): RegionModel;
  /** Which of a region's valid keys contradict each other, and the remedy. */
  contradiction?(region: z.output<Schema>): string | undefined;
}
