import type { Command } from 'commander';
import { toCsv } from '../../base/csv.js';
import { toDate } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { LEVELS } from '../../core/forecast/quantiles.js';
import { Archive } from '../../evaluation/backtest/archive.js';
import {
  forecastRound,
  type HubForecast,
  hubRow,
  readAnomalies,
  readLocations,
  roundsBetween,
  skillOf,
} from '../../evaluation/backtest/backtest.js';
import { command, dateArgument, type FormatFlag, formatOption } from '../options.js';
import { printRows, progressLine, save, say, warn } from '../output.js';

interface Flags extends FormatFlag {
  vintages: string;
  locations: string;
  anomalies?: string;
  from: string;
  to: string;
  out?: string;
}

export function addBacktestCommand(program: Command): void {
  command(
    program,
    'backtest',
    "Replay dated data through the daily run's code, and score it against the hub's baseline",
    'backtest --vintages truth_vintages.csv.gz --locations locations.csv --from 2021-03-08 --to 2022-03-07 --out quantiles.csv',
  )
    .requiredOption('--vintages <file>', 'a change log with the columns location, target, date, as_of and value')
    .requiredOption('--locations <file>', 'a table with the columns location and population')
    .requiredOption('--from <date>', 'the first round; rounds are on Mondays', dateArgument)
    .requiredOption('--to <date>', 'the last round', dateArgument)
    .option('--out <file>', 'where to write the quantiles')
    .option('--anomalies <file>', 'weeks to leave out of the scores: location, target and target_end_date')
    .addOption(formatOption())
    .action(async (flags: Flags) => {
      const rounds = roundsBetween(flags.from, flags.to);
      const archive = await Archive.read(flags.vintages);
      const locations = await readLocations(flags.locations);
      const anomalies = flags.anomalies ? await readAnomalies(flags.anomalies) : new Set<string>();
      const progress = progressLine();
      const forecasts: HubForecast[] = [];
      const unknown = new Set<string>();
      for (const [i, round] of rounds.entries()) {
        progress.update(`Round ${i + 1} of ${rounds.length}: ${toDate(round)}`);
        for (const [location, region] of locations) {
          const made = forecastRound(archive, location, region, round);
          if (!made.length) unknown.add(location);
          forecasts.push(...made);
        }
      }
      progress.end();
      if (!forecasts.length)
        throw new EpirefitError(
          'data',
          'No cases were known for any of these locations in any of these rounds.',
          'Check the dates, and that the two files use the same location codes.',
        );
      if (unknown.size)
        warn(`In some rounds no cases were known yet for ${[...unknown].join(', ')}, which have no forecast there.`);
      if (flags.out) save(flags.out, toCsv(forecasts.map((forecast) => hubRow(forecast, LEVELS))));
      say(
        `${forecasts.length} forecasts, of which ${forecasts.filter(({ fellBack }) => fellBack).length} fell back to the baseline.`,
      );
      printRows(flags.format, skillOf(archive, forecasts, anomalies), {
        empty: 'No outcome is known yet, so nothing is scored.',
      });
    });
}
