import { type Day, toDate, toDay } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { type StageResult, type Values, valuesOf } from '../fit/stage.js';
import { TrackedModel } from '../forecast/course.js';
import { modelOf } from '../models/choose.js';
import type { RegionModel } from '../models/entry.js';
import { excludedBy } from '../region/feeds.js';
import type { Region } from '../region/schema.js';
import { type Observations, upTo } from '../series/counts.js';
import { type Treated, treat } from '../series/treat.js';

/** All that a run's results depend on. */
export interface RunInput {
  region: Region;
  asOf: Day;
  observations: Observations;
}

/** The as-of day of a run: the last day of cases up to `cutOff`. */
export function lastDataDay(observations: Observations, cutOff: Day = Infinity): Day {
  const last = observations.cases.findLast((count) => count.day <= cutOff);
  if (last) return last.day;
  const [first] = observations.cases;
  throw first
    ? new EpirefitError(
        'data',
        `The cases begin on ${toDate(first.day)}, after ${toDate(cutOff)}.`,
        'Ask for a later date.',
      )
    : new EpirefitError(
        'data',
        'The feed has no cases.',
        'Give a feed of cases as "feed" (or --data), and one of deaths alone as "deathFeed" (or --deaths).',
      );
}

/** A run's input, cut at its as-of day, with what every step derives from it. */
export class RunContext {
  readonly region: Region;
  readonly asOf: Day;
  readonly observations: Observations;
  readonly model: RegionModel;
  readonly values: Values;
  private readonly treated: Partial<Record<'cases' | 'deaths', Treated>> = {};
  private core: TrackedModel | undefined;

  constructor(
    input: RunInput,
    readonly stages: readonly StageResult[] = [],
  ) {
    this.region = input.region;
    this.asOf = input.asOf;
    const excluded = excludedBy(input.region);
    const known = upTo(input.observations, input.asOf);
    this.observations = { ...known, isolation: known.isolation.filter(({ day }) => !excluded(day)) };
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

  series(name: 'cases' | 'deaths'): Treated {
    this.treated[name] ??= treat(name, this.observations[name], this.asOf, excludedBy(this.region));
    return this.treated[name];
  }
}
