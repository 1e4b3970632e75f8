import { type Day, type IsoDate, toDate, toDay } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { clamp, lowest, range } from '../../base/numbers.js';
import type { RunContext } from '../data/context.js';
import type { SimulatedDay } from '../region/simulate.js';
import { HORIZON_DAYS } from '../series/horizon.js';
import { type Phasing, StagedRun } from './staged-run.js';

export type FittedDay = Pick<SimulatedDay, 'day' | 'date' | 'cases' | 'cases_cumulative' | 'severe' | 'r_effective'> & {
  deaths: number | null;
  deaths_cumulative: number | null;
};

/** The wave that is under way on the as-of date, run to its end. */
export interface WaveAnswer {
  peak_date: IsoDate;
  peak_cases: number;
  severe_peak_date: IsoDate;
  peak_severe: number;
  /** The day on which cases turn up again, or the last day. */
  end_date: IsoDate;
  /** From day 0 to that day. */
  final_cases: number;
  final_deaths: number | null;
}

const EXTRAPOLATED_DAYS = 365;
/** A wave that is falling had its peak within this many days. */
const PAST_PEAK_DAYS = 90;

/** The staged run with its last phase held, from day 0 to day `days`: by default, a year past the data. */
export function extrapolate(context: RunContext, phasing: Phasing | null, days?: number): FittedDay[] {
  const wave = context.firstWave;
  const firstDay = wave?.start ?? phasing?.chain?.scales[0].day;
  if (!phasing || firstDay === undefined)
    throw new EpirefitError(
      'not-found',
      `${context.region.name} has no staged curve as of ${toDate(context.asOf)}: it has too few cases, the data do not bear its last phase, or its run is from release 0.1.0.`,
      'Run it again with --force, or leave out --fitted.',
    );
  const run = new StagedRun(
    context.tracked,
    wave,
    phasing.chain,
    days === undefined ? context.asOf + EXTRAPOLATED_DAYS : firstDay + days,
  );
  const totals = { cases: 0, deaths: 0 };
  return range(firstDay, run.lastDay).map((day) => {
    const [cases, deaths] = [run.on('cases', day), run.deathsOn(day, phasing.links)];
    totals.cases += cases;
    totals.deaths += deaths ?? 0;
    return {
      day: day - firstDay,
      date: toDate(day),
      cases,
      deaths,
      cases_cumulative: totals.cases,
      deaths_cumulative: deaths === null ? null : totals.deaths,
      severe: run.on('severe', day),
      r_effective: run.on('rEffective', day),
    };
  });
}

export function answerOf(days: readonly FittedDay[], asOf: Day): WaveAnswer {
  const today = clamp(asOf - toDay(days[0].date), 0, days.length - 1);
  // The first weeks ahead still show the infections of the phase before.
  const turn = days.findIndex(
    (one, i) => i > today + HORIZON_DAYS && one.cases < days[i - 1].cases && one.cases < days[i + 1]?.cases,
  );
  const wave = days.slice(Math.max(today - PAST_PEAK_DAYS, 0), turn < 0 ? undefined : turn + 1);
  const [peak, worst] = (['cases', 'severe'] as const).map((series) => lowest(wave, (one) => -one[series]));
  const end = wave[wave.length - 1];
  return {
    peak_date: peak.date,
    peak_cases: peak.cases,
    severe_peak_date: worst.date,
    peak_severe: worst.severe,
    end_date: end.date,
    final_cases: end.cases_cumulative,
    final_deaths: end.deaths_cumulative,
  };
}
