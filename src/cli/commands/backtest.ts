import { type Command, Option } from 'commander';
import { toCsv } from '../../base/csv.js';
import type { Day } from '../../base/dates.js';
import { toDate, toDay } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { range } from '../../base/numbers.js';
import { LEVELS } from '../../core/forecast/quantiles.js';
import type { Region } from '../../core/region/schema.js';
import { Archive } from '../../evaluation/backtest/archive.js';
import {
  forecastRound,
  hubRow,
  readAnomalies,
  readLocations,
  roundsBetween,
  skillOf,
} from '../../evaluation/backtest/backtest.js';
import { nowcastRound, nowcastRow, nowcastSkill } from '../../evaluation/backtest/nowcasts.js';
import { command, dateArgument, type FormatFlag, formatOption, numberArgument } from '../options.js';
import { printRows, progressLine, save, say, warn } from '../output.js';

interface Flags extends FormatFlag {
  vintages: string;
  locations: string;
  anomalies?: string;
  from: string;
  to: string;
  out?: string;
  nowcast?: boolean;
  every?: number;
}

/** Makes each place's results of each round. A place of which nothing was known yet has none. */
async function replay<T>(
  rounds: readonly Day[],
  locations: ReadonlyMap<string, Region>,
  make: (location: string, region: Region, round: Day) => T[] | Promise<T[]>,
): Promise<T[]> {
  const progress = progressLine();
  const results: T[] = [];
  const unknown = new Set<string>();
  for (const [i, round] of rounds.entries()) {
    progress.update(`Round ${i + 1} of ${rounds.length}: ${toDate(round)}`);
    for (const [location, region] of locations) {
      const made = await make(location, region, round);
      if (!made.length) unknown.add(location);
      results.push(...made);
    }
  }
  progress.end();
  if (!results.length)
    throw new EpirefitError(
      'data',
      'No cases were known for any of these locations in any of these rounds, nor any admissions.',
      'Check the dates, and that the two files use the same location codes.',
    );
  if (unknown.size)
    warn(`In some rounds no cases were known yet for ${[...unknown].join(', ')}, which have no forecast there.`);
  return results;
}

async function backtestForecasts(flags: Flags): Promise<void> {
  if (flags.every)
    throw new EpirefitError(
      'settings',
      '--every is for nowcasts: forecasts are made on Mondays.',
      'Add --nowcast, or leave it out.',
    );
  const rounds = roundsBetween(flags.from, flags.to);
  const archive = await Archive.read(flags.vintages);
  const locations = await readLocations(flags.locations);
  const anomalies = flags.anomalies ? await readAnomalies(flags.anomalies) : new Set<string>();
  const forecasts = await replay(rounds, locations, (...which) => forecastRound(archive, ...which));
  if (flags.out) save(flags.out, toCsv(forecasts.map((forecast) => hubRow(forecast, LEVELS))));
  say(
    `${forecasts.length} forecasts, of which ${forecasts.filter(({ fellBack }) => fellBack).length} fell back to the baseline.`,
  );
  printRows(flags.format, skillOf(archive, forecasts, anomalies), {
    empty: 'No outcome is known yet, so nothing is scored.',
  });
}

async function backtestNowcasts({ from, to, every = 1, vintages, locations, out, format }: Flags): Promise<void> {
  if (from > to) throw new EpirefitError('settings', '--from is after --to.', 'Swap them.');
  const days = range(toDay(from), toDay(to)).filter((_, i) => i % every === 0);
  const archive = await Archive.read(vintages);
  const nowcasts = await replay(days, await readLocations(locations), (location, _, day) =>
    nowcastRound(archive, location, day),
  );
  if (out) save(out, toCsv(nowcasts.map(nowcastRow)));
  say(`${nowcasts.length} nowcasts. The relative WIS is over that of the counts as they stood.`);
  printRows(format, nowcastSkill(archive, nowcasts));
}

export function addBacktestCommand(program: Command): void {
  command(
    program,
    'backtest',
    "Replay dated data through the daily run's code, and score it against the hub's baseline",
    'backtest --vintages truth_vintages.csv.gz --locations locations.csv --from 2021-03-08 --to 2022-03-07 --out quantiles.csv',
    'backtest --nowcast --every 3 --vintages truth_vintages.csv.gz --locations locations.csv --from 2021-11-22 --to 2022-04-27',
  )
    .requiredOption('--vintages <file>', 'a change log with the columns location, target, date, as_of and value')
    .requiredOption('--locations <file>', 'a table with the columns location and population, and country for holidays')
    .requiredOption('--from <date>', 'the first round; forecasts are made on Mondays', dateArgument)
    .requiredOption('--to <date>', 'the last round', dateArgument)
    .option('--out <file>', 'where to write the quantiles')
    .option('--anomalies <file>', 'weeks to leave out of the scores: location, target and target_end_date')
    .addOption(
      new Option('--nowcast', 'replay the nowcast of 7-day totals instead of the forecast').conflicts('anomalies'),
    )
    .option(
      '--every <days>',
      'with --nowcast, the days from one round to the next; by default 1',
      numberArgument(1, 365),
    )
    .addOption(formatOption())
    .action((flags: Flags) => (flags.nowcast ? backtestNowcasts(flags) : backtestForecasts(flags)));
}
