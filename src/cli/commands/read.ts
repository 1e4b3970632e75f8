import type { Command } from 'commander';
import { toDate } from '../../base/dates.js';
import { range } from '../../base/numbers.js';
import { MODELLED } from '../../core/models/model.js';
import type { Observations } from '../../core/series/counts.js';
import { isShare, SERIES, type SeriesName } from '../../core/series/names.js';
import { withFeed } from '../../input/feeds/fetch.js';
import { type FeedFile, readFeed } from '../../input/feeds/read.js';
import { command, type FormatFlag, formatOption, type ReadFlags, withReadOptions } from '../options.js';
import { printRows, say, warn } from '../output.js';
import { readingFlags } from '../region-argument.js';

/** A row for every date from the first to the last, null where a value is unknown. */
function dailyRows(observations: Observations): object[] {
  const held = SERIES.filter((name) => observations[name].length);
  const counted = held.filter((name) => !isShare(name));
  // The modelled flows' columns are always there, for the programs that read them.
  const names = counted.length ? [...new Set([...MODELLED, ...counted])] : held;
  const values = names.map((name) => new Map(observations[name].map(({ day, value }) => [day, value])));
  const days = values.flatMap((series) => [...series.keys()]);
  return range(Math.min(...days), Math.max(...days)).map((day) => ({
    date: toDate(day),
    ...Object.fromEntries(names.map((name, i) => [name, values[i].get(day) ?? null])),
  }));
}

export function addReadCommand(program: Command): void {
  withReadOptions(
    command(
      program,
      'read <file>',
      'Print the daily counts in a feed, as published',
      'read cases.csv --place "sao paulo" --format csv',
      'read confirmed_global.csv --deaths deaths_global.csv --place Spain',
    ),
  )
    .option('--places', 'list the places in the file instead')
    .addOption(formatOption())
    .action(async (source: string, flags: ReadFlags & FormatFlag & { places?: boolean }) => {
      const { place } = flags;
      const open = (from: string, expected?: SeriesName): Promise<FeedFile> =>
        withFeed({ source: from }, (bytes) =>
          readFeed(bytes, {
            source: from,
            options: readingFlags(flags),
            expected,
            places: flags.places ? [] : [place],
          }),
        );
      const file = await open(source, flags.deaths ? 'cases' : undefined);
      if (flags.format === 'table') say(`Layout: ${file.layout}.`);
      if (flags.places) return printRows(flags.format, file.places(), { empty: 'The file names no places.' });

      const { observations, warnings } = file.select({ place });
      const deaths = flags.deaths ? (await open(flags.deaths, 'deaths')).select({ place }) : undefined;
      for (const { message } of [...warnings, ...(deaths?.warnings ?? [])]) warn(message);
      const merged = { ...observations, deaths: deaths?.observations.deaths ?? observations.deaths };
      if (merged.cases.length && !merged.deaths.length)
        warn(
          'The file has no deaths: that column is missing or blank. --deaths reads them from another file, and --column deaths=NAME from another column.',
        );
      if (merged.deaths.length && !merged.cases.length) warn('The file has no cases: that column is missing or blank.');
      printRows(flags.format, dailyRows(merged));
    });
}
