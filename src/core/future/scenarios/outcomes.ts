import { type Day, type IsoDate, toDate } from '../../../base/dates.js';
import { mean, quantileOfSorted, range, roundTo, significant, sum } from '../../../base/numbers.js';
import type { Driver } from '../../series/names.js';
import type { BedSettings } from '../../settings/common.js';
import { NO_CHANGE, type Plan } from '../../settings/plan-schema.js';
import type { Bed } from '../clinical/beds.js';

import { actionWarnings, type DatedAction, dated, dosesUnder } from './actions.js';
import type { StartingPoint } from './futures.js';

/** The 5%, 50% and 95% points. */
export type Range<T = number> = [lower: T, median: T, upper: T];

export const CURVES = ['cases', 'deaths', 'ward', 'icu'] as const;
type Curves = Record<(typeof CURVES)[number], number[]>;

type Measure =
  | 'peak_cases'
  | 'total_cases'
  | 'total_deaths'
  | 'deaths_averted'
  | 'peak_ward'
  | 'peak_icu'
  // Only where one of the plans vaccinates. The doses count from the as-of day, on which an action may start.
  | 'cases_averted'
  | 'total_doses';

export interface Outcome {
  plan: string;
  /** What `cases` stands for in the measures and curves. */
  series: Driver;
  /** The day after the as-of date, and the last day. */
  from: IsoDate;
  to: IsoDate;
  /** Totals and peaks over those days. Deaths and beds are absent where they are not forecast. */
  measures: Partial<Record<Measure, Range>>;
  peakDate: Range<IsoDate>;
  /** Null where the region sets no ICU capacity, or has no forecast of those beds. */
  icuOverflowChance: number | null;
  /** The beds that rest on assumed shares and stays. */
  assumedBeds: Bed[];
  curves: Partial<Record<keyof Curves, Range[]>>;
  warnings: string[];
}

/** Each future's daily values from the day after the as-of date. */
function curvesUnder(point: StartingPoint, actions: readonly DatedAction[], lastDay: Day): Curves[] {
  const days = range(point.asOf + 1, lastDay);
  return Array.from(point.futures(actions, lastDay), ({ cases, deaths, ward, icu }) => ({
    cases: days.map(cases),
    deaths: deaths ? days.map(deaths) : [],
    ward: ward ? days.map(ward) : [],
    icu: icu ? days.map(icu) : [],
  }));
}

export const ASK_ISOLATION = 'Set "isolatedNow" (or --isolated-now) to the share that is in isolation today.';

/** Whether a plan releases people of whom nothing says how many there are. */
export function lacksIsolation(point: StartingPoint, { actions }: Plan): boolean {
  return (
    point.isolatedShare === undefined &&
    dated(actions, point.asOf).some(({ action, day }) => action === 'release' && day >= point.asOf)
  );
}

function ageWarnings({ model, borrowsAges }: StartingPoint, actions: readonly DatedAction[]): string[] {
  const byAge = actions.some((one) => one.action === 'vaccinate' && one.age !== 'all');
  return byAge && borrowsAges && model.ageClasses.some(({ elder }) => elder)
    ? [
        "The ages differ as they do for COVID-19, unless the region's parameters say otherwise. Do not choose an age by this.",
      ]
    : [];
}

function overflowChance(futures: readonly Curves[], capacity: number): number {
  return roundTo(mean(futures.map(({ icu }) => Number(Math.max(...icu) > capacity))), 2);
}

/** The index of the highest day or, where a week's days are all alike, of their middle. */
function peakDayOf(days: readonly number[]): number {
  const near = (1 - 1e-6) * Math.max(...days);
  const first = days.findIndex((value) => value >= near);
  return days[first + 6] >= near ? first + 3 : first;
}

function rangeOf(values: readonly number[]): Range {
  const sorted = Float64Array.from(values).sort();
  return [0.05, 0.5, 0.95].map((level) => quantileOfSorted(sorted, level)) as Range;
}

/** Compares plans with no change, which comes first. */
export function comparePlans(point: StartingPoint, beds: BedSettings, plans: readonly Plan[], days: number): Outcome[] {
  const lastDay = point.asOf + days;
  const unchanged = curvesUnder(point, [], lastDay);
  const vaccinates = plans.some(({ actions }) => actions.some(({ action }) => action === 'vaccinate'));
  return [{ name: NO_CHANGE, actions: [] }, ...plans].map(({ name, actions: given }) => {
    const actions = dated(given, point.asOf);
    const futures = actions.length ? curvesUnder(point, actions, lastDay) : unchanged;
    const over = (measure: (future: Curves, i: number) => number): Range =>
      rangeOf(futures.map(measure)).map((value) => Math.round(value) + 0) as Range;
    const doses = sum(
      dosesUnder(point.model, actions, lastDay).map(({ day, count }) => (day < point.asOf ? 0 : count)),
    );
    const hasDeaths = futures[0].deaths.length > 0;
    const daily = (curve: keyof Curves): Range[] =>
      futures[0][curve].map(
        (_, day) => rangeOf(futures.map((future) => future[curve][day])).map((value) => significant(value, 4)) as Range,
      );
    return {
      plan: name,
      series: point.series,
      assumedBeds: point.assumedBeds,
      from: toDate(point.asOf + 1),
      to: toDate(lastDay),
      measures: {
        peak_cases: over(({ cases }) => Math.max(...cases)),
        total_cases: over(({ cases }) => sum(cases)),
        ...(hasDeaths
          ? {
              total_deaths: over(({ deaths }) => sum(deaths)),
              deaths_averted: over(({ deaths }, i) => sum(unchanged[i].deaths) - sum(deaths)),
            }
          : {}),
        ...(futures[0].ward.length ? { peak_ward: over(({ ward }) => Math.max(...ward)) } : {}),
        ...(futures[0].icu.length ? { peak_icu: over(({ icu }) => Math.max(...icu)) } : {}),
        ...(vaccinates
          ? {
              cases_averted: over(({ cases }, i) => sum(unchanged[i].cases) - sum(cases)),
              total_doses: over(() => doses),
            }
          : {}),
      },
      peakDate: over(({ cases }) => point.asOf + 1 + peakDayOf(cases)).map(toDate) as Range<IsoDate>,
      icuOverflowChance:
        beds.icuCapacity === undefined || point.whyNoIcu ? null : overflowChance(futures, beds.icuCapacity),
      curves: Object.fromEntries(
        CURVES.filter((curve) => futures[0][curve].length).map((curve) => [curve, daily(curve)]),
      ),
      warnings: [
        ...actionWarnings(actions, point.model, point.asOf, lastDay, point.isolatedShare !== 0),
        ...ageWarnings(point, actions),
      ],
    };
  });
}
