import { type Day, toDay } from '../../base/dates.js';
import { range } from '../../base/numbers.js';
import type { Horizon } from '../data/horizon.js';
import { HORIZON_DAYS, hasOwnWeeks, weekEndsOf } from '../data/horizon.js';
import type { PanelForecast, RunInput } from '../data/input.js';
import type { Corrections } from '../data/nowcast/corrected.js';
import { correctedCounts, withCorrectionSd } from '../data/nowcast/corrected.js';
import type { SeasonYears } from '../data/season-years.js';
import { seasonYearsOf } from '../data/season-years.js';
import { abruptStop, vouchedZeros, withoutFrozen } from '../data/silence.js';
import { TrackedModel } from '../models/dynamics/tracked-model.js';
import type { FirstWave, RegionModel } from '../models/fit/region-model.js';
import { type StageResult, type Values, valuesOf } from '../models/fit/stage.js';
import { findGrowth } from '../models/fit/take-off.js';
import { excludedBy } from '../region/edits.js';
import { isOpenEnded, unitOf } from '../region/feeds.js';
import type { Region } from '../region/region.js';
import { modelOf } from '../region/region.js';
import { type DataWarning, driverOf, type Observations, upTo } from '../series/counts.js';
import type { Break } from '../series/holidays.js';
import { breaksOf, during, holidayWarning, withHolidaySd } from '../series/holidays.js';
import type { Driver } from '../series/names.js';
import { bySeries, FLOWS, type Flow, isFlow } from '../series/names.js';
import { stepOf } from '../series/step.js';
import { silence, type Treated, treat } from '../series/treat.js';
import { canEnd, type GenerationTime, generationTimeOf } from '../settings/outbreaks.js';
import { naturalHistoryOf } from '../settings/pathogens.js';
import { GrowthCurve } from './rt/growth-curve.js';

/** A break is told of for this long after its end. */
const RECENT_BREAK_DAYS = 14;

/** A run's input, cut at its as-of day, with what every step derives from it. */
export class RunContext {
  readonly region: Region;
  readonly asOf: Day;
  readonly published: Observations;
  /** Corrected for late reports. */
  readonly observations: Observations;
  /** The flow that the model is fitted to. */
  readonly driver: Driver;
  readonly model: RegionModel;
  readonly values: Values;
  readonly generation: GenerationTime;
  private readonly corrections: Corrections;
  private readonly breaks: Break[];
  private readonly treated: Partial<Record<Flow, Treated>> = {};
  private readonly curves: Partial<Record<Flow, GrowthCurve>> = {};
  private readonly years: Partial<Record<Flow, SeasonYears>> = {};
  private reach: Day | undefined;
  private core: TrackedModel | undefined;

  constructor(
    readonly input: RunInput,
    readonly stages: readonly StageResult[] = [],
  ) {
    this.region = input.region;
    this.asOf = input.asOf;
    this.corrections = input.corrections ?? {};
    this.breaks = breaksOf(input.holidays ?? []);
    const excluded = excludedBy(input.region);
    const given = upTo(input.observations, input.asOf);
    const known = withoutFrozen(input.region, given);
    this.published = known;
    // A flow's excluded days stay, for the treatment to account for.
    this.observations = bySeries((series) =>
      isFlow(series)
        ? correctedCounts(known[series], this.corrections[series])
        : known[series].filter(({ day }) => !excluded(day)),
    );
    this.driver = driverOf(given);
    this.model = modelOf(input.region);
    this.values = valuesOf(stages);
    this.generation = generationTimeOf(input.region);
  }

  /** Why the compartment model cannot be used at all; undefined if it can. */
  get whyNoModel(): string | undefined {
    return this.driver === 'levels' ? `it needs counts, and this feed's unit is ${unitOf(this.region)}` : undefined;
  }

  /** Day 0 of the staged model. */
  get start(): Day {
    return this.region.start
      ? toDay(this.region.start)
      : (this.observations[this.driver].find((count) => count.value > 0)?.day ?? this.asOf);
  }

  get tracked(): TrackedModel {
    this.core ??= new TrackedModel(this.model.core(this.values), naturalHistoryOf(this.region));
    return this.core;
  }

