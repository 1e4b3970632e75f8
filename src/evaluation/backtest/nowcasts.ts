import type { Day } from '../../base/dates.js';
import { toDate } from '../../base/dates.js';
import { groupBy } from '../../base/groups.js';
import { mean, range, roundTo } from '../../base/numbers.js';
import type { Snapshot } from '../../core/data/nowcast/history.js';
import { nowcastOf } from '../../core/data/nowcast/nowcast.js';
import { daysOfWeekTo, finalQuantiles } from '../../core/data/nowcast/totals.js';
import { NOWCAST_DAYS } from '../../core/data/nowcast/views.js';
import { releasedBy } from '../../core/data/releases/dated.js';
import { onTheirDates } from '../../core/series/counts.js';
import type { Flow } from '../../core/series/names.js';
import { FLOWS, hubName } from '../../core/series/names.js';
import { weekEnding } from '../../core/series/weeks.js';
import { LEVELS } from '../../core/statistics/quantiles.js';
import { score } from '../../core/statistics/scores.js';
import type { Archive } from './archive.js';

/** The levels that nowcast hubs ask for. */
const HUB_LEVELS = [0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975];

/** One nowcast of the total of the seven days to `end`. */
export interface HubNowcast {
  location: string;
  series: Flow;
  day: Day;
  end: Day;
  reported: number;
  quantiles: number[];
}

/** A hub also asks for the days that no release has reached, of which nothing has been reported so far. */
function withUnreportedDays({ day, counts }: Snapshot, days: number): Snapshot {
  const unreported = range(day + 1, day + days).map((one) => ({ day: one, value: 0, days: 1 }));
  return { day: day + days, counts: [...counts, ...unreported] };
}

/** One place's nowcasts on one day, by the daily run's own code. Where that corrects nothing, they are the counts as they stand. */
export function nowcastRound(archive: Archive, location: string, day: Day): HubNowcast[] {
  const { history } = releasedBy([archive.feedOn(location, day)]);
  return FLOWS.flatMap((series) => {
    const [today] = history[series] ?? [];
    if (!today?.counts.length) return [];
    const snapshots = (history[series] ?? []).map((one) => one && withUnreportedDays(one, day - today.day));
    const nowcast = nowcastOf(snapshots);
    return range(day - NOWCAST_DAYS, day).map((end) => {
      const reported = weekEnding(onTheirDates(today.counts), end).total;
      const week = nowcast ? daysOfWeekTo(nowcast, end) : [];
      return {
        location,
        series,
        day,
        end,
        reported,
        quantiles: week.length ? finalQuantiles(week) : LEVELS.map(() => reported),
      };
    });
  });
}

/** A row in the layout of the nowcast hub's files. */
export function nowcastRow({ location, series, day, end, quantiles }: HubNowcast): object {
  return {
    location,
    target: hubName(series),
    forecast_date: toDate(day),
    target_end_date: toDate(end),
    ...Object.fromEntries(HUB_LEVELS.map((level) => [`q${level}`, quantiles[LEVELS.indexOf(level)]])),
  };
}

/** Scores nowcasts against the archive's last version, beside leaving the counts as they stood. */
export function nowcastSkill(archive: Archive, nowcasts: readonly HubNowcast[]): object[] {
  const scored = nowcasts.map(({ location, series, day, end, reported, quantiles }) => {
    const observed = Math.max(weekEnding(onTheirDates(archive.final(location, series)), end).total, 0);
    return {
      group: `${series} ${day - end <= 7 ? '0-7' : '8-28'}`,
      frozen: Math.abs(observed - reported),
      ...score(quantiles, observed),
    };
  });
  return [...groupBy(scored, ({ group }) => group)].map(([group, own]) => {
    const average = (measure: 'wis' | 'frozen' | 'covered50' | 'covered95'): number =>
      mean(own.map((one) => Number(one[measure])));
    const [target, days_back] = group.split(' ');
    return {
      target,
      days_back,
      n: own.length,
      wis: roundTo(average('wis'), 3),
      relative_wis: average('frozen') ? roundTo(average('wis') / average('frozen'), 3) : null,
      coverage_50: roundTo(average('covered50'), 3),
      coverage_95: roundTo(average('covered95'), 3),
    };
  });
}
