import { type Day, toDate } from '../../../base/dates.js';
import { mean, roundTo, sum } from '../../../base/numbers.js';
import { percent } from '../../../base/text.js';
import type { Count } from '../../series/counts.js';
import { onTheirDates } from '../../series/counts.js';
import type { Series } from '../../series/series.js';
import { weekEnding, wholeTotal } from '../../series/weeks.js';
import type { WeeklyTotals } from '../rt/weekly-totals.js';
import { directionOf, type Flag, verbOf } from './flag.js';

interface Rule {
  /** How many of the last weeks are compared with how many before them, at least and at most. */
  recent: number;
  before: readonly [least: number, most: number];
  smallest: number;
  threshold: number;
}

interface Shift {
  now: number;
  onset: number;
  before: number;
  after: number;
  z: number;
}

/** The weekly value that ends on a day, with the least variance it can have. */
type WeekOn = (end: number) => { value: number; variance: number } | undefined;

/** Finds lasting steps in a weekly value, day by day. After each, the comparison starts anew. */
function levelShifts(length: number, weekOn: WeekOn, rule: Rule): Shift[] {
  const weeks = Array.from({ length }, (_, end) => weekOn(end));
  const shifts: Shift[] = [];
  let from = 0;
  for (let now = 0; now < length; now++) {
    if (!weeks[now]) continue;
    const values: number[] = [];
    let floor = 0;
    let recentWeeks = 0;
    for (let week = 0; week < rule.recent + rule.before[1] && now - 7 * week >= from; week++) {
      const one = weeks[now - 7 * week];
      if (!one) continue;
      values.push(one.value);
      floor += one.variance;
      if (week < rule.recent) recentWeeks++;
    }
    if (recentWeeks < rule.recent || values.length < rule.recent + rule.before[0]) continue;
    const after = sum(values, 0, rule.recent - 1) / rule.recent;
    const earlier = values.slice(rule.recent);
    const before = mean(earlier);
    const change = after - before;
    // Every recent week must have moved, so that one backlog or holiday is no regime.
    if (
      Math.abs(change) < rule.smallest ||
      values.slice(0, rule.recent).some((value) => (value - before) / change < 0.6)
    )
      continue;
    const variance = Math.max(
      sum(earlier.map((value) => (value - before) ** 2)) / (earlier.length - 1),
      floor / values.length,
    );
    const z = change / Math.sqrt(variance * (1 / rule.recent + 1 / earlier.length));
    if (Math.abs(z) < rule.threshold) continue;
    shifts.push({ now, onset: now - 7 * rule.recent + 1, before, after, z });
    from = now - 7 * (rule.recent - 1);
  }
  return shifts;
}

function flagOf(
  kind: Flag['kind'],
  firstDay: Day,
  shift: Shift,
  size: number,
  explain: (onset: string) => string,
): Flag {
  const onset = toDate(firstDay + shift.onset);
  return {
    kind,
    direction: directionOf(shift.z),
    flaggedOn: toDate(firstDay + shift.now),
    onset,
    size: roundTo(size, 2),
    evidence: roundTo(Math.abs(shift.z), 1),
    explanation: explain(onset),
  };
}

const FATALITY: Rule = { recent: 4, before: [6, 10], smallest: Math.log(1.6), threshold: 5 };
/** The share of a week's deaths that come from the cases of that week, the week before, and so on. */
const DEATH_LAGS = [0.2, 0.35, 0.3, 0.15];

/** Flags steps in deaths per reported case. */
export function fatalityFlags(
  incidence: Series,
  weeklyIncidence: WeeklyTotals,
  deaths: Series,
  weeklyDeaths: WeeklyTotals,
): Flag[] {
  const offset = deaths.firstDay - incidence.firstDay;
  const weekOn: WeekOn = (end) => {
    const died = weeklyDeaths.totals[end];
    let atRisk = 0;
    for (let lag = 0; lag < DEATH_LAGS.length; lag++)
      atRisk += DEATH_LAGS[lag] * weeklyIncidence.totals[end + offset - 7 * lag];
    const known = deaths.reported[end] && incidence.reported[end + offset] && died >= 0 && atRisk > 0;
    return known
      ? { value: Math.log((died + 1) / atRisk), variance: 0.1 ** 2 + 2 / (died + 1) + weeklyDeaths.extraSds[end] ** 2 }
      : undefined;
  };
  return levelShifts(deaths.daily.length, weekOn, FATALITY).map((shift) => {
    const [before, after] = [shift.before, shift.after].map((log) => `${(100 * Math.exp(log)).toPrecision(2)}%`);
    return flagOf(
      'fatality',
      deaths.firstDay,
      shift,
      Math.exp(shift.after - shift.before),
      (onset) =>
        `Deaths per ${incidence.name === 'cases' ? 'reported case' : 'admission'} ${verbOf(shift.z)} from ${before} to ${after} around ${onset}.`,
    );
  });
}

const ISOLATION: Rule = { recent: 2, before: [2, 8], smallest: 0.04, threshold: 4 };

/** Flags steps in the isolation index. */
export function isolationFlags(index: readonly Count[]): Flag[] {
  if (!index.length) return [];
  const firstDay = index[0].day;
  const weekOn: WeekOn = (end) => {
    const value = wholeTotal(weekEnding(onTheirDates(index), firstDay + end)) / 7;
    return value >= 0 ? { value, variance: 0.008 ** 2 } : undefined;
  };
  return levelShifts(index[index.length - 1].day - firstDay + 1, weekOn, ISOLATION).map((shift) =>
    flagOf(
      'isolation',
      firstDay,
      shift,
      shift.after - shift.before,
      (onset) =>
        `The isolation index ${verbOf(shift.z)} from ${percent(shift.before)} to ${percent(shift.after)} around ${onset}.`,
    ),
  );
}
