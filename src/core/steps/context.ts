import { type Day, toDay } from '../../base/dates.js';
import { type StageResult, type Values, valuesOf } from '../fit/stage.js';
import { TrackedModel } from '../forecast/course.js';
import { RT } from '../forecast/settings.js';
import { modelOf } from '../models/choose.js';
import type { FirstWave, RegionModel } from '../models/entry.js';
import type { Corrections } from '../nowcast/corrected.js';
import { correctedCounts, withDoubt } from '../nowcast/corrected.js';
import { excludedBy } from '../region/feeds.js';
import type { Region } from '../region/schema.js';
import { type DataWarning, driverOf, type Observations, upTo } from '../series/counts.js';
import type { Break, Holiday } from '../series/holidays.js';
import { breaksOf, during, holidayWarning, withBreaksDoubted } from '../series/holidays.js';
import type { Driver } from '../series/names.js';
import { bySeries, FLOWS, type Flow, isFlow } from '../series/names.js';
import { type Treated, treat } from '../series/treat.js';

/** All that a run's results depend on. */
export interface RunInput {
  region: Region;
  asOf: Day;
  /** As published. */
  observations: Observations;
  corrections?: Corrections;
  holidays?: Holiday[];
}

/** A break is told of for this long after its end. */
const RECENT_BREAK_DAYS = 14;

/** A run's input, cut at its as-of day, with what every step derives from it. */
export class RunContext {
  readonly region: Region;
  readonly asOf: Day;
  /** Corrected for late reports. */
  readonly observations: Observations;
  /** The flow that the model is fitted to. */
  readonly driver: Driver;
  readonly model: RegionModel;
  readonly values: Values;
  private readonly published: Observations;
  private readonly corrections: Corrections;
  private readonly breaks: Break[];
  private readonly treated: Partial<Record<Flow, Treated>> = {};
  private core: TrackedModel | undefined;

  constructor(
    private readonly input: RunInput,
    readonly stages: readonly StageResult[] = [],
  ) {
    this.region = input.region;
    this.asOf = input.asOf;
    this.corrections = input.corrections ?? {};
    this.breaks = breaksOf(input.holidays ?? []);
    const excluded = excludedBy(input.region);
    const known = upTo(input.observations, input.asOf);
    this.published = known;
    // A flow's excluded days stay, for the treatment to account for.
    this.observations = bySeries((series) =>
      isFlow(series)
        ? correctedCounts(known[series], this.corrections[series])
        : known[series].filter(({ day }) => !excluded(day)),
    );
    this.driver = driverOf(known);
    this.model = modelOf(input.region);
    this.values = valuesOf(stages);
  }

  /** Day 0 of the staged model. */
  get start(): Day {
    return this.region.start
      ? toDay(this.region.start)
      : (this.observations[this.driver].find((count) => count.value > 0)?.day ?? this.asOf);
  }

  get tracked(): TrackedModel {
    this.core ??= new TrackedModel(this.model.core(this.values));
    return this.core;
  }

  get generationDays(): number {
    return this.region.generationDays ?? RT.generationDays;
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
    return new RunContext({ ...this.input, asOf: day }, this.stages);
  }

  series(name: Flow): Treated {
    this.treated[name] ??= this.treat(name);
    return this.treated[name];
  }

  private treat(name: Flow): Treated {
    const correction = this.corrections[name];
    const plain = treat(name, this.observations[name], this.asOf, excludedBy(this.region));
    const doubted = correction ? withDoubt(plain, correction, this.published[name].at(-1)?.day ?? -Infinity) : plain;
    return this.breaks.length ? withBreaksDoubted(doubted, during(this.breaks)) : doubted;
  }
}
