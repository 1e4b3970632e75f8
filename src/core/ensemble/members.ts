import { boostedTrees } from '../forecasters/boosted-trees.js';
import { compartment } from '../forecasters/compartment.js';
import { flatline } from '../forecasters/flatline.js';
import type { Forecaster, Task } from '../forecasters/forecaster.js';
import { panelRegression } from '../forecasters/panel-regression.js';
import { smoothing, smoothingWeight } from '../forecasters/smoothing.js';
import { staged } from '../forecasters/staged.js';
import type { PanelForecast } from '../run/input.js';
import { DRIVERS } from '../series/names.js';
import type { Treated } from '../series/treat.js';

/** Every member that there is. */
export const FORECASTERS: readonly Forecaster[] = [
  compartment,
  panelRegression,
  boostedTrees,
  smoothing,
  staged,
  flatline,
];

export type Weighted = [forecaster: Forecaster, weight: number];

/** Chosen on the weekly benchmarks. */
const WEEKLY_WEIGHTS = {
  /** The compartment model's, for a place with many others to learn from and for one that is alone. */
  compartment: 0.12,
  compartmentAlone: 0.3,
  /** The trees' share of the rest. */
  trees: 0.7,
} as const;

/** A smaller weight would change nothing, and would only put smoothing before the flat line where the model fails. */
const LEAST_WEIGHT = 0.05;

function ofWeeklyIncidence({ alone, boostedCentres }: PanelForecast): Weighted[] {
  const model = WEEKLY_WEIGHTS.compartment + alone * (WEEKLY_WEIGHTS.compartmentAlone - WEEKLY_WEIGHTS.compartment);
  const trees = boostedCentres ? WEEKLY_WEIGHTS.trees : 0;
  return [
    [compartment, model],
    [panelRegression, (1 - model) * (1 - trees)],
    [boostedTrees, (1 - model) * trees],
    [smoothing, 0],
    [staged, 0],
    [flatline, 0],
  ];
}

function ofDailyIncidence(series: Treated): Weighted[] {
  const found = smoothingWeight(series);
  const weight = found < LEAST_WEIGHT ? 0 : found;
  return [
    [compartment, 1 - weight],
    [smoothing, weight],
    [staged, 0],
    [flatline, 0],
  ];
}

const OF_OTHER_FLOWS: Weighted[] = [
  [compartment, 1],
  [smoothing, 0],
  [staged, 0],
  [flatline, 0],
];

/** A flow's members and their weights. One of weight 0 is stored and scored, and is no part of the forecast. */
export function membersOf({ context, flow }: Task): Weighted[] {
  const panelForecast = context.panelForecast(flow);
  if (panelForecast) return ofWeeklyIncidence(panelForecast);
  return DRIVERS.some((driver) => driver === flow) ? ofDailyIncidence(context.series(flow)) : OF_OTHER_FLOWS;
}
