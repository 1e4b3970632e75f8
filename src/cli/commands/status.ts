import type { Command } from 'commander';
import { groupBy } from '../../base/groups.js';
import { percent, whole } from '../../base/text.js';
import { assumedBedsSentence } from '../../core/future/clinical/overflow.js';
import { dated, withOutlook } from '../../core/future/outputs/outlook-words.js';
import { growthSentence } from '../../core/present/rt/rt.js';
import { signalSentence } from '../../core/publish/signals.js';
import type { StatusRow } from '../../store/rows.js';
import { runUserQuery } from '../../store/user-query.js';
import { command, type FormatFlag, formatOption, numberArgument } from '../options.js';
import { print, printJson, printRows, table } from '../output.js';
import { withSession } from '../session.js';
import { eachRegion, type PlaceFlag, placeOption, storedRegions, withRegion } from '../stored-regions.js';

const COLUMNS = [
  'region',
  'trend',
  'last_week',
  'last_week_rate',
  'data_to',
  'state',
  'rt',
  'rt_lower',
  'rt_upper',
  'chance_growing',
  'as_of',
  'age_days',
  'open_flags',
  'last_run',
];
/** These come last, so that the earlier columns of a CSV keep their places. */
const OUTLOOK_COLUMNS = ['chance_of_rise', 'intensity', 'chance_over'];
const WATCH_COLUMNS = ['last_look', 'last_change', 'publish_seconds'];
const SHOWN_WARNINGS = 15;

/** A table that has a monthly region names each row's period. */
function columnsFor(rows: readonly StatusRow[]): string[] {
  const general: Record<string, string[]> = { last_week: ['period', 'last_value'], last_week_rate: ['last_rate'] };
  return rows.some(({ period }) => period === 'month') ? COLUMNS.flatMap((name) => general[name] ?? name) : COLUMNS;
}

export function addStatusCommands(program: Command): void {
  command(
    program,
    'status [region]',
    "Print each region's trend and state and what has changed, with its data warnings and the cause of any failure",
    'status',
    'status sao-paulo --format json',
  )
    .addOption(placeOption())
    .addOption(formatOption())
    .action((reference: string | undefined, { format, place }: FormatFlag & PlaceFlag) =>
      withSession(async (session) => {
        const { client } = session;
        const named = reference ? await storedRegions(session, reference, { place }) : undefined;
        const single = named?.group ? undefined : named?.ids[0];
        const isNamed = ({ region }: { region: string }): boolean => !named || named.ids.includes(region);
        const states = (await client.status(single)).filter(isNamed);
        const rows = [];
        const changes = (await client.changes(single)).filter(isNamed);
        const changed = groupBy(changes, ({ region }) => region);
        const used = groupBy(await client.signals(single), ({ region }) => region);
        for (const state of states)
          rows.push({
            ...state,
            warnings: await client.warnings(state.region),
            changes: changed.get(state.region) ?? [],
            signals: used.get(state.region) ?? [],
          });
        if (format === 'json') return printJson(rows);
        const flat = rows.map((row) => ({
          ...row,
          changes: row.changes.map(({ text }) => text),
          warnings: format === 'csv' ? row.warnings.map(({ message }) => message) : row.warnings.length,
        }));
        printRows(format, flat, {
          columns: [
            ...columnsFor(rows),
            'warnings',
            ...OUTLOOK_COLUMNS,
            ...(format === 'csv' ? WATCH_COLUMNS : []),
            'unit',
            'disease',
          ],
          empty: 'No region is stored. Try "epirefit demo", or "epirefit region add".',
        });
        if (format === 'csv') return;
        const watched = groupBy(
          rows.filter(({ last_look }) => last_look),
          ({ last_look, last_change }) => `${last_look} ${last_change}`,
        );
        const looks = [...watched.values()].map(([first, ...others]) => ({
          ...first,
          regions: `${first.region}${others.length ? ` and ${others.length} more` : ''}`,
        }));
        if (looks.length) print(`\nWatched feeds\n${table(looks, ['regions', ...WATCH_COLUMNS])}`);
        if (rows.length)
          print(
            changes.length
              ? `\nChanged since the run before\n${table(changes, ['region', 'kind', 'text'])}`
              : '\nNothing has changed since the run before.',
          );

        for (const { region, error, last_run, warnings, outlook, signals, data_to, as_of, period } of rows) {
          const growth =
            single &&
            withOutlook(dated(growthSentence(await client.parameters(region), period), data_to, as_of), outlook);
          if (growth) print(`\n${growth}`);
          if (single && signals.length) print(`\n${signalSentence(signals)}`);
          if (error) print(`\n${region}${last_run === 'failed' ? ' failed' : ''}: ${error}`);
          // A list of regions gives only what needs action.
          const listed = single
            ? warnings.slice(-SHOWN_WARNINGS)
            : warnings.filter(
                ({ kind }) =>
                  ['stale', 'unreachable', 'implausible', 'skill', 'signal', 'output'].includes(kind) ||
                  (kind === 'quarantined' && !error),
              );
          if (listed.length)
            print(
              `\nData warnings of ${region}${listed.length < warnings.length ? ` (${listed.length} of ${warnings.length}; --format json has all)` : ''}\n${table(listed, ['kind', 'message'])}`,
            );
          for (const { bed, capacity, chance, likely_date, assumed } of single ? await client.overflows(region) : []) {
            print(
              `\nChance that demand passes the ${whole(capacity)} ${bed} beds within 28 days: ${percent(chance)}${likely_date ? `, likely from ${likely_date}` : ''}.${assumed ? ` ${assumedBedsSentence([bed])}` : ''}`,
            );
          }
        }
      }),
    );

  command(program, 'runs <region>', "Print a region's runs, newest first", 'runs sao-paulo --limit 5')
    .option('--limit <n>', 'how many, of each region', numberArgument(1, 1e6), 20)
    .addOption(placeOption())
    .addOption(formatOption())
    .action((reference: string, { format, limit, place }: FormatFlag & PlaceFlag & { limit: number }) =>
      withSession(async (session) => {
        const named = await storedRegions(session, reference, { place });
        const runs = (await eachRegion(named, (id) => session.client.runs(id, { limit }))).flat();
        printRows(
          format,
          runs.sort((a, b) => b.id - a.id),
          {
            columns: withRegion(named, ['id', 'status', 'as_of', 'method', 'started_at', 'error']),
            empty: 'It has not run yet.',
          },
        );
      }),
    );

  command(
    program,
    'sql <query>',
    'Run one read-only query',
    `sql "select * from latest_forecasts where period = 'week' and quantile = 0.5"`,
  )
    .addOption(formatOption())
    .action((query: string, { format }: FormatFlag) =>
      withSession(async ({ services }) =>
        printRows(format, await runUserQuery(await services.database(), query), { empty: 'No rows.' }),
      ),
    );
}
