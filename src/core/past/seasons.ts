import { type Day, lastWeekdayLike } from '../../base/dates.js';
import { dot, mean, sum } from '../../base/numbers.js';
import type { Window } from '../models/fit/stage.js';
import { dailyOf, type Series } from '../series/series.js';
import type { Week } from '../series/weeks.js';
import { weeksOf } from '../series/weeks.js';
import { WEEKLY_NOISE } from './known-weeks.js';

/** A season rises and falls by at least this factor, to a week of at least this many. */
const SEASON = { factor: 3, least: 20 };
/** Its natural phase is this part of the rise on the log scale: after the floor, and before the turn. */
const NATURAL = { from: 0.2, to: 0.85, weeks: 3 };

interface SmoothedWeek extends Week {
  /** The logarithm of the mean of it and its neighbours. */
  level: number;
}

/** The natural phase of one season. */
export interface Season extends Window {
  /** The growth rate a day, and its standard error. */
  growth: number;
  error: number;
  /** The last day that it depends on. Undefined until the counts have fallen, since a higher peak would move it. */
  judgedTo: Day | undefined;
}

/** The weeks from a trough to the peak after it, and the week that showed the season to be over. */
interface Rise {
  weeks: SmoothedWeek[];
  over?: SmoothedWeek;
}

function smoothedWeeksOf(series: Series): SmoothedWeek[] {
  // Weeks end on the weekday of the first report, so that a new day leaves the earlier weeks as they were.
  const lastEnd = lastWeekdayLike(series.firstDay + series.reported.indexOf(1), series.lastReport);
  const known = weeksOf(dailyOf(series), series.firstDay, lastEnd).filter(({ days }) => days === 7);
  // Zeros before the first event may be weeks in which nobody counted.
  const counted = known.slice(known.findIndex(({ total }) => total > 0));
  return counted.map((week, i) => ({
    ...week,
    level: Math.log(3 + mean(counted.slice(Math.max(i - 1, 0), i + 2).map(({ total }) => total))),
  }));
}

function risesIn(weeks: readonly SmoothedWeek[]): Rise[] {
  const turn = Math.log(SEASON.factor);
  const rises: Rise[] = [];
  let [trough, peak] = [0, 0];
  const isRise = (): boolean =>
    weeks[peak].level - weeks[trough].level >= turn && weeks[peak].level >= Math.log(SEASON.least);
  weeks.forEach(({ level }, i) => {
    if (level > weeks[peak].level) peak = i;
    const isOver = isRise() && level <= weeks[peak].level - turn;
    if (isOver) rises.push({ weeks: weeks.slice(trough, peak + 1), over: weeks[i] });
    if (isOver || (!isRise() && level <= weeks[trough].level)) [trough, peak] = [i, i];
  });
  return weeks.length && isRise() ? [...rises, { weeks: weeks.slice(trough, peak + 1) }] : rises;
}

/** A straight line through the logarithms, weighted by their noise. */
function growthOver(weeks: readonly SmoothedWeek[]): Pick<Season, 'growth' | 'error'> {
  const weights = weeks.map(({ total }) => 1 / (WEEKLY_NOISE ** 2 + 1 / (total + 1)));
  const centred = (values: number[]): number[] => values.map((value) => value - dot(weights, values) / sum(weights));
  const [days, logs] = [centred(weeks.map(({ end }) => end)), centred(weeks.map(({ total }) => Math.log(total + 0.5)))];
  const weighted = days.map((day, i) => weights[i] * day);
  const growth = dot(weighted, logs) / dot(weighted, days);
  const rss = sum(logs.map((log, i) => weights[i] * (log - growth * days[i]) ** 2)) / (weeks.length - 2);
  return { growth, error: Math.sqrt(Math.max(rss, 1) / dot(weighted, days)) };
}

/** The natural phase of each season of a flow, oldest first. A jump of a week or two is a change in reporting, and none. */
export function seasonsOf(series: Series): Season[] {
  const weeks = smoothedWeeksOf(series);
  return risesIn(weeks).flatMap(({ weeks: rise, over }) => {
    const [trough, peak] = [rise[0], rise[rise.length - 1]];
    const part = ({ level }: SmoothedWeek): number => (level - trough.level) / (peak.level - trough.level);
    const isOpen = peak === weeks[weeks.length - 1];
    const last = isOpen ? rise.length - 1 : rise.findIndex((week) => part(week) >= NATURAL.to);
    const natural = rise.slice(
      rise.slice(0, last).findLastIndex((week) => part(week) <= NATURAL.from),
      last + 1,
    );
    const isJump = natural.some(
      (week, i) =>
        i && Math.log((week.total + 3) / (natural[i - 1].total + 3)) > NATURAL.to * (peak.level - trough.level),
    );
    // A week's level takes in the week after it.
    const judgedTo = over && (weeks[weeks.indexOf(over) + 1]?.end ?? over.end + 7);
    return natural.length < NATURAL.weeks || isJump
      ? []
      : { from: natural[0].end - 6, to: rise[last].end, judgedTo, ...growthOver(natural) };
  });
}
