import type { Command } from 'commander';
import type { IsoDate } from '../../base/dates.js';
import { toDate } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import type { Outlook } from '../../core/future/outputs/outlook.js';
import { answersAbove, outlookValues, pathValues } from '../../core/future/outputs/outlook.js';
import { loadOutlook } from '../../store/outlooks.js';
import { dataToOf } from '../../store/runs.js';
import { refitLocally } from '../local-run.js';
import type { FeedFlags, FormatFlag } from '../options.js';
import { asOfOption, command, formatOption, hasFeedFlag, numberArgument, withFeedOptions } from '../options.js';
import { outlookText } from '../outlook-view.js';
import { print, printRows } from '../output.js';
import { withSession } from '../session.js';
import { eachRegion, placeOption, storedRegions } from '../stored-regions.js';
import { noRun, printStored, STORED_AS_OF, warnOfState } from '../stored-runs.js';

type Flags = FeedFlags & FormatFlag & { asOf?: IsoDate; level?: number; paths?: number };

interface Found {
  region: string;
  as_of: IsoDate;
  /** The date of the last usable count. */
  dataTo: IsoDate;
  outlook: Outlook;
}

async function outlooksOf(reference: string, flags: Flags): Promise<Found[]> {
  if (hasFeedFlag(flags)) {
    const { input, outlook, forecast, broken } = await refitLocally(reference, flags);
    if (!outlook) throw new EpirefitError('data', String(broken.outlook?.message));
    return [{ region: input.region.id, as_of: toDate(input.asOf), dataTo: forecast.digest.weekEnd, outlook }];
  }
  return withSession(async (session) =>
    eachRegion(await storedRegions(session, reference, flags), async (region) => {
      const [run] = await session.client.parameters(region, { asOf: flags.asOf, limit: 1 });
      if (!run) throw noRun(region, flags.asOf);
      const database = await session.services.database();
      const outlook = await loadOutlook(database, run.run_id);
      if (!outlook)
        throw new EpirefitError(
          'not-found',
          `The run of ${region} has no outlook: it could not be made, or the run is from a release that had none.`,
          `"epirefit status ${region}" gives any cause, and "epirefit run ${region}" makes a new run.`,
        );
      if (!flags.asOf) await warnOfState(session.client, region);
      return { region, as_of: run.as_of, dataTo: (await dataToOf(database, run.run_id)) ?? run.as_of, outlook };
    }),
  );
}

async function printOutlooks(reference: string, flags: Flags): Promise<void> {
  const { format, level, paths } = flags;
  const found = (await outlooksOf(reference, flags)).map(({ outlook, dataTo, ...run }) => {
    const asked = level === undefined || outlook.levels.includes(level) ? [] : answersAbove(outlook, [level]);
    return { run, dataTo, outlook: { ...outlook, answers: [...outlook.answers, ...asked] } };
  });
  if (format === 'table' && !paths)
    return print(found.map(({ run, dataTo, outlook }) => outlookText(run.region, dataTo, outlook)).join('\n\n'));
  const rowsOf = (outlook: Outlook): object[] =>
    paths ? pathValues(outlook, Math.round(paths)) : outlookValues(outlook.series, outlook.answers);
  printRows(
    format,
    found.flatMap(({ run, outlook }) => rowsOf(outlook).map((row) => ({ ...run, ...row }))),
  );
}

const SCORECARD_COLUMNS = [
  'target',
  'period',
  'member',
  'forecasts',
  'relative_wis',
  'relative_wis_log',
  'coverage_50',
  'coverage_95',
  'bias',
];

export function addOutlookCommands(program: Command): void {
  withFeedOptions(
    command(
      program,
      'outlook <region>',
      'Print whether it will rise, when it may peak and how bad the season is; stored or, with --data, made now',
      'outlook us-influenza --place Texas --level 2000',
      'outlook kent --paths 100 --format csv',
    ),
  )
    .addOption(asOfOption(STORED_AS_OF))
    .option(
      '--level <count>',
      'also give the chances of passing this count in a week, or in a month of a monthly feed',
      numberArgument(0, 1e10),
    )
    .option('--paths <n>', 'print so many sample paths instead', numberArgument(1, 10_000))
    .addOption(formatOption())
    .action(printOutlooks);

  command(
    program,
    'scorecard <region>',
    'Print how the ensemble and each member have done against a flat line; under 1 is better',
    'scorecard kent',
  )
    .addOption(placeOption())
    .addOption(formatOption())
    .action((reference: string, flags: Flags) =>
      printStored(
        reference,
        flags,
        {
          columns: SCORECARD_COLUMNS,
          empty: 'No forecast had an outcome by the date of the latest run. "epirefit backfill" makes earlier ones.',
        },
        ({ client }, region) => client.scorecard(region),
      ),
    );
}
