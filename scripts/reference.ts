import { z } from 'zod';
import { groupBy } from '../src/base/groups.js';
import { significant } from '../src/base/numbers.js';
import { either, whole } from '../src/base/text.js';
import { isolationReleaseRegion, youngElderRegion } from '../src/core/models/two-ages/settings.js';
import { MODELS } from '../src/core/region/region.js';
import { bedSettings } from '../src/core/settings/common.js';
import { feed } from '../src/core/settings/feed-schema.js';
import { outlookSettings } from '../src/core/settings/outlook-schema.js';
import { naturalHistory, PATHOGEN_NAMES } from '../src/core/settings/pathogens.js';
import { MAX_PLAN_DAYS, MAX_PLANS, scenarioSettings, vaccination } from '../src/core/settings/plan-schema.js';
import { signal } from '../src/core/settings/signal-schema.js';
import * as sizes from '../src/core/settings/sizes.js';
import { LAYOUTS } from '../src/input/feeds/header/layouts.js';
import * as limits from '../src/input/feeds/limits.js';
import type { Sql } from '../src/store/database.js';
import { viewColumns } from '../src/store/pages.js';
import { openApi } from '../src/web/openapi.js';

const code = (name: unknown): string => `\`${name}\``;

function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function shown(value: unknown): string {
  if (typeof value === 'number') return String(significant(value, 3));
  if (Array.isArray(value)) return [...new Set(value.map(shown))].join('; ');
  return value === undefined || typeof value === 'object' ? '' : code(value);
}

/** The keys of a schema that describe themselves. */
function keys(shape: Record<string, z.ZodType>, meaning = 'meaning'): string {
  const rows = Object.entries(shape).flatMap(([key, schema]) => {
    const inner = schema instanceof z.ZodOptional && schema.unwrap();
    const choices = inner instanceof z.ZodEnum ? ` One of ${either(inner.options.map(code))}.` : '';
    return schema.description
      ? [[code(key), schema.description + choices, shown(schema.safeParse(undefined).data)]]
      : [];
  });
  return table(['key', meaning, 'default'], rows);
}

function feedLimits(): string {
  const rows: [string, number, string?][] = [
    ['megabytes, as fetched and unpacked, of all pages', limits.maxBytes() / 2 ** 20, 'EPIREFIT_MAX_FEED_MB'],
    ['seconds for a download', limits.maxSeconds(), 'EPIREFIT_FETCH_SECONDS'],
    ["seconds of a server's silence", limits.maxIdleSeconds(), 'EPIREFIT_FETCH_IDLE_SECONDS'],
    ["seconds for the download of a signal's own file", limits.maxSignalSeconds(), 'EPIREFIT_SIGNAL_SECONDS'],
    ['redirects', limits.MAX_REDIRECTS],
    ['pages', limits.MAX_PAGES],
    ['files in an archive', limits.MAX_MEMBERS],
    ['columns', limits.MAX_COLUMNS],
    ['characters in a line or a record', limits.MAX_LINE_CHARACTERS],
    ['places', limits.MAX_PLACES],
    ['rows of one place', limits.MAX_ROWS_OF_A_PLACE],
    ['years from one date to the next', limits.MAX_GAP_YEARS],
  ];
  return table(
    ['at most', 'value', 'setting'],
    rows.map(([what, value, name]) => [what, whole(value), name ? code(name) : '']),
  );
}

function settingLimits(): string {
  const rows: [string, number][] = [
    ["megabytes of a region's or a plan's file", limits.MAX_SETTINGS_MB],
    ['entries of a list in it, such as `exclude` or the actions of a plan', sizes.MAX_LIST_ENTRIES],
    ['days of `holidays`', sizes.MAX_HOLIDAYS],
    ['years from `start` to the first count', sizes.MAX_LEAD_YEARS],
    ['plans', MAX_PLANS],
    ['days that a plan looks ahead', MAX_PLAN_DAYS],
    ["megabytes of a map, or of a hub's file", limits.MAX_DOCUMENT_MB],
  ];
  return table(
    ['at most', 'value'],
    rows.map(([what, value]) => [what, whole(value)]),
  );
}

