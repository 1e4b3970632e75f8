export { EpirefitError, type ErrorKind } from './base/errors.js';
export {
  connect,
  type EpirefitClient,
  type RetentionOptions,
  type RunOptions,
  type ScheduleOptions,
} from './client.js';
export type { CleanedValue } from './core/data/clean/rows.js';
export type { NowcastValue } from './core/data/nowcast/views.js';
export type { SeasonState } from './core/future/outputs/intensity.js';
export type { OutlookValue } from './core/future/outputs/outlook.js';
export type { StageReport } from './core/models/fit/stage.js';
export type { CurveDay } from './core/past/staged-run.js';
export type { Flag } from './core/present/flags/flag.js';
export type { Outbreak } from './core/present/flags/outbreak.js';
export type { RtDay } from './core/present/rt/rt.js';
export type { SignalValue } from './core/publish/signals.js';
export type { Region } from './core/region/region.js';
export type { RegionDefinition } from './core/region/schema.js';
export { type SimulatedDay, simulate } from './core/region/simulate.js';
export type { Unit } from './core/series/units.js';
export { type Fit, fit } from './fit.js';
export { resolveRegion as loadRegion } from './input/regions/resolve.js';
export type {
  BackfillInput,
  BackfillSummary,
  BatchInput,
  RefitInput,
  RefitProgress,
  RefitResult,
  Summary,
} from './runtime/workflow-types.js';
export type { Allowance } from './store/allowances.js';
export type { Retention } from './store/retention.js';
export type { Retraction } from './store/retract.js';
export type * from './store/rows.js';
export type { ScheduleRow } from './store/schedules.js';
