import { z } from 'zod';
import { either } from '../../base/text.js';
import { bySeries, FLOWS, isFlow, SERIES, type SeriesName } from '../series/names.js';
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

export const PERIODS = ['iso-week', 'mmwr-week', 'month'] as const;

/** The settings that decide how a file is read. Each is needed only where the file itself does not say. */
export const readOptions = z.strictObject({
  /** Header names, where they are not recognised. */
  columns: z
    .strictObject({ date: column, place: column, ...bySeries(() => column), population: column, version: column })
    .optional(),
  /** What a file with one unnamed series holds. */
  series: z.enum(SERIES).optional(),
  /** The sheet, the file in an archive or the list in JSON, where several could be read. */
  table: z.coerce.string().min(1).optional(),
  /** Keeps the rows that have one of these values in each of these columns. */
  where: z.record(z.string().min(1), z.union([cellValue, z.array(cellValue).min(1)])).optional(),
  /** Columns, such as age and sex, whose rows are added up. */
  sumOver: z
    .union([
      z
        .string()
        .min(1)
        .transform((name) => [name]),
      z.array(z.string().min(1)),
    ])
    .optional(),
  counts: z
    .union([countKind, z.partialRecord(z.enum(FLOWS), countKind)], {
      error: `expected ${either(COUNT_KINDS)}, or one of them for each of ${either(FLOWS)}`,
    })
    .optional(),
  /** What a date such as 2024-04 is. */
  datePeriod: z.enum(PERIODS).optional(),
  /** Which day of its week, or longer span, a count is dated by. */
  weekDate: z.enum(['start', 'end']).optional(),
  missingDays: z.enum(['zero', 'unknown']).optional(),
  /** How many of the last days to leave out of the fit, in place of a nowcast or the test for late reports. */
  incompleteDays: z.int().min(0).max(60).optional(),
  /** The zone in which times since 1970 are turned into days. */
  epochZone: timeZone.optional(),
  dateOrder: z.enum(['dmy', 'mdy']).optional(),
  /** The year of the earliest date, where dates have none. */
  year: z.int().min(1900).max(2200).optional(),
  decimal: z.enum(['.', ',']).optional(),
  delimiter: z.string().length(1).optional(),
  encoding: z.string().optional(),
});

export type ReadOptions = z.infer<typeof readOptions>;

/** The kind that is set for a series, alone or with the whole feed. */
export function kindSetFor({ counts }: ReadOptions, series: SeriesName): CountKind | undefined {
  return typeof counts === 'object' ? (isFlow(series) ? counts[series] : undefined) : counts;
}

const PLACEHOLDER = /\$\{\w+\}/;
const SECRET_QUERY = /[?&][\w-]*(token|secret|password|api_?-?key|signature)=(?!\$\{)[^&]/i;
const SECRET_HEADER = /authorization|token|key|secret|cookie/i;
const KEEP_IN_ENVIRONMENT =
  // biome-ignore lint/suspicious/noTemplateCurlyInString: this is the placeholder syntax that users write
  'this holds a credential; write ${EPIREFIT_FEED_NAME} and set that environment variable instead';

const source = z
  .string()
  .min(1)
  .refine((text) => !/^\w+:\/\/[^/@]*:(?!\$\{)[^/@]*@/.test(text) && !SECRET_QUERY.test(text), KEEP_IN_ENVIRONMENT)
  .refine((text) => !/^\w{2,}:\/\//.test(text) || /^https?:/i.test(text), 'expected a path, or an http or https URL');

export const feed = z.preprocess(
  (given: string | object) => (typeof given === 'string' ? { source: given } : given),
  readOptions.extend({
    source,
    /** This feed's name for the region, where it differs from the region's `place`. */
    place: z.coerce.string().optional(),
    headers: z
      .record(z.string().regex(/^[\w-]+$/), z.string())
      .refine(
        (headers) =>
          Object.entries(headers).every(([name, value]) => !SECRET_HEADER.test(name) || PLACEHOLDER.test(value)),
        KEEP_IN_ENVIRONMENT,
      )
      .optional(),
  }),
);

export type Feed = z.infer<typeof feed>;
