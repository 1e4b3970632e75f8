import { type Command, InvalidArgumentError } from 'commander';
import { EpirefitError } from '../../base/errors.js';
import { rudeness } from '../../core/data/releases/looks.js';
import { hasWorker } from '../../runtime/pollers.js';
import { ALL_REGIONS, OF_GROUP } from '../../runtime/workflow-ids.js';
import { type Submitting, sourcesOf } from '../../store/schedules.js';
import {
  asOfOption,
  command,
  type FeedFlags,
  type FormatFlag,
  formatOption,
  numberArgument,
  withFeedOptions,
} from '../options.js';
import { print, printRows, warn } from '../output.js';
import { withRegistered } from '../registration.js';
import { type Session, withSession } from '../session.js';
import { idsNamed, type Named, type PlaceFlag, placeOption } from '../stored-regions.js';

interface CreateFlags extends FeedFlags {
  all?: boolean;
  at?: string;
  every?: number;
  watch?: number;
  hub?: string;
  model?: string;
  out?: string;
  horizonOffset?: number;
  asOf?: string;
  timeZone?: string;
  concurrency?: number;
}

const ALL = 'the one schedule that refits every region as a batch';

function interval(text: string): number {
  const match = /^(\d+)([smhd])$/.exec(text);
  if (!match) throw new InvalidArgumentError('Write it as 30s, 15m, 6h or 2d.');
  return Number(match[1]) * { s: 1, m: 60, h: 3600, d: 86_400 }[match[2] as 's'];
}

function submissionFlags({ hub, model, out, horizonOffset }: CreateFlags): Submitting | undefined {
  if (hub && model && out) return { hub, model, out, horizonOffset };
  if (hub || model || out || horizonOffset !== undefined)
    throw new EpirefitError(
      'settings',
      'A scheduled submission needs --hub, --model and --out.',
      'Give all three, or none.',
    );
  return undefined;
}

function checkOneOf(reference: string | undefined, all: boolean | undefined): void {
  if (Boolean(reference) === Boolean(all))
    throw new EpirefitError('settings', 'Name one region, or give --all.', 'See "epirefit schedule --help".');
}

function scheduleIdOf(named: Named | undefined): string {
  return named?.group ? named.group + OF_GROUP : (named?.ids[0] ?? ALL_REGIONS);
}

export async function warnIfNoWorker({ services }: Session): Promise<void> {
  if (!(await hasWorker(services).catch(() => false)))
    warn('Schedules fire only while "epirefit up" or a worker runs, and none does now.');
}

async function create(session: Session, flags: CreateFlags, submission?: Submitting, named?: Named): Promise<void> {
  const { at, every: everySeconds, watch: watchSeconds, asOf, concurrency } = flags;
  const regions = named?.group ? named.ids : undefined;
  const timeZone = flags.timeZone ?? (regions && (await session.client.status(regions[0]))[0].time_zone);
  const name = named?.group ?? scheduleIdOf(named);
  await session.client.schedule(name, {
    at,
    everySeconds,
    watchSeconds,
    submission,
    asOf,
    timeZone,
    concurrency,
    regions,
  });
  const row = (await session.client.schedules()).find((one) => one.id === scheduleIdOf(named));
  const when = watchSeconds
    ? `when a feed has changed, which is looked for every ${watchSeconds} s`
    : everySeconds
      ? `every ${everySeconds} s`
      : `daily at ${row?.at}, ${row?.time_zone}`;
  print(
    `${regions ? `Each of the ${regions.length} regions of ${name}` : named ? name : 'Every region'} is refitted ${when}.`,
  );
  if (row?.submission) print(`After each complete batch, the open round is written to ${row.submission.out}.`);
  const rude =
    watchSeconds && rudeness(await sourcesOf(await session.services.database(), scheduleIdOf(named)), watchSeconds);
  if (rude) warn(rude);
  await warnIfNoWorker(session);
}

