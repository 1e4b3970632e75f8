import { type Command, InvalidArgumentError } from 'commander';
import { EpirefitError } from '../../base/errors.js';
import { hasWorker } from '../../runtime/pollers.js';
import { ALL_REGIONS } from '../../runtime/workflow-ids.js';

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
import { idArgument, registeredArgument } from '../region-argument.js';
import { type Session, withSession } from '../session.js';

interface CreateFlags extends FeedFlags {
  all?: boolean;
  at?: string;
  every?: number;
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

function checkOneOf(reference: string | undefined, all: boolean | undefined): void {
  if (Boolean(reference) === Boolean(all))
    throw new EpirefitError('settings', 'Name one region, or give --all.', 'See "epirefit schedule --help".');
}

async function warnIfNoWorker({ services }: Session): Promise<void> {
  if (!(await hasWorker(services).catch(() => false)))
    warn('Schedules fire only while "epirefit up" or a worker runs, and none does now.');
}

export function addScheduleCommands(program: Command): void {
  const schedule = command(
    program,
    'schedule',
    'Create, list, pause, resume and delete daily refits',
    'schedule create sao-paulo --at 07:30',
  );

  withFeedOptions(
    command(
      schedule,
      'create [region]',
      'Refit a region every day, in its time zone; this replaces its schedule',
      'schedule create sao-paulo --at 07:30',
      'schedule create --all --time-zone America/Sao_Paulo',
    ),
  )
    .option('--all', ALL)
    .option('--at <time>', 'the time of day (default: 06:00)')
    .option('--every <interval>', 'fire at an interval, such as 6h, instead of daily', interval)
    .addOption(asOfOption('make every firing replay this date'))
    .option('--time-zone <zone>', 'with --all, the zone of --at (default: UTC)')
    .option('--concurrency <n>', 'with --all, how many regions at once', numberArgument(1, 500))
    .action((reference: string | undefined, flags: CreateFlags) => {
      checkOneOf(reference, flags.all);
      if (flags.at && flags.every)
        throw new EpirefitError('settings', '--at and --every exclude each other.', 'Give one of them.');
      return withSession(async (session) => {
        const id = reference ? (await registeredArgument(session, reference, flags)).id : ALL_REGIONS;
        const { at, every: everySeconds, asOf, timeZone, concurrency } = flags;
        await session.client.schedule(id, { at, everySeconds, asOf, timeZone, concurrency });
        const row = (await session.client.schedules()).find((one) => one.id === id);
        print(
          `${reference ? id : 'Every region'} is refitted ${everySeconds ? `every ${everySeconds} s` : `daily at ${row?.at}, ${row?.time_zone}`}.`,
        );
        await warnIfNoWorker(session);
      });
    });

  command(schedule, 'list', 'List the schedules; * is the one for all regions', 'schedule list')
    .addOption(formatOption())
    .action(({ format }: FormatFlag) =>
      withSession(async (session) => {
        const rows = await session.client.schedules();
        printRows(format, rows, {
          columns: ['id', 'at', 'time_zone', 'every_seconds', 'as_of', 'paused', 'fired_at'],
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
      .action(async (reference: string | undefined, { all }: { all?: boolean }) => {
        checkOneOf(reference, all);
        const id = reference ? await idArgument(reference) : ALL_REGIONS;
        await withSession((session) => change(session, id));
        print(`${done} the schedule of ${reference ? id : 'all regions'}.`);
      });
  }
}
