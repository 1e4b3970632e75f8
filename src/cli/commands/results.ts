import { type Command, Option } from 'commander';
import { EpirefitError } from '../../base/errors.js';
import { either } from '../../base/text.js';
import { dated, withOutlook } from '../../core/future/outputs/outlook-words.js';
import type { QuantileRow } from '../../core/future/outputs/views.js';
import { quantileRows } from '../../core/future/outputs/views.js';
import { growthSentence } from '../../core/present/rt/rt.js';
import { diseaseOf } from '../../core/region/region.js';
import type { Target } from '../../core/series/quantile-forecast.js';
import { TARGETS } from '../../core/series/quantile-forecast.js';
import type { TimeStep } from '../../core/series/step.js';
import type { Unit } from '../../core/series/units.js';
import { resultOf } from '../../fit.js';
import { looksLikeFile } from '../../input/regions/files.js';
import { dataToOf } from '../../store/runs.js';
import { refitLocally, replayLocally } from '../local-run.js';
import {
  asOfOption,
  command,
  type FeedFlags,
  type FormatFlag,
  formatOption,
  hasFeedFlag,
  withFeedOptions,
} from '../options.js';
import { print, printRows, warn } from '../output.js';
import { withSession } from '../session.js';
import { eachRegion, placeOption, storedRegions, withRegion } from '../stored-regions.js';
import { noRun, printStored, STORED_AS_OF, warnOfState } from '../stored-runs.js';
import { type About, forecastTable, printParameters, warnOfFallbacks } from '../views.js';
import { addOutlookCommands } from './outlook.js';
import { addSeriesCommand } from './series.js';

type Flags = FeedFlags & FormatFlag & { asOf?: string };

const FLAG_COLUMNS = ['flagged_on', 'onset', 'kind', 'direction', 'size', 'evidence', 'status', 'explanation'];
const OUTLOOK_SCORE_COLUMNS = ['as_of', 'target', 'output', 'date', 'output_id', 'observed', 'rule', 'score'];
const SCORE_COLUMNS = [
  'as_of',
  'target',
  'horizon',
  'date',
  'observed',
  'median',
  'wis',
  'wis_log',
  'covered_50',
  'covered_95',
];

interface Shown {
  rows: QuantileRow[];
  about: About;
  growth: string | undefined;
}

function withUnit(growth: string | undefined, unit: Unit = 'count'): string | undefined {
  return unit === 'count' ? growth : `${growth ?? ''} The unit is ${unit}.`.trim();
}

function addForecast(program: Command): void {
  withFeedOptions(
    command(
      program,
      'forecast <region>',
      'Print the latest stored forecast or, with --data, one made now with no services',
      'forecast sao-paulo',
      'forecast sao-paulo --target cases --period day --format csv',
    ),
  )
    .addOption(asOfOption(STORED_AS_OF))
    .addOption(new Option('--target <target>', 'only this').choices(TARGETS))
    .addOption(new Option('--period <period>', 'only this').choices(['day', 'week', 'month']))
    .addOption(formatOption())
    .action(async (reference: string, flags: Flags & { target?: Target; period?: TimeStep }) => {
      const { asOf, target, period, format } = flags;
      const fresh = async (): Promise<Shown[]> => {
        const { input, forecast, tracking, outlook } = await refitLocally(reference, flags);
        const rows = quantileRows(input.region.id, input.asOf, forecast.forecasts);
        return [
          {
            rows,
            about: {
              model: input.region.pathogen ? input.region.model : null,
              disease: diseaseOf(input.region) ?? null,
            },
            growth: withUnit(
              withOutlook(
                dated(
                  growthSentence(tracking.report.estimates, forecast.digest.period),
                  forecast.digest.weekEnd,
                  rows[0].as_of,
                ),
                outlook?.summary,
              ),
              forecast.digest.unit,
            ),
          },
        ];
      };
      const stored = (): Promise<Shown[]> =>
        withSession(async (session) =>
          eachRegion(await storedRegions(session, reference, flags), async (region) => {
            const { client } = session;
            const rows = await client.forecast(region, { asOf });
            if (!rows.length) throw noRun(region, asOf);
            if (!asOf) await warnOfState(client, region);
            const [latest] = await client.status(region);
            const outlook = latest.as_of === rows[0].as_of ? latest.outlook : null;
            const dataTo = await dataToOf(await session.services.database(), rows[0].run_id);
            const growth = dated(
              growthSentence(await client.parameters(region, { asOf }), latest.period),
              dataTo,
              rows[0].as_of,
            );
            return { rows, about: latest, growth: withUnit(withOutlook(growth, outlook), latest.unit) };
          }),
        );
      const isWanted = (row: QuantileRow): boolean =>
        row.target === (target ?? row.target) && row.period === (period ?? row.period);
      const all = await (hasFeedFlag(flags) ? fresh() : stored());
      const held = new Set(all.flatMap(({ rows }) => rows.map((row) => `${row.target} by ${row.period}`)));
      const shown = all.map((one) => ({ ...one, rows: one.rows.filter(isWanted) })).filter(({ rows }) => rows.length);
      if (!shown.length)
        throw new EpirefitError(
          'not-found',
          `The forecast has no ${target ?? 'values'}${period ? ` by ${period}` : ''}.`,
          `Ask for ${either([...held])}.`,
        );
      for (const [i, { rows, about, growth }] of shown.entries()) {
        warnOfFallbacks(rows, about);
        if (format === 'table')
          print(`${i ? '\n' : ''}${forecastTable(rows, about, Boolean(target ?? period), growth)}`);
      }
      if (format !== 'table')
        printRows(
          format,
          shown.flatMap(({ rows }) => rows),
        );
    });
}

