import type { Curve } from '../../../series/counts.js';
import type { Mortality } from './mortality.js';
import type { WindowFit } from './window-fit.js';

/** The tracked model's fit to one flow: its own, or for deaths their link to the severe prevalence that is forecast. */
export type TrackedFit = { windowFit: WindowFit } | { mortality: Mortality; severe: Curve; most?: Curve };
