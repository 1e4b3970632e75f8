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
import { scenarioSettings, vaccination } from '../src/core/settings/plan-schema.js';
import { signal } from '../src/core/settings/signal-schema.js';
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

async function views(sql: Sql): Promise<string> {
  const all = [...groupBy(await viewColumns(sql), ({ view }) => view)].sort(([a], [b]) => (a < b ? -1 : 1));
  const lists = all.map(([view, columns]) => ({ view, list: columns.map(({ name }) => code(name)).join(', ') }));
  return table(
    ['view', 'columns'],
    [...groupBy(lists, ({ list }) => list)].map(([list, same]) => [
      same.map(({ view }) => code(view)).join(', '),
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
    'Generated from the code by `node dist/scripts/make-reference.js`.',
    '## Region keys',
    `\`model\` is ${models}. The [presets](../presets) and [examples](../examples) show each. A share or rate that goes by age is one number, or \`{young, elder}\`.`,
    keys({ ...shape, ...isolationReleaseRegion.shape }),
    '### beds',
    keys(bedSettings.shape),
    '### outlook',
    keys(outlookSettings.shape),
    '### scenarios',
    keys(scenarioSettings.shape),
    'An action starts on a `date`, or `inDays` after the as-of date. These are the keys of [`vaccinate`](your-region.md#vaccination).',
    keys(vaccination.shape),
    '### stages',
    keys(shape.stages.unwrap().shape),
    '### parameters',
    "Those of `young-elder`, with the paper's symbols and values. Rates are per day, and pairs are young and elder. D2 is severe prevalence; Ω, Π and Φ are cumulative severe cases, deaths and infections.",
    keys(shape.parameters.unwrap().shape, 'symbol'),
    '### pathogen',
    `[The library](pathogens.md) has ${PATHOGEN_NAMES.map(code).join(', ')}. \`extends\` names one whose values you change. For one of your own, \`generationDays\` and \`immunityDays\` are enough.`,
    keys(naturalHistory.shape),
    '## Feed settings',
    'Most are also flags, such as `--sum-over`.',
    keys(feed.out.shape),
    `Layouts that are known by their header: ${LAYOUTS.map(({ name }) => name).join('; ')}.`,
    feedLimits(),
    '### Signal settings',
    "A [signal](signals.md) has a feed's settings. These differ.",
    keys(signal.out.pick({ source: true, place: true, placeNames: true }).shape),
    '## Views',
    await views(sql),
    '## Routes',
    await routes(sql),
  ];
  return `${parts.join('\n\n')}\n`;
}