function addRegimes(program: Command): void {
  withFeedOptions(
    command(
      program,
      'regimes <region>',
      'Print the stored regime changes or, with --data, replay a file day by day with no services',
      'regimes sao-paulo',
      'regimes sao-paulo --data sp.csv --format csv',
    ),
  )
    .addOption(asOfOption('leave out what was flagged after this date'))
    .addOption(formatOption())
    .action(async (reference: string, flags: Flags) => {
      const replayed = async (): Promise<object[]> => {
        const found = await replayLocally(reference, flags);
        return found.map(({ flaggedOn, onset, kind, direction, size, evidence, explanation }) => ({
          flagged_on: flaggedOn,
          onset,
          kind,
          direction,
          size,
          evidence,
          status: 'active',
          explanation,
        }));
      };
      const listing = { columns: FLAG_COLUMNS, empty: 'No regime change is flagged.' };
      const printReplayed = async (): Promise<void> => printRows(flags.format, await replayed(), listing);
      if (hasFeedFlag(flags)) return printReplayed();
      await printStored(reference, flags, listing, async ({ client }, region) =>
        (await client.regimes(region)).filter(({ flagged_on }) => !flags.asOf || flagged_on <= flags.asOf),
      ).catch((error) => {
        if (error instanceof EpirefitError && error.kind === 'not-found' && looksLikeFile(reference))
          return printReplayed();
        throw error;
      });
    });
}

function addEstimates(program: Command): void {
  const lists = [
    {
      name: 'rt',
      what: 'Rt, growth and the chance of growth on each day of the last twelve weeks',
      columns: ['date', 'rt', 'lower', 'upper', 'growth_rate', 'chance_growing'],
      empty:
        'There is no Rt: the region names no pathogen, too few days or cases are known, the feed is monthly, or the run is from release 0.1.0.',
    },
    {
      name: 'nowcast',
      what: 'the last counts as reported so far, and as they are expected to end',
      columns: ['series', 'period', 'date', 'reported', 'median', 'lower_50', 'upper_50', 'lower_95', 'upper_95'],
      empty: 'There is no nowcast: it needs several releases that show late reports.',
    },
  ] as const;
  for (const { name, what, columns, empty } of lists)
    withFeedOptions(
      command(
        program,
        `${name} <region>`,
        `Print ${what}; stored or, with --data, made now`,
        `${name} sao-paulo --format csv`,
      ),
    )
      .addOption(asOfOption(STORED_AS_OF))
      .addOption(formatOption())
      .action(async (reference: string, flags: Flags) => {
        const { asOf, format } = flags;
        if (hasFeedFlag(flags)) {
          const refitted = await refitLocally(reference, flags);
          return printRows(format, resultOf(refitted, refitted)[name], { columns, empty });
        }
        await printStored(reference, flags, { columns, empty }, async ({ client }, region) => {
          if (!(await client.parameters(region, { asOf, limit: 1 })).length) throw noRun(region, asOf);
          if (!asOf) await warnOfState(client, region);
          return client[name](region, { asOf });
        });
      });
}

export function addResultCommands(program: Command): void {
  addForecast(program);

  command(
    program,
    'parameters <region>',
    'Print the latest staged parameters, the phases and the tracked values',
    'parameters sao-paulo --format json',
  )
    .addOption(asOfOption(STORED_AS_OF))
    .addOption(placeOption())
    .addOption(formatOption())
    .action((reference: string, { asOf, format, place }: Flags) =>
      withSession(async (session) => {
        const named = await storedRegions(session, reference, { place });
        const lists = await eachRegion(named, async (region) => {
          const rows = await session.client.parameters(region, { asOf });
          if (!rows.length) throw noRun(region, asOf);
          if (!asOf) await warnOfState(session.client, region);
          return rows;
        });
        printParameters(format, lists.flat(), withRegion(named, []));
        const messages = lists
          .flat()
          .flatMap(({ region, stage, warnings }) =>
            warnings.map((one) => `${named.group ? `${region}: ` : ''}${stage}: ${one}`),
          );
        if (format === 'table') for (const message of new Set(messages)) warn(message);
      }),
    );

  addRegimes(program);
  addSeriesCommand(program);
  addEstimates(program);
  addOutlookCommands(program);

  command(
    program,
    'scores <region>',
    "Print the scores of a region's earlier forecasts",
    'scores sao-paulo --format csv',
  )
    .option('--outlook', 'those of its chances, peaks and paths instead')
    .addOption(placeOption())
    .addOption(formatOption())
    .action((reference: string, flags: Flags & { outlook?: boolean }) =>
      printStored(
        reference,
        flags,
        { columns: flags.outlook ? OUTLOOK_SCORE_COLUMNS : SCORE_COLUMNS, empty: 'No forecast has an outcome yet.' },
        ({ client }, region) => (flags.outlook ? client.outlookScores(region) : client.scores(region)),
      ),
    );
}
