import { type Day, type IsoDate, toDate } from '../../base/dates.js';
import { range, roundTo, significant, sum } from '../../base/numbers.js';
import { runModel } from '../models/dynamics/run.js';
import type { TrackedModel, Trajectory } from '../models/dynamics/tracked-model.js';
import { LARGEST_SHIFT } from '../models/fit/mortality-stage.js';
import type { FirstWave } from '../models/fit/region-model.js';
import type { Driver } from '../series/names.js';
import { type Chain, runChain } from './chain.js';
import type { DeathLink } from './deaths.js';

/** All that the phases add to the stages to determine the staged run. Plain JSON. */
export interface Phasing {
  /** Null while the first wave lasts. */
  chain: Chain | null;
  /** The first wave's own α and Δ hold before the first of these. */
  links: DeathLink[];
}

/**
 * The run's reported cases and deaths on each day from `firstDay`. Plain JSON. On 266 countries and states its median
 * error in a week is 9% for cases and 11% for deaths; it is fitted to those weeks, so that is no skill.
 */
export interface StagedCurve {
  firstDay: Day;
  /** What its `cases` stand for. */
  series: Driver;
  cases: number[];
  /** Null where the feed has no deaths to fit. */
  deaths: (number | null)[];
}

type Recorded = Trajectory & { deaths: Float64Array };

function runWave({ model, start }: FirstWave, lastDay: Day): Recorded {
  const [cases, deaths, severe, rEffective, susceptibleShare] = range(1, 5).map(
    () => new Float64Array(Math.max(lastDay - start, 0) + 1),
  );
  const healthy = (state: Float64Array): number =>
    sum(model.ageClasses.map((at) => state[at.susceptible] + state[at.isolated]));
  const people = healthy(model.initialState());
  const before = { cases: 0, deaths: 0 };
  runModel(model, cases.length - 1, (day, state) => {
    cases[day] = model.cases(state) - before.cases;
    deaths[day] = model.deaths(state) - before.deaths;
    before.cases += cases[day];
    before.deaths += deaths[day];
    severe[day] = model.severe(state);
    rEffective[day] = model.rEffective(state);
    susceptibleShare[day] = healthy(state) / people;
  });
  return { cases, deaths, severe, rEffective, susceptibleShare };
}

/** The model's one run: the first wave as its stages fitted it, then the chain of phases. At least one is needed. */
export class StagedRun {
  readonly firstDay: Day;
  /** The day on which the chain takes over. */
  private readonly handover: Day;
  private readonly ofWave: Recorded | undefined;
  private readonly ofChain: Trajectory | undefined;

  constructor(
    tracked: TrackedModel,
    private readonly wave: FirstWave | undefined,
    private readonly chain: Chain | null,
    readonly lastDay: Day,
  ) {
    this.handover = chain?.scales[0].day ?? Infinity;
    this.firstDay = wave?.start ?? this.handover;
    this.ofWave = wave && runWave(wave, Math.min(this.handover, lastDay) + LARGEST_SHIFT);
    this.ofChain = chain
      ? runChain(
          tracked,
          chain,
          Float64Array.from(chain.state),
          Math.max(lastDay, chain.day) + LARGEST_SHIFT,
          this.handover,
        )
      : undefined;
  }

  on(series: keyof Trajectory, day: Day): number {
    const { wave, chain, ofWave, ofChain } = this;
    // A day's cases arise during the day before.
    const isWave = day < this.handover + Number(series === 'cases');
    if (wave && ofWave && isWave) return ofWave[series][day - wave.start] ?? 0;
    return (chain && ofChain?.[series][day - chain.day]) ?? 0;
  }

  deathsOn(day: Day, links: readonly DeathLink[]): number | null {
    const { wave, ofWave } = this;
    const link = links.findLast((one) => one.day <= day);
    if (link) return link.alpha === null ? null : link.alpha * this.on('severe', day + link.shift);
    return wave?.deathShift === undefined ? null : (ofWave?.deaths[day + wave.deathShift - wave.start] ?? 0);
  }

  /** It ends early if the model leaves the possible, as when the cases outnumber the people. */
  curve(links: readonly DeathLink[], series: Driver): StagedCurve {
    const all = range(this.firstDay, this.lastDay);
    const broken = all.findIndex(
      (day) => !(this.on('cases', day) > -1e-6 && Number.isFinite(this.deathsOn(day, links) ?? 0)),
    );
    const days = broken < 0 ? all : all.slice(0, broken);
    const rounded = (value: number): number => significant(roundTo(Math.max(value, 0), 4), 4);
    return {
      firstDay: this.firstDay,
      series,
      cases: days.map((day) => rounded(this.on('cases', day))),
      deaths: days.map((day) => {
        const deaths = this.deathsOn(day, links);
        return deaths === null ? null : rounded(deaths);
      }),
    };
  }
}

/** One day of the staged curve. */
export interface CurveDay {
  date: IsoDate;
  /** Of cases and admissions, the one that the model is not fitted to is null. */
  cases: number | null;
  deaths: number | null;
  admissions: number | null;
}

export function curveDays(curve: StagedCurve | null): CurveDay[] {
  return (
    curve?.cases.map((value, i) => ({
      date: toDate(curve.firstDay + i),
      cases: null,
      deaths: curve.deaths[i],
      admissions: null,
      [curve.series]: value,
    })) ?? []
  );
}