export function addScheduleCommands(program: Command): void {
  const schedule = command(
    program,
    'schedule',
    'Create, list, pause, resume and delete scheduled refits',
    'schedule create sao-paulo --at 07:30',
  );

  withFeedOptions(
    command(
      schedule,
      'create [region]',
      'Refit a region, or a group as one batch, every day in its time zone or when its feeds change; this replaces its schedule',
      'schedule create sao-paulo --at 07:30',
      'schedule create us-influenza --watch 15m --hub hub-config/tasks.json --model myteam-epirefit --out submissions',
      'schedule create --all --time-zone America/Sao_Paulo',
    ),
  )
    .option('--all', ALL)
    .option('--at <time>', 'the time of day (default: 06:00)')
    .option('--every <interval>', 'fire at an interval, such as 6h, instead of daily', interval)
    .option('--watch <interval>', 'look at the feeds so often, from 5s up, and refit when they have changed', interval)
    .option('--hub <tasks>', "after each complete batch, write the open round of this hub's tasks.json")
    .option('--model <team-name>', 'with --hub, the name under which the hub knows the model')
    .option('--out <folder>', "with --hub, the folder on the worker's machine to write to")
    .option('--horizon-offset <days>', 'with --hub, as for "export"', numberArgument(-70, 70))
    .addOption(asOfOption('make every firing replay this date'))
    .option('--time-zone <zone>', "with --all or a group, the zone of --at (default: UTC, or the group's)")
    .option('--concurrency <n>', 'with --all or a group, how many regions at once', numberArgument(1, 500))
    .action((reference: string | undefined, flags: CreateFlags) => {
      checkOneOf(reference, flags.all);
      const timings = (['at', 'every', 'watch'] as const).filter((name) => flags[name] !== undefined);
      if (timings.length > 1)
        throw new EpirefitError(
          'settings',
          `--${timings[0]} and --${timings[1]} exclude each other.`,
          'Give one of them.',
        );
      const submission = submissionFlags(flags);
      return withSession((session) =>
        reference
          ? withRegistered(session, reference, flags, (named) => create(session, flags, submission, named))
          : create(session, flags, submission),
      );
    });

  command(schedule, 'list', "List the schedules; * is the one for all regions, and ID/* a group's", 'schedule list')
    .addOption(formatOption())
    .action(({ format }: FormatFlag) =>
      withSession(async (session) => {
        const rows = await session.client.schedules();
        printRows(format, rows, {
          columns: ['id', 'at', 'time_zone', 'every_seconds', 'as_of', 'paused', 'fired_at', 'watch'],
          empty: 'There is no schedule.',
        });
        for (const { id, error } of rows) if (error) warn(`Temporal has not taken the schedule of ${id}: ${error}.`);
        if (rows.length) await warnIfNoWorker(session);
      }),
    );

  const changes: [verb: string, done: string, change: (session: Session, id: string) => Promise<void>][] = [
    ['pause', 'Paused', ({ client }, id) => client.pauseSchedule(id)],
    ['resume', 'Resumed', ({ client }, id) => client.pauseSchedule(id, false)],
    ['delete', 'Deleted', ({ client }, id) => client.deleteSchedule(id)],
  ];
  for (const [verb, done, change] of changes) {
    command(
      schedule,
      `${verb} [region]`,
      `${verb[0].toUpperCase()}${verb.slice(1)} a schedule`,
      `schedule ${verb} sao-paulo`,
    )
      .option('--all', ALL)
      .addOption(placeOption())
      .action((reference: string | undefined, { all, place }: PlaceFlag & { all?: boolean }) => {
        checkOneOf(reference, all);
        return withSession(async (session) => {
          // An id as the list shows it also serves.
          const id = reference?.endsWith(OF_GROUP)
            ? reference
            : scheduleIdOf(reference ? await idsNamed(session, reference, { place }) : undefined);
          await change(session, id);
          print(`${done} the schedule of ${reference ? id.replace(OF_GROUP, '') : 'all regions'}.`);
        });
      });
  }
}
