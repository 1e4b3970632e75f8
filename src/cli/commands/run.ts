import type { Command } from 'commander';
import { EpirefitError } from '../../base/errors.js';
import type { RunOptions } from '../../client.js';
import type { RefitProgress, RefitResult, Summary } from '../../runtime/workflow-types.js';
import { quarantinedAmong } from '../../store/regions.js';
import { regionOfRun } from '../../store/runs.js';
import {
  asOfOption,
  command,
  type FeedFlags,
  type FormatFlag,
  formatOption,
  numberArgument,
  pastDateArgument,
  withFeedOptions,
} from '../options.js';
import { print, printJson, printRows, progressLine, say, warn } from '../output.js';
import { withRegistered } from '../registration.js';
import { type Session, withSession } from '../session.js';
import { type Named, type PlaceFlag, placeOption, storedRegions } from '../stored-regions.js';
import { warnOfLeftOut } from '../stored-runs.js';
import { printForecast, stepLines } from '../views.js';

type Flags = FeedFlags & FormatFlag & { asOf?: string; force?: boolean };

const FORCE = 'refit even if the data and settings are unchanged';

/** Runs a region, showing each step as it finishes. */
export async function runAndShow(
  { client, interrupted }: Session,
  region: string,
  options: RunOptions<RefitProgress>,
  show: (text: string) => void,
): Promise<RefitResult> {
  let shown = 0;
  const onProgress = ({ finished }: Pick<RefitProgress, 'finished'>): void => {
    for (; shown < finished.length; shown++) show(stepLines(finished[shown]));
  };
  const result = await client.run(region, {
    ...options,
    signal: interrupted,
    onProgress,
    onRetry: (cause) => warn(`${cause} Retrying.`),
  });
  onProgress({ finished: result.steps });
  return result;
}

function tally({ published, unchanged, failed }: Summary): string {
  return `${published} published, ${unchanged} unchanged, ${failed} failed`;
}

function joined(a: Summary, b: Summary): Summary {
  return {
    published: a.published + b.published,
    unchanged: a.unchanged + b.unchanged,
    failed: a.failed + b.failed,
    failures: [...a.failures, ...b.failures],
  };
}

/** Runs many refits with a progress line, and fails if any of them did. */
async function runMany(
  { interrupted }: Session,
  { format }: FormatFlag,
  start: (watcher: RunOptions<Summary>) => Promise<Summary>,
): Promise<void> {
  const progress = progressLine();
  const summary = await start({
    signal: interrupted,
    onProgress: (so) => progress.update(tally(so)),
    onRetry: (cause) => warn(`${cause} Retrying.`),
  }).finally(progress.end);
  if (format === 'json') printJson(summary);
  else if (format === 'csv')
    printRows(format, summary.failures, { columns: ['region', 'asOf', 'cause'], empty: tally(summary) });
  else
    print(
      [
        tally(summary),
        ...summary.failures.map(({ region, asOf, cause }) => `${region}${asOf ? ` as of ${asOf}` : ''}: ${cause}`),
      ].join('\n'),
    );
  if (summary.failed)
    throw new EpirefitError(
      'data',
      `${summary.failed} of the runs failed.`,
      'The others stand; "epirefit runs REGION" has each cause.',
    );
}

/** Runs one region, a group, or else every region. */
async function run(session: Session, flags: Flags & { concurrency?: number }, named?: Named): Promise<void> {
  const { asOf, force, format, concurrency } = flags;
  if (!named || named.group)
    return runMany(session, flags, async (watcher) => {
      const summary = await session.client.runAll({ ...watcher, regions: named?.ids, asOf, force, concurrency });
      if (!asOf) await warnOfLeftOut(session, named?.ids);
      return summary;
    });
  const [id] = named.ids;
  const result = await runAndShow(session, id, { asOf, force }, say);
  if (format === 'json') return printJson(result);
  const [status] = await session.client.status(id);
  printForecast(format, await session.client.forecast(id, { asOf: result.asOf }), status);
}

