import { type Command, Option } from 'commander';
import { EpirefitError } from '../../base/errors.js';
import { cleanedRows } from '../../core/data/clean/rows.js';
import { MEASURED, SERIES } from '../../core/series/names.js';
import { chosenRows, type SeriesChoice } from '../../store/queries.js';
import { startLocally } from '../local-run.js';
import type { FeedFlags, FormatFlag } from '../options.js';
import { asOfOption, command, formatOption, hasFeedFlag, withFeedOptions } from '../options.js';
import { printRows } from '../output.js';
import { noRun, printStored, STORED_AS_OF, warnOfState } from '../stored-runs.js';

type Flags = FeedFlags & FormatFlag & SeriesChoice & { asOf?: string };

const COLUMNS = ['series', 'date', 'days', 'reported', 'value', 'sd', 'status', 'reason'];

async function printSeries(reference: string, flags: Flags): Promise<void> {
  const { asOf, series, changed } = flags;
  const counts = `count${series ? ` of ${series}` : ''}`;
  const listing = { columns: COLUMNS, empty: changed ? `No ${counts} was changed.` : `There is no ${counts}.` };
  if (hasFeedFlag(flags)) {
    const { input } = await startLocally(reference, {
      ...flags,
      series: series && MEASURED.includes(series) ? undefined : series,
    });
    return printRows(flags.format, chosenRows(cleanedRows(input.series), flags), listing);
  }
  await printStored(reference, flags, listing, async ({ client }, region) => {
    const rows = await client.series(region, { asOf });
    if (!rows.length && !(await client.forecast(region, { asOf, limit: 1 })).length) throw noRun(region, asOf);
    if (!rows.length)
      throw new EpirefitError(
        'not-found',
        `An earlier release made this run of ${region}, and what it did to each count is not on record.`,
        `Run "epirefit run ${region}${asOf ? ` --as-of ${asOf}` : ''}".`,
      );
    if (!asOf) await warnOfState(client, region);
    return chosenRows(rows, flags);
  });
}

export function addSeriesCommand(program: Command): void {
  withFeedOptions(
    command(
      program,
      'series <region>',
      'Print each count as it was reported and as it was used, and why; stored or, with --data, cleaned now',
      'series kent --changed',
      'series kent --series deaths --format csv',
    ),
    new Option('--series <series>', 'only this; it is also what a file with one unnamed series holds').choices(SERIES),
  )
    .option('--changed', 'only the counts that were not simply taken as reported')
    .addOption(asOfOption(STORED_AS_OF))
    .addOption(formatOption())
    .action(printSeries);
}
