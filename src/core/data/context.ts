import { type Day, toDay } from '../../base/dates.js';
import { TrackedModel } from '../models/dynamics/tracked-model.js';
import type { FirstWave, RegionModel } from '../models/fit/region-model.js';
import { type StageResult, type Values, valuesOf } from '../models/fit/stage.js';
import { findGrowth } from '../models/fit/take-off.js';
import { isOpenEnded, unitOf } from '../region/feeds.js';
import { modelOf, noPathogen, type Region } from '../region/region.js';
import { HORIZON_DAYS, type Horizon, horizonOf } from '../series/horizon.js';
import { type Driver, FLOWS, type Flow, type SeriesName } from '../series/names.js';
import { Series } from '../series/series.js';
import { stepOf } from '../series/step.js';
import { outcomeAt, runningCounts } from '../series/totals.js';
import { canEnd, type GenerationTime, generationTimeOf } from '../settings/outbreaks.js';
import { type NaturalHistory, naturalHistoryOf } from '../settings/pathogens.js';
import { abruptStop } from './clean/silence.js';
import type { PanelForecast, RunInput } from './input.js';

/** The people in a model of which only the response to small changes is used, which is the same for any large number. */
const ANY_POPULATION = 1e9;

/** A run's cleaned series, with its modes resolved and its model. */
export class RunContext {
  readonly region: Region;
  readonly asOf: Day;
  /** The flow that the run rests on. */
  readonly driver: Driver;
  readonly values: Values;
  /** Both are undefined without a pathogen. */
  readonly history: NaturalHistory | undefined;
  readonly generation: GenerationTime | undefined;
  private readonly cleaned: Partial<Record<SeriesName, Series>> = {};
  private readonly horizons: Partial<Record<Flow, Horizon>> = {};
  private bound: RegionModel | undefined;
  private core: TrackedModel | undefined;

  constructor(
    readonly input: RunInput,
    readonly stages: readonly StageResult[] = [],
  ) {
    const { region } = input;
    this.region = region;
    this.asOf = input.asOf;
    this.driver = input.driver;
    this.values = valuesOf(stages);
    this.history = naturalHistoryOf(region);
    this.generation = generationTimeOf(region);
  }

  series(name: SeriesName = this.driver): Series {
    this.cleaned[name] ??= new Series(this.input.series[name], this.asOf);
    return this.cleaned[name];
  }

  /** Whether the region has any report of a series. */
  has(name: SeriesName): boolean {
    return this.series(name).points.length > 0;
  }

  horizon(name: Flow = this.driver): Horizon {
    this.horizons[name] ??= horizonOf(this.series(name), this.input.today);
    return this.horizons[name];
  }

  /** The last day that anything is forecast for. */
  get lastDay(): Day {
    const ends = FLOWS.flatMap((name) => (this.has(name) ? this.horizon(name).ends : []));
    return Math.max(this.asOf + HORIZON_DAYS, ...ends);
  }

  /** Why the compartment model cannot be fitted to a flow at all; undefined if it can. */
  whyNoModel(name: Flow = this.driver): string | undefined {
    if (!this.history) return 'the region names no pathogen';
    const { observation, step } = this.series(name);
    if (!observation.isCount) return `it needs counts, and this feed's unit is ${observation.unit}`;
    return step === 'month' ? `it needs counts by the day or the week, and these ${name} are by the month` : undefined;
  }

  /** Day 0 of the staged model. */
  get start(): Day {
    return this.region.start
      ? toDay(this.region.start)
      : (this.series().counts.find((count) => count.value > 0)?.day ?? this.asOf);
  }

  /** Like `tracked`, it throws without a pathogen. */
  get model(): RegionModel {
    const { region } = this;
    this.bound ??= modelOf(unitOf(region) === 'count' ? region : { ...region, population: ANY_POPULATION });
    return this.bound;
  }

  get tracked(): TrackedModel {
    if (!this.history) throw noPathogen(this.region);
    this.core ??= new TrackedModel(this.model.core(this.values), this.history);
    return this.core;
  }

  /** Whether it is fitted season by season: it names a pathogen that has them, or that circulates and comes by the week, and dates no first wave. */
  get isSeasonal(): boolean {
    const { region, history } = this;
    if (!history || canEnd(region) || region.start || this.model.changes?.length || !this.model.transmission)
      return false;
    const series = this.series();
    if (history.seasonal || (stepOf(series.counts.slice(0, 4)) === 'week' && series.step === 'week')) return true;
    // A daily feed that turns weekly keeps its first wave.
    return series.step === 'week' && !('start' in findGrowth(runningCounts(series), region.population, this.driver));
  }

  get firstWave(): FirstWave | undefined {
    return this.model.firstWave?.(this.stages, this.start);
  }

  /** The same data and stages, as of an earlier day. */
  until(day: Day): RunContext {
    return new RunContext({ ...this.input, asOf: day, panelForecasts: {} }, this.stages);
  }

  /** What the statistical models expect of a weekly flow. */
  panelForecast(name: Flow): PanelForecast | undefined {
    return this.input.panelForecasts[name as Driver];
  }

  /** The last day for which a flow's count is known. A line list has no row for the days since its last case, and silence after an abrupt stop is no count. */
  watchedTo(name: Flow): Day {
    const { points, counts } = this.series(name);
    const last = points.findLast((point) => outcomeAt(point) !== null && point.status !== 'partial')?.end ?? this.asOf;
    const until = isOpenEnded(this.region, name) ? Math.max(this.input.today, last) : last;
    return Math.min(abruptStop(this.region, counts, until)?.day ?? until, until);
  }
}
