import { z } from 'zod';
import { either } from '../../base/text.js';
import { bySeries, COUNTED, isFlow, MEASURED, SERIES, type SeriesName } from '../series/names.js';
import { UNITS } from '../series/units.js';
import { timeZone } from './fields.js';

const column = z.string().min(1).optional();

const cellValue = z.union([z.string(), z.number(), z.boolean()]).transform(String);

/**
 * - `cumulative`: running totals.
 * - `daily`, `weekly`: new counts of that span. `new`: new counts of the span between one date and the next.
 * - `rolling-week`: each day's sum of the last seven.
 * - `rows`: a line list, with a row for each event.
 */
export const COUNT_KINDS = ['cumulative', 'daily', 'weekly', 'new', 'rolling-week', 'rows'] as const;

export type CountKind = (typeof COUNT_KINDS)[number];

const countKind = z.enum(COUNT_KINDS);

export const WEEKDAYS = ['sunday', 'monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday'] as const;

export const PERIODS = ['iso-week', 'mmwr-week', 'month'] as const;

/** The settings that decide how a file is read. Each is needed only where the file itself does not say. */
export const readOptions = z.strictObject({
  columns: z
    .strictObject({
      date: column,
      place: column,
      ...bySeries(() => column),
      population: column,
      version: column,
      reporting: column,
    })
    .optional()
    .describe(
      'Headers that are not recognised, as `{date: Day, cases: Positives}`: of `date`, `place`, `population`, `version`, a series, or `reporting`, which is the share or number of sites that reported.',
    ),
  unit: z
    .enum(UNITS)
    .optional()
    .describe(
      'What the values are, if not counts: `proportion`, `percent`, `per-100k` or `concentration`. The feed then holds one series, `levels`.',
    ),
  series: z
    .enum(SERIES.filter((name) => !MEASURED.includes(name)))
    .optional()
    .describe('What a file with one unnamed series holds.'),
  table: z.coerce
    .string()
    .min(1)
    .optional()
    .describe(
      'The sheet, the file in an archive or the list in JSON, where several could be read. A part of its name will do.',
    ),
  where: z
    .record(z.string().min(1), z.union([cellValue, z.array(cellValue).min(1)]))
    .optional()
    .describe(
      'Keeps rows, as `{virus: influenza, age: [0-4, 5-17]}`. With `series`, a file may lack the column `target`.',
    ),
  sumOver: z
    .union([
      z
        .string()
        .min(1)
        .transform((name) => [name]),
      z.array(z.string().min(1)),
    ])
    .optional()
    .describe('Adds up the rows that differ in these columns, as `[age, sex]`.'),
  counts: z
    .union([countKind, z.partialRecord(z.enum(COUNTED), countKind)], {
      error: `expected ${either(COUNT_KINDS)}, or one of them for each of ${either(COUNTED)}`,
    })
    .optional()
    .describe(
      '`cumulative`, `daily`, `weekly`, `new` (since the date before), `rolling-week` (whose Saturdays are read), or `rows` for a line list. For one series, `{deaths: cumulative}`.',
    ),
  datePeriod: z.enum(PERIODS).optional().describe('What a date such as 2024-04 or 202404 is.'),
  weekDate: z.enum(['start', 'end']).optional().describe('Which day of its week, or longer span, a count is dated by.'),
  missingDays: z
    .enum(['zero', 'unknown'])
    .optional()
    .describe("What a day without a row holds. A line list's are zeros."),
  incompleteDays: z
    .int()
    .min(0)
    .max(60)
    .optional()
    .describe(
      'How many last days stay out of the fit, in place of any other treatment of late reports. With 0, nothing is corrected.',
    ),
  versionLagDays: z
    .int()
    .min(0)
    .max(60)
    .optional()
    .describe(
      "For versions that are dated by a week's last day, and not by their release: how many days later they came out.",
    ),
  epochZone: timeZone
    .optional()
    .describe(
      "The time zone in which instants are dated: times with a zone, and seconds or milliseconds since 1970. By default the region's, if they are midnights there; else they are dated as written, or in UTC.",
    ),
  dateOrder: z.enum(['dmy', 'mdy']).optional().describe('Whether the day or the month comes first.'),
  year: z.int().min(1900).max(2200).optional().describe('The year of the earliest date, where dates have none.'),
  decimal: z.enum(['.', ',']).optional().describe('The decimal mark.'),
  delimiter: z.string().length(1).optional().describe('The character between cells.'),
  encoding: z.string().optional().describe('Such as `shift_jis`, if not UTF-8, UTF-16 or Windows-1252.'),
});

export type ReadOptions = z.infer<typeof readOptions>;

/** The kind that is set for a series, alone or with the whole feed. */
export function kindSetFor({ counts }: ReadOptions, series: SeriesName): CountKind | undefined {
  return typeof counts === 'object' ? (isFlow(series) ? counts[series] : undefined) : counts;
}

/** Whether the user has taken over the question of which counts are incomplete. */
export function takesAsGiven(options: ReadOptions = {}): boolean {
  return options.incompleteDays !== undefined;
}

const source = z
  .string()
  .min(1)
  .refine(
    (text) => !/^\w+:\/\/[^/@]*:(?!\$\{)[^/@]*@/.test(text),
    // biome-ignore lint/suspicious/noTemplateCurlyInString: this is the placeholder syntax that users write
    'this holds a credential; write ${EPIREFIT_FEED_NAME} and set that environment variable instead',
  )
  .refine(
    (text) => !/[/?&=]\*{3}([&@]|$)/.test(text),
    "this has stars where the address's values were hidden; put those back",
  )
  .refine((text) => !/^\w{2,}:\/\//.test(text) || /^https?:/i.test(text), 'expected a path, or an http or https URL');

export const feed = z.preprocess(
  (given: string | object) => (typeof given === 'string' ? { source: given } : given),
  readOptions.extend({
    source: source.describe('A URL, or a path that every worker can open.'),
    place: z.coerce
      .string()
      .optional()
      .describe(
        "This feed's name or code for the region, where it differs: `Lane, Oregon` for a namesake, `all` for the total.",
      ),
    headers: z
      .record(z.string().regex(/^[\w-]+$/), z.string())
      .optional()
      .describe('Sent with each request, but not on to another host.'),
    snapshots: z
      .strictObject({
        source: source.refine((text) => /(?<!\$)\{date\}/.test(text), 'expected {date} where the date stands'),
        weekday: z.enum(WEEKDAYS),
      })
      .optional()
      .describe(
        'Where [earlier releases](feeds.md#earlier-releases) are kept, a file for each week, as `{source: "archive/{date}.csv", weekday: friday}`.',
      ),
  }),
);

export type Feed = z.infer<typeof feed>;