/** Backfills regions in turn. One that has nothing to replay is a failure in the tally, unless it is the only one. */
function backfill(session: Session, flags: Flags & { from: string; to: string }, { ids, group }: Named): Promise<void> {
  const { from, to, force } = flags;
  return runMany(session, flags, async ({ onProgress, ...watcher }) => {
    const none: Summary = { published: 0, unchanged: 0, failed: 0, failures: [] };
    let done = none;
    for (const region of ids) {
      const options = { ...watcher, from, to, force, onProgress: (so: Summary) => onProgress?.(joined(done, so)) };
      const summary = await session.client.backfill(region, options).catch((error) => {
        if (!group || !(error instanceof EpirefitError) || session.interrupted.aborted) throw error;
        return { ...none, from, failed: 1, failures: [{ region, cause: error.message }] };
      });
      if (summary.from > from) say(`The data of ${region} begin on ${summary.from}, so no earlier date was replayed.`);
      done = joined(done, summary);
    }
    return done;
  });
}

export function addRunCommands(program: Command): void {
  withFeedOptions(
    command(
      program,
      'run [region]',
      'Refit a region now, through Temporal, and store the results',
      'run sao-paulo --as-of 2020-05-20',
      'run my-region.yaml',
      'run us-influenza',
      'run --all',
    ),
  )
    .option('--all', 'refit every stored region, as one batch')
    .addOption(asOfOption('replay this date, with the data as they were known then'))
    .option('--force', FORCE)
    .option('--concurrency <n>', 'with --all or a group, how many regions at once', numberArgument(1, 500))
    .addOption(formatOption())
    .action((reference: string | undefined, flags: Flags & { all?: boolean; concurrency?: number }) => {
      if (
        Boolean(reference) === Boolean(flags.all) ||
        (flags.all && (flags.data || flags.set || flags.pathogen || flags.disease))
      )
        throw new EpirefitError('settings', 'Name one region, or give --all alone.', 'See "epirefit run --help".');
      return withSession((session) =>
        reference
          ? withRegistered(session, reference, flags, (named) => run(session, flags, named))
          : run(session, flags),
      );
    });

  withFeedOptions(
    command(
      program,
      'backfill <region>',
      'Replay every date of a range, with no alerts',
      'backfill sao-paulo --from 2020-04-01 --to 2020-05-20',
    ),
  )
    .requiredOption('--from <date>', 'the first date', pastDateArgument)
    .requiredOption('--to <date>', 'the last date', pastDateArgument)
    .option('--force', FORCE)
    .addOption(formatOption())
    .action((reference: string, flags: Flags & { from: string; to: string }) =>
      withSession((session) => withRegistered(session, reference, flags, (named) => backfill(session, flags, named))),
    );

  command(
    program,
    'accept <region>',
    "Take a region's quarantined snapshot as good, skipping any lines that cannot be read",
    'accept sao-paulo',
  )
    .addOption(placeOption())
    .action((reference: string, flags: PlaceFlag) =>
      withSession(async (session) => {
        const named = await storedRegions(session, reference, flags);
        const ids = named.group ? await quarantinedAmong(await session.services.database(), named.ids) : named.ids;
        if (!ids.length)
          throw new EpirefitError(
            'not-found',
            `No feed of ${reference} is in quarantine.`,
            `See "epirefit status ${reference}".`,
          );
        for (const id of ids) await session.client.accept(id);
        print(
          `Accepted${named.group ? ` for ${ids.join(', ')}` : ''}. "epirefit run ${named.group ? reference : ids[0]}" refits with it.`,
        );
      }),
    );

  command(
    program,
    'retract',
    "Take back a run's results, so that the run before it is the latest again",
    'retract sao-paulo 42 --reason "The feed doubled its counts."',
  )
    .argument('<region>')
    .argument('<run>', 'its id, as "epirefit runs" lists it', numberArgument(1, Number.MAX_SAFE_INTEGER))
    .option('--reason <text>', 'kept with the run, and sent with the alert')
    .addOption(placeOption())
    .action((reference: string, run: number, { reason, place }: PlaceFlag & { reason?: string }) =>
      withSession(async (session) => {
        const { ids, group } = await storedRegions(session, reference, { place });
        const owner = group ? await regionOfRun(await session.services.database(), run) : ids[0];
        if (!owner || !ids.includes(owner))
          throw new EpirefitError(
            'not-found',
            `${reference} has no run ${run}.`,
            `"epirefit runs ${reference}" lists its runs.`,
          );
        const { region, latest } = await session.client.retract(owner, run, { reason });
        print(
          `Retracted run ${run}. ${latest ? `The latest of ${region} is run ${latest.run_id}, as of ${latest.as_of}.` : `${region} has no other forecast.`}`,
        );
      }),
    );
}
