import { type Day, toDay } from '../../base/dates.js';
import { type StageResult, type Values, valuesOf } from '../fit/stage.js';
import { TrackedModel } from '../forecast/course.js';
import { modelOf } from '../models/choose.js';
import type { RegionModel } from '../models/entry.js';
import { excludedBy } from '../region/feeds.js';
import type { Region } from '../region/schema.js';
import { type DataWarning, type Observations, upTo } from '../series/counts.js';
import { bySeries, FLOWS, type Flow, isFlow } from '../series/names.js';
import { type Treated, treat } from '../series/treat.js';

/** All that a run's results depend on. */
export interface RunInput {
  region: Region;
  asOf: Day;
  observations: Observations;
}

/** A run's input, cut at its as-of day, with what every step derives from it. */
export class RunContext {
  readonly region: Region;
  readonly asOf: Day;
  readonly observations: Observations;
  readonly model: RegionModel;
  readonly values: Values;
  private readonly treated: Partial<Record<Flow, Treated>> = {};
  private core: TrackedModel | undefined;

  constructor(
    input: RunInput,
    readonly stages: readonly StageResult[] = [],
  ) {
    this.region = input.region;
    this.asOf = input.asOf;
    const excluded = excludedBy(input.region);
    const known = upTo(input.observations, input.asOf);
    // A flow's excluded days stay, for the treatment to account for.
    this.observations = bySeries((series) =>
      isFlow(series) ? known[series] : known[series].filter(({ day }) => !excluded(day)),
    );
    this.model = modelOf(input.region);
    this.values = valuesOf(stages);
  }

  /** Day 0 of the staged model. */
  get start(): Day {
    return this.region.start
      ? toDay(this.region.start)
      : (this.observations.cases.find((count) => count.value > 0)?.day ?? this.asOf);
  }

  get tracked(): TrackedModel {
    this.core ??= new TrackedModel(this.model.core(this.values));
    return this.core;
  }

  /** How the flows were treated. */
  get artefacts(): DataWarning[] {
    return FLOWS.flatMap((name) => this.series(name).warnings);
  }

  series(name: Flow): Treated {
    this.treated[name] ??= treat(name, this.observations[name], this.asOf, excludedBy(this.region));
    return this.treated[name];
  }
}
