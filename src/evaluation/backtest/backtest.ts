import { type Day, toDate, weekday } from '../../base/dates.js';
import { mean, roundTo, significant } from '../../base/numbers.js';
import type { Region } from '../../core/region/region.js';
import { parseRegion } from '../../core/region/schema.js';
import { FLOWS, type Flow, hubName } from '../../core/series/names.js';
import { logOffsetOf, type Unit } from '../../core/series/units.js';
import { weekOutcome } from '../../core/series/weeks.js';
import { type Score, score } from '../../core/statistics/scores.js';
import { columnNamed, seriesMentioned } from '../../input/feeds/header/column-names.js';
import { readSmallTable } from '../../input/feeds/small-table.js';
import { withPathogenRead } from '../../input/regions/pathogen-files.js';
import { type Archive, dateReader } from './archive.js';

/** One forecast of one week. */
export interface HubForecast {
  location: string;
  series: Flow;
  /** The day on which it was made, and the last day of the week that it is for. */
  round: Day;
  end: Day;
  horizon: number;
  quantiles: number[];
  baseline: number[];
  fellBack: boolean;
}

/** Each place with the default settings: nothing but its name, and any population, country and pathogen. */
export async function readLocations(
  source: string,
  nameOrFile?: string,
  unit: Unit = 'count',
): Promise<Map<string, Region>> {
  const { pathogen } = await withPathogenRead({ pathogen: nameOrFile }, process.cwd());
  const table = await readSmallTable(source, pathogen && unit === 'count' ? ['location', 'population'] : ['location']);
  const location = table.column('location');
  const population =
    pathogen && unit === 'count' ? table.column('population') : columnNamed(table.header, 'population');
  const country = columnNamed(table.header, 'country');
  return new Map(
    table.rows.map((row) => [
      row.cells[location],
      parseRegion(
        {
          id: 'backtest',
          name: row.cells[location],
          ...(unit === 'count'
            ? {
                population: pathogen || row.cells[population]?.trim() ? table.number(row, population, true) : undefined,
              }
            : { feed: { source, unit } }),
          country: row.cells[country] || undefined,
          pathogen,
        },
        `${source}, line ${row.line}`,
      ),
    ]),
  );
}

/** The weeks to leave out of the scores, as keys of location, series and last day. */
export async function readAnomalies(source: string): Promise<Set<string>> {
  const names = ['location', 'target', 'target_end_date'];
  const table = await readSmallTable(source, names);
  const [location, target, end] = names.map((name) => table.column(name));
  const dayOf = dateReader(table, [end]);
  const saturday = (day: Day): Day => day - ((weekday(day) + 1) % 7);
  return new Set(
    table.rows.map(
      (row) => `${row.cells[location]} ${seriesMentioned(row.cells[target])} ${saturday(dayOf(row, end))}`,
    ),
  );
}

export interface Skill {
  target: string;
  n: number;
  wis: number;
  /** Mean WIS over the baseline's, on the same forecasts. */
  relative_wis: number;
  wis_log: number;
  relative_wis_log: number;
  bias: number;
  coverage_50: number;
  coverage_95: number;
  baseline_coverage_50: number;
  baseline_coverage_95: number;
}

/** Scores forecasts against the archive's last version. As at the hub, an anomaly in the target or the last seen week excludes one. */
export function skillOf(
  archive: Archive,
  forecasts: readonly HubForecast[],
  anomalies: ReadonlySet<string>,
  unit?: Unit,
): Skill[] {
  const offset = logOffsetOf(unit);
  return FLOWS.flatMap((target) => {
    const pairs = forecasts.flatMap(({ location, series, round, end, quantiles, baseline }): [Score, Score][] => {
      if (series !== target || [end, round - 2].some((week) => anomalies.has(`${location} ${series} ${week}`)))
        return [];
      const observed = weekOutcome(archive.final(location, series), end);
      return observed === undefined ? [] : [[score(quantiles, observed, offset), score(baseline, observed, offset)]];
    });
    if (!pairs.length) return [];
    const average = (measure: keyof Score, whose = 0): number =>
      mean(pairs.map((pair) => Number(pair[whose][measure])));
    const figures = {
      wis: average('wis'),
      relative_wis: average('wis') / average('wis', 1),
      wis_log: average('wisLog'),
      relative_wis_log: average('wisLog') / average('wisLog', 1),
      bias: average('bias'),
      coverage_50: average('covered50'),
      coverage_95: average('covered95'),
      baseline_coverage_50: average('covered50', 1),
      baseline_coverage_95: average('covered95', 1),
    };
    return {
      target,
      n: pairs.length,
      ...(Object.fromEntries(
        Object.entries(figures).map(([name, value]) => [
          name,
          Math.abs(value) < 0.1 && name === 'wis' ? significant(value, 3) : roundTo(value, 3),
        ]),
      ) as typeof figures),
    };
  });
}

/** A row in the layout of the hub's quantile files. */
export function hubRow(
  { location, series, round, end, horizon, quantiles }: HubForecast,
  levels: readonly number[],
  withEnd = false,
): object {
  const columns = Object.fromEntries(levels.map((level, i) => [`q${level}`, quantiles[i]]));
  return {
    model: 'epirefit',
    location,
    target: hubName(series),
    forecast_date: toDate(round),
    horizon,
    ...(withEnd && { target_end_date: toDate(end) }),
    ...columns,
  };
}
