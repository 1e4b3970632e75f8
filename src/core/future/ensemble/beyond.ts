import type { Day } from '../../../base/dates.js';
import { mean, range, roundTo } from '../../../base/numbers.js';
import type { Curve } from '../../series/counts.js';
import { weekEnding } from '../../series/weeks.js';
import { logged } from '../../statistics/log-scale.js';
import { MEDIAN, sdOfQuantiles } from '../../statistics/quantiles.js';
import type { SeasonYears } from './season-years.js';

/** A week's count as a normal distribution on the log scale. */
export type LogNormal = [centre: number, sd: number];

/** Chosen on FluSight's three seasons of 2022 to 2025. A peak is one event a season, so they are round numbers. */
const BEYOND = {
  /** The share of a season's departure from the usual one that lasts a week. */
  persistence: 0.8,
  /** The standard deviation of a week far ahead, on the log scale. */
  sd: 1,
  /** That of a season's timing, in weeks, by which the earlier seasons are smoothed. */
  timing: 4,
  /** A season that is a plain wave, from this far below its mean to this far above, counts as much as so many real ones. */
  amplitude: 1.75,
  priorSeasons: 1,
} as const;

/** The logarithm of a usual count in each week of the year: the earlier seasons, smoothed, and shrunk toward a plain wave. */
function usualSeason({ current, earlier }: SeasonYears): { on: Curve; isLevelKnown: boolean } {
  const { timing, amplitude, priorSeasons } = BEYOND;
  const kernel = range(0, 26).map((off) => Math.exp(-0.5 * (off / timing) ** 2));
  const logs = earlier.map(({ weeks }) => weeks.slice(0, 52).map(logged));
  const smoothed = range(0, 51).map((week) => {
    let [total, weight] = [0, 1e-9];
    for (const season of logs)
      for (let other = 0; other < season.length; other++) {
        if (Number.isNaN(season[other])) continue;
        const near = kernel[Math.min(Math.abs(other - week), 52 - Math.abs(other - week))];
        total += near * season[other];
        weight += near;
      }
    return total / weight;
  });
  const share = priorSeasons / (priorSeasons + earlier.length);
  const level = mean(smoothed);
  const usual = smoothed.map(
    (own, week) => own + share * (level - amplitude * Math.cos((2 * Math.PI * week) / 52) - own),
  );
  // Smoothing flattens a peak whose timing varies, so the wave is stretched to the height that the earlier peaks had.
  const [trough, crest] = [Math.min(...usual), Math.max(...usual)];
  const peak = logs.length ? mean(logs.map((season) => Math.max(...season.filter((value) => value >= 0)))) : crest;
  const stretched = usual.map((value) => trough + ((value - trough) * (peak - trough)) / (crest - trough));
  return {
    on: (end) => stretched[((Math.round((end - current.first) / 7) % 52) + 52) % 52],
    isLevelKnown: earlier.length > 0,
  };
}

/**
 * So many weeks after the last that the members forecast. A seasonal pathogen returns gradually to its usual season. Any
 * other follows the `projection`, or stays level without one.
 */
export function weeksBeyond(
  years: SeasonYears | undefined,
  end: Day,
  [centre, sd]: LogNormal,
  count: number,
  projection?: Curve,
): LogNormal[] {
  if (count <= 0) return [];
  const usual = years
    ? usualSeason(years)
    : { on: (day: Day) => (projection ? logged(weekEnding(projection, day).total) : 0), isLevelKnown: false };
  return range(1, count).map((ahead) => {
    const kept = BEYOND.persistence ** ahead;
    const departure = (centre - usual.on(end)) * (usual.isLevelKnown ? kept : 1);
    const variance = (kept * sd) ** 2 + (1 - kept ** 2) * Math.max(BEYOND.sd, sd) ** 2;
    return [roundTo(Math.max(usual.on(end + 7 * ahead) + departure, logged(0)), 3), roundTo(Math.sqrt(variance), 3)];
  });
}

export function logNormalOf(quantiles: readonly number[]): LogNormal {
  const logs = quantiles.map(logged);
  return [logs[MEDIAN], sdOfQuantiles(logs)];
}
