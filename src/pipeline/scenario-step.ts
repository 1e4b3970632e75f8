import type { RunContext } from './context.js';
import type { Tracking } from './tracking-step.js';
export function scenarioStep(_c: RunContext, _t: Tracking): unknown[] { return []; }