/** What one row of each view stands for. A view of the latest run goes by its name without `latest_`. */
const ROW_OF: Record<string, string> = {
  alerts: 'an alert, and whether it was delivered',
  changes: 'something that changed since the run before',
  cleaned_series: "a period of a series, as it was reported and as the region's latest run [used it](cleaning.md)",
  curves: "a day of a run's staged curve",
  data_warnings: "a fault in a region's data, or a treatment of them",
  feed_releases: 'a release that a region has read, and whether it was accepted',
  forecast_scores: 'a forecast week or month whose outcome is known',
  forecasts: "one quantile of a run's forecast, for one target on one day, week or month",
  member_forecasts: "one quantile of a member's forecast, for one target in one week or month",
  member_scores: "a member's forecast week or month whose outcome is known",
  members: 'a member for one target, with its weight or the reason why it was skipped',
  nowcasts: 'a recent day, week or month of a series, as reported and as it is expected to end',
  observation_versions: 'a value that was ever published; one with no `value` was withdrawn',
  observations: 'a date of a series, as it is now known',
  outbreaks: "a region's current or last outbreak",
  outlook_scores: 'an output of an outlook whose outcome is known',
  outlooks: "one chance or quantile of a run's [outlook](outlook.md)",
  overflows: 'a kind of bed that has a capacity',
  parameters: 'an estimate from a stage, a phase or the tracked fit',
  regime_changes: 'a [flag](model.md#flags)',
  region_groups: 'a region of a [group](your-feed.md#presets-and-groups), whose `id` commands take',
  region_status: 'a region',
  rt_estimates: "a day of a run's last twelve weeks",
  runs: 'an attempt to refit a region, whether or not it was published',
  scenarios: 'one measure of one [plan](scenarios.md)',
  scorecards: 'the ensemble or a member, for one target over one period',
  seasons: 'the season as one run saw it',
  signals: 'a [signal](signals.md), and how one run used it',
};

function rowOf(view: string): string {
  const row = ROW_OF[view.replace(/^latest_/, '')];
  if (!row) throw new Error(`Say in ROW_OF, in scripts/reference.ts, what a row of the view ${view} is.`);
  return row;
}

async function views(sql: Sql): Promise<string> {
  const all = [...groupBy(await viewColumns(sql), ({ view }) => view)].sort(([a], [b]) => (a < b ? -1 : 1));
  const lists = all.map(([view, columns]) => ({ view, list: columns.map(({ name }) => code(name)).join(', ') }));
  return table(
    ['view', 'one row is', 'columns'],
    [...groupBy(lists, ({ list }) => list)].map(([list, same]) => [
      same.map(({ view }) => code(view)).join(', '),
      rowOf(same[0].view),
      list,
    ]),
  );
}

type Paths = Record<string, Record<string, { summary: string }>>;

async function routes(sql: Sql): Promise<string> {
  const { paths } = (await openApi(sql)) as { paths: Paths };
  return table(
    ['route', 'what'],
    Object.entries(paths).flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, { summary }]) => [code(`${method.toUpperCase()} ${path}`), summary]),
    ),
  );
}

/** The text of docs/reference.md, from the schemas, the API's description and a migrated database. */
export async function reference(sql: Sql): Promise<string> {
  const { shape } = youngElderRegion;
  const models = either(MODELS.map(({ schema }) => code(schema.shape.model.value)));
  const parts = [
    '# Reference',
    'This page lists every setting, view and route. It is generated from the code by `node dist/scripts/make-reference.js`.',
    '## Region keys',
    `These are the keys of [a region file](your-feed.md#write-a-region-file). \`model\` is ${models}. The [presets](../presets) and [examples](../examples) show each. A share or rate that goes by age is one number, or \`{young, elder}\`.`,
    keys({ ...shape, ...isolationReleaseRegion.shape }),
    '### beds',
    keys(bedSettings.shape),
    '### outlook',
    keys(outlookSettings.shape),
    '### scenarios',
    keys(scenarioSettings.shape),
    '[Scenarios](scenarios.md#write-the-plans) explains the actions of a plan. These are the keys of [`vaccinate`](scenarios.md#vaccination).',
    keys(vaccination.shape),
    '### stages',
    keys(shape.stages.unwrap().shape),
    '### parameters',
    "These are the parameters of [`young-elder`](model.md#the-compartment-model), with the paper's symbols and values. Rates are per day, and a pair gives the value for the young and then for the elderly. D2 is the number who are severely ill. Ω, Π and Φ are the running totals of severe cases, deaths and infections.",
    keys(shape.parameters.unwrap().shape, 'symbol'),
    '### pathogen',
    `[The library](pathogens.md) has ${PATHOGEN_NAMES.map(code).join(', ')}. \`extends\` names one whose values you change. For one of your own, \`generationDays\`, \`immunityDays\` and \`seasonal\` are enough.`,
    keys(naturalHistory.shape),
    '## Feed settings',
    'Write these under a [feed](feeds.md) of a region file. Most are also flags of the commands, such as `--sum-over` for `sumOver`.',
    keys(feed.out.shape),
    `These publishers' layouts are recognised by their header: ${[...new Set(LAYOUTS.map(({ name }) => name))].join('; ')}.`,
    'A feed that passes one of these limits is refused. An environment variable changes some of them.',
    feedLimits(),
    '### Signal settings',
    "A [signal](signals.md) has a feed's settings. These differ.",
    keys(signal.out.pick({ source: true, place: true, placeNames: true }).shape),
    '## Limits of settings',
    'Settings that pass one of these limits are refused.',
    settingLimits(),
    '## Views',
    '[SQL and the API](sql-and-api.md#views) explains the main columns. A view whose name begins with `latest_` shows only the latest run of each region.',
    await views(sql),
    '## Routes',
    await routes(sql),
  ];
  return `${parts.join('\n\n')}\n`;
}
