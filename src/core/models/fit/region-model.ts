import type { z } from 'zod';
import type { Day } from '../../../base/dates.js';
import type { NaturalHistory } from '../../settings/pathogens.js';
import type { Model } from '../dynamics/model.js';
import type { StageInput, StageResult, Values } from './stage.js';

/** A long stage returns this between its steps. It is plain JSON, so that it can travel in a heartbeat. */
export interface Checkpoint {
  checkpoint: unknown;
}

/** The model as its stages have fitted it. Its cases and deaths are reported ones. */
export interface FirstWave {
  model: Model;
  /** The model's day 0, the first day of its natural phase, and the last day that a stage has fitted it to. */
  start: Day;
  natural: Day;
  end: Day;
  /** The days on which its transmission changes. */
  changes: Day[];
  /** Δ; undefined where deaths were not fitted. */
  deathShift: number | undefined;
  /** Reported cases per infection, where that is not the model's own share. */
  reportingRatio?: number;
  /** The stage whose ε holds on a day; null before the first. */
  protectionOn?(day: Day): string | null;
  /** The share in isolation on a day, where that rests on a date that was found. */
  isolatedShare?(day: Day): number;
}

/** A model bound to one region's settings. `values` override the settings with fitted values. */
export interface RegionModel {
  /** The model with the region's interventions, day 0 being `start`. */
  build(values: Values, start: Day): Model;
  /** The same disease in the whole population with no intervention: what tracking and scenarios run. */
  core(values: Values): Model;
  /** The share of susceptible people that the region's settings have in isolation on a day. */
  isolatedShare(values: Values, day: Day): number;
  /** Undefined where the stages fitted nothing. Then, or without this, the phases begin with the data. */
  firstWave?(stages: readonly StageResult[], start: Day): FirstWave | undefined;
  /** The days on which the region's settings change transmission. */
  changes?: readonly Day[];
  /** The β of `core`. Only a model that has one is fitted season by season. */
  transmission?: number;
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
  /** The defaults of those of its `parameters` that depend on the pathogen, or that differ in effect from the same value written. */
  parameterDefaults?(history: NaturalHistory): Record<string, unknown>;
  /** Which of a region's valid keys contradict each other, and the remedy. */
  contradiction?(region: z.output<Schema>): string | undefined;
}