  /** Whether it is fitted season by season: it names a pathogen that has them, or that circulates and comes by the week, and dates no first wave. */
  get isSeasonal(): boolean {
    const { region, model } = this;
    if (!region.pathogen || canEnd(region) || region.start || model.changes?.length || !model.transmission)
      return false;
    const counts = this.published[this.driver];
    if (naturalHistoryOf(region).seasonal || stepOf(counts.slice(0, 4)) === 'week') return true;
    // A daily feed that turns weekly keeps its first wave.
    return stepOf(counts) === 'week' && !('start' in findGrowth(counts, region.population));
  }

  /** The last day that anything is forecast for. */
  get lastDay(): Day {
    this.reach ??= Math.max(this.asOf + HORIZON_DAYS, ...FLOWS.flatMap((name) => this.weekEnds(name)));
    return this.reach;
  }

  get firstWave(): FirstWave | undefined {
    return this.model.firstWave?.(this.stages, this.start);
  }

  /** How the flows were treated. */
  get artefacts(): DataWarning[] {
    const recent = this.breaks.filter(({ from, to }) => from <= this.asOf && to > this.asOf - RECENT_BREAK_DAYS);
    return [
      ...FLOWS.flatMap((name) => this.series(name).warnings),
      ...recent.map((one) => holidayWarning(one, this.driver)),
    ];
  }

  /** The same data and stages, as of an earlier day. */
  until(day: Day): RunContext {
    return new RunContext({ ...this.input, asOf: day, panelForecasts: {} }, this.stages);
  }

  horizon(name: Flow = this.driver): Horizon {
    const { asOf } = this;
    const isWeekly = hasOwnWeeks(this.published[name], asOf);
    return { asOf, days: range(asOf + 1, this.lastDay), weekEnds: this.weekEnds(name), isWeekly };
  }

  /** What the statistical models expect of a weekly flow. */
  panelForecast(name: Flow): PanelForecast | undefined {
    return hasOwnWeeks(this.published[name], this.asOf) ? this.input.panelForecasts?.[name as Driver] : undefined;
  }

  series(name: Flow): Treated {
    this.treated[name] ??= this.treat(name);
    return this.treated[name];
  }

  growth(name: Flow = this.driver): GrowthCurve {
    this.curves[name] ??= new GrowthCurve(this.series(name), this.generation);
    return this.curves[name];
  }

  /** The last day for which a flow's count is known. A line list has no row for the days since its last case, and silence after an abrupt stop is no count. */
  watchedTo(name: Flow): Day {
    const last = this.observations[name].at(-1)?.day ?? this.asOf;
    const until = isOpenEnded(this.region, name) ? Math.max(this.input.today ?? last, last) : last;
    return Math.min(abruptStop(this.region, this.published[name], until)?.day ?? until, until);
  }

  /** Why a flow has no Rt and no trend today; undefined if it has. */
  whyNoRt(name: Flow = this.driver): string | undefined {
    const growth = this.growth(name);
    const day = isOpenEnded(this.region, name) ? this.watchedTo(name) : growth.series.lastReport;
    return silence(growth.series) ?? growth.lacks(day);
  }

  /** Whether that is for want of counts, rather than of reports. */
  isSparse(name: Flow): boolean {
    return !silence(this.series(name)) && this.whyNoRt(name) !== undefined;
  }

  seasonYears(name: Flow): SeasonYears | undefined {
    this.years[name] ??= seasonYearsOf(this.region, this.observations[name], this.weekEnds(name)[0] - 7);
    return this.years[name];
  }

  private weekEnds(name: Flow): Day[] {
    return weekEndsOf(this.published[name], this.asOf, this.input.today ?? this.asOf);
  }

  private treat(name: Flow): Treated {
    const correction = this.corrections[name];
    const [{ region }, counts] = [this, this.observations[name]];
    const plain = treat(name, counts, this.asOf, excludedBy(region), canEnd(region), vouchedZeros(region, counts));
    const corrected = correction
      ? withCorrectionSd(plain, correction, this.published[name].at(-1)?.day ?? -Infinity)
      : plain;
    return this.breaks.length ? withHolidaySd(corrected, during(this.breaks)) : corrected;
  }
}
